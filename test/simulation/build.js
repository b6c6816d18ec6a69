import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { workerOptions } from "../../src/cli/serve/runtime.ts";
import { buildCatalog, bundleWorker } from "../support/built-once.js";
import { ECHO_KEYS } from "../support/keys.js";
import { ROOT } from "../support/server.js";

const entryOf = (tree) => `
  import { simulated } from ${JSON.stringify(join(import.meta.dirname, "platform/index.js"))};
  import * as server from ${JSON.stringify(join(tree, "src/index.ts"))};
  export { Stage } from ${JSON.stringify(join(import.meta.dirname, "platform/index.js"))};
  export const { EchoAgent, SessionDirectory, worker } = simulated(server);
  export default { fetch: worker.fetch };`;

function replaceIn(tree, [file, before, after]) {
  const path = join(tree, "src", file);
  const parts = readFileSync(path, "utf8").split(before);
  if (parts.length !== 2) throw new Error(`src/${file} must hold this text once: ${before}`);
  writeFileSync(path, parts.join(after));
}

/** The Worker of a folder or a git commit, inside the simulated platform. A commit can get `edits`. */
export async function buildWorker(source = ROOT, edits = []) {
  // Inside the checkout, so that a commit's imports are found.
  mkdirSync(join(ROOT, ".echo/test"), { recursive: true });
  const folder = mkdtempSync(join(ROOT, ".echo/test/simulation-"));
  try {
    const isFolder = existsSync(join(source, "src/index.ts"));
    if (!isFolder) {
      const input = execFileSync("git", ["archive", source, "src"], { cwd: ROOT, maxBuffer: 1e8 });
      execFileSync("tar", ["-x"], { cwd: folder, input });
      for (const edit of edits) replaceIn(folder, edit);
    }
    writeFileSync(join(folder, "entry.js"), entryOf(isFolder ? resolve(source) : folder));
    const worker = workerOptions({
      script: await bundleWorker(join(folder, "entry.js")),
      catalog: (await buildCatalog(join(import.meta.dirname, "schemas"))).module,
      consoleFiles: new Map(),
      settings: { ECHO_KEYS },
    });
    const STAGE = { className: "Stage", useSQLite: true, unsafePreventEviction: true };
    return {
      ...worker,
      compatibilityFlags: [...worker.compatibilityFlags, "unsafe_module"],
      durableObjects: { ...worker.durableObjects, STAGE },
      serviceBindings: { ...worker.serviceBindings, SELF: worker.name },
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
