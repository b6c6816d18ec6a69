// What docs/guides/rpc.md prints. test/package builds its last block, the subclass.
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "jsonc-parser";
import { expect, onTestFinished, test } from "vitest";
import { blocksIn, runBlock } from "../support/guides.js";
import { run, tool } from "../support/run.js";
import { ROOT } from "../support/server.js";

const guide = (language) => blocksIn("docs/guides/rpc.md", language);
const binding = JSON.parse(guide("jsonc")[0]);
const [writeTypes, runBoth, ...moreCommands] = guide("sh");
const configIn = (folder) => parse(readFileSync(join(ROOT, folder, "wrangler.jsonc"), "utf8"));

// What the page leaves to the reader, and the `job` of its first block.
const GIVEN = `
  interface Env { ${binding.name}: DurableObjectNamespace }
  declare const env: Env;
  declare const job: typeof import("./block-0.ts").job;
  declare function sendToPage(data: object): void;`;

test("the binding names the server's Worker and class, as that of the example does", () => {
  const server = configIn(".");
  expect(binding.script_name).toBe(server.name);
  expect(server.migrations[0].new_sqlite_classes).toContain(binding.class_name);
  expect(configIn("examples/rpc-agent").durable_objects.bindings).toContainEqual(binding);
});

test("the page has no shell block that these tests leave out", () => {
  expect(moreCommands).toEqual([]);
});

test("the command that runs both Workers is the example's", () => {
  const { scripts } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  const command = runBoth.trim().replace("npx ", "").replace("../my-worker", "examples/rpc-agent");
  expect(scripts.example).toContain(command);
});

test("the TypeScript compiles, with the types that the page's command writes", async () => {
  // Inside the checkout, where the Agents SDK and the Workers types are found.
  mkdirSync(join(ROOT, ".echo"), { recursive: true });
  const cwd = mkdtempSync(join(ROOT, ".echo/rpc-guide-"));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  const write = (name, text) => writeFileSync(join(cwd, name), text);
  mkdirSync(join(cwd, "src"));
  cpSync(join(ROOT, "schemas"), join(cwd, "path/to/schemas"), { recursive: true });
  expect(await runBlock(writeTypes, { cwd })).toMatchObject({ code: 0 });

  const blocks = guide("ts").slice(0, -1);
  expect(blocks.length).toBeGreaterThan(2);
  for (const [index, code] of blocks.entries()) {
    write(`src/block-${index}.ts`, `${code}export { ${index === 0 ? "job" : ""} };`);
  }
  write("src/given.d.ts", GIVEN);
  // Proves that payloads are checked, and that `job` has not become `any`.
  write("src/wrong.ts", `// @ts-expect-error\njob.emit("zenlix-agent-stage-v1", { stage: 1 });`);
  const compilerOptions = {
    module: "preserve",
    types: ["@cloudflare/workers-types", "node"],
    noUnusedLocals: false,
    paths: { "echo-mcp/rpc": ["../../src/rpc.ts"] },
  };
  const include = ["src", "../../src/platform/catalog-module.d.ts"];
  const config = { extends: "../../tsconfig.base.json", compilerOptions, include };
  write("tsconfig.json", JSON.stringify(config));
  const { code, stdout } = await run(tool("tsc"), ["-p", cwd]);
  expect([code, stdout]).toEqual([0, ""]);
});
