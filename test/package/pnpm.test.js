import { mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { run } from "../support/run.js";
import { tempFolder } from "../support/server.js";
import { packCheckout } from "./checkout.js";
import { env, LONG, succeed } from "./user-shell.js";

const scratch = tempFolder();
afterAll(() => rmSync(scratch, { recursive: true }), LONG);

test("a project of pnpm's builds for Cloudflare, in the machine's own Node", {
  timeout: LONG,
}, async () => {
  const [tools, cwd] = ["tools", "project"].map((name) => join(scratch, name));
  for (const folder of [tools, cwd]) mkdirSync(folder);
  writeFileSync(join(tools, "package.json"), "{}");
  const tarball = await packCheckout(scratch);
  await succeed(tools, "npm", "install", "--prefer-offline", "pnpm@10.34.10");
  const PATH = join(tools, "node_modules/.bin") + delimiter + env.PATH;
  const folders = { XDG_CACHE_HOME: join(tools, "cache"), XDG_DATA_HOME: join(tools, "data") };
  async function shell(script) {
    const { code, stdout, stderr } = await run("sh", ["-ec", script], {
      cwd,
      env: { ...env, ...folders, PATH },
    });
    expect(code, stdout + stderr).toBe(0);
    return stdout;
  }
  expect(await shell(`pnpm --package="${tarball}" dlx echo-mcp init`)).toContain("pnpm install");
  // The project must not depend on the copy that made it.
  rmSync(join(folders.XDG_CACHE_HOME, "pnpm/dlx"), { recursive: true });
  expect(await shell("pnpm install; pnpm run deploy --dry-run")).toContain("OAUTH_KV");
  expect(readdirSync(cwd)).not.toContain("package-lock.json");
});
