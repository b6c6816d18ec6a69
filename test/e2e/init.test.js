import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { parse } from "jsonc-parser";
import { expect, onTestFinished, test } from "vitest";
import { unstable_readConfig as readConfig } from "wrangler";
import { run } from "../support/run.js";
import { BIN, ROOT, tempFolder } from "../support/server.js";

test("init adds to what is there, and overwrites nothing", async () => {
  const parent = tempFolder();
  onTestFinished(() => rmSync(parent, { recursive: true }));
  const cwd = join(parent, "Team Echo_2");
  mkdirSync(join(cwd, "schemas"), { recursive: true });
  writeFileSync(join(cwd, "package.json"), '{"name":"mine","scripts":{"start":"mine"}}');
  writeFileSync(join(cwd, ".gitignore"), "mine");
  writeFileSync(join(cwd, "README.md"), "mine");
  const read = (file) => readFileSync(join(cwd, file), "utf8");
  const init = () => run(process.execPath, [BIN, "init", "--no-install"], { cwd });

  expect((await init()).code).toBe(0);
  expect(JSON.parse(read("package.json"))).toMatchObject({
    name: "mine",
    scripts: { start: "mine", deploy: "wrangler deploy" },
    dependencies: {
      "echo-mcp": expect.stringMatching(/^file:/),
      zod: expect.stringMatching(/^\^4/),
    },
  });
  expect(read(".gitignore")).toMatch(/^mine\n.*\.dev\.vars\n$/s);
  expect([read("README.md"), readdirSync(join(cwd, "schemas"))]).toEqual(["mine", []]);
  const { name, ratelimits } = parse(read("wrangler.jsonc"));
  expect(name).toBe("team-echo-2");
  expect(new Set(["7101", ...ratelimits.map((limit) => limit.namespace_id)]).size).toBe(4);

  writeFileSync(join(cwd, "src/index.ts"), "mine");
  expect(await init()).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("Nothing was written"),
  });
  expect(read("src/index.ts")).toBe("mine");
});

test("Cloudflare's logs and traces keep no query string, here or in a new project", async () => {
  const cwd = tempFolder();
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  expect((await run(process.execPath, [BIN, "init", "--no-install"], { cwd })).code).toBe(0);
  for (const folder of [ROOT, cwd]) {
    const config = readConfig({ config: join(folder, "wrangler.jsonc") });
    expect(config.observability).toEqual({
      enabled: true,
      redact_query_string: true,
      logs: { invocation_logs: false },
      traces: { enabled: false },
    });
    // These send each request's URL elsewhere.
    const { logpush, tail_consumers = [], streaming_tail_consumers = [] } = config;
    expect([!!logpush, tail_consumers, streaming_tail_consumers]).toEqual([false, [], []]);
  }
});

test("init leaves another package manager's folder to it, and says when npm fails", async () => {
  const cwd = tempFolder();
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  writeFileSync(join(cwd, "pnpm-lock.yaml"), "");
  // With no npm to be found, an installation fails.
  const init = (dir) => run(process.execPath, [BIN, "init", dir], { cwd, env: { PATH: cwd } });
  expect(await init(".")).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("npm install"),
  });
  expect(await init("other")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("written, but not installed"),
  });
  expect(readdirSync(join(cwd, "other"))).toContain("wrangler.jsonc");
});

/** Runs `init` in a new folder that has `files`, on a machine whose own Node has this version. */
async function initAmong(files, version, dir, ...flags) {
  const cwd = tempFolder();
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  writeFileSync(join(cwd, "node"), `#!/bin/sh\necho ${version}`, { mode: 0o755 });
  const result = await run(process.execPath, [BIN, "init", dir, ...flags], {
    cwd,
    env: { PATH: cwd },
  });
  const manifest = join(cwd, dir, "package.json");
  return {
    ...result,
    cwd,
    manifest: existsSync(manifest) && JSON.parse(readFileSync(manifest, "utf8")),
  };
}

test("a project gets a Node of its own only where the machine's is too old", async () => {
  const [old, recent] = await Promise.all(
    ["20.20.0", "22.19.0"].map((version) => initAmong({}, version, "echo", "--no-install")),
  );
  expect(Object.keys(old.manifest.devDependencies)).toContain("node");
  expect(Object.keys(recent.manifest.devDependencies)).not.toContain("node");
  expect(recent.manifest.engines).toEqual({ node: ">=22.19" });
});

test.each([
  ["pnpm", { "pnpm-workspace.yaml": "packages: [apps/*]" }],
  ["yarn", { "package.json": '{"workspaces":["apps/*"]}', "yarn.lock": "" }],
])("in a workspace of %s, init runs no npm, and on Node 20 writes nothing", async (name, files) => {
  expect(await initAmong(files, "24.0.0", "apps/echo")).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(new RegExp(` ${name} install.* ${name} run deploy`, "s")),
  });
  expect(await initAmong(files, "20.20.0", "apps/echo")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("Node 22.19"),
    manifest: false,
  });
});

test("the build tells an earlier project to update its objects at once", async () => {
  const { cwd } = await initAmong({}, "24.0.0", ".", "--no-install");
  const build = async () => (await run(process.execPath, [BIN, "build"], { cwd })).stderr;
  expect(await build()).not.toContain("code_update_strategy");
  cpSync(join(ROOT, "test/fixtures/released-project/wrangler.jsonc"), join(cwd, "wrangler.jsonc"));
  expect(await build()).toContain('"code_update_strategy": { "mode": "immediate" }');
});
