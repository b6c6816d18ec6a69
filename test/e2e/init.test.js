import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "jsonc-parser";
import { expect, test } from "vitest";
import { unstable_readConfig as readConfig } from "wrangler";
import { run } from "../support/run.js";
import { BIN, ROOT, tempFolder } from "../support/server.js";

test("init adds to what is there, and overwrites nothing", async ({ onTestFinished }) => {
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

test("Cloudflare's logs and traces keep no query string, here or in a new project", async ({
  onTestFinished,
}) => {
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

test("init leaves another package manager's folder to it, and says when npm fails", async ({
  onTestFinished,
}) => {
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
