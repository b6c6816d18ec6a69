import { rmSync } from "node:fs";
import { run } from "../../test/support/run.js";
import { tempFolder } from "../../test/support/server.js";

const ENV = {
  CLOUDFLARE_CF_FETCH_ENABLED: "false",
  WRANGLER_SEND_METRICS: "false",
  // The npm that runs the benchmark hands these down, and they are about this checkout.
  npm_config_local_prefix: undefined,
  npm_config_allow_scripts: undefined,
};

/** Runs a program, which must succeed. */
export async function outputOf(cwd, program, ...args) {
  const { code, stdout, stderr } = await run(program, args, { cwd, env: ENV });
  if (code !== 0) throw new Error(`${program} ${args.join(" ")}\n${stdout}${stderr}`);
  return stdout.trim();
}

/** Calls `work` with a folder that is removed afterwards. */
export async function withFolder(work) {
  const folder = tempFolder();
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
