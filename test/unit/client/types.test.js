import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { blocksIn } from "../../support/guides.js";
import { run, tool } from "../../support/run.js";
import { BIN, ROOT } from "../../support/server.js";

// What the docs' examples leave to the reader.
const GIVEN = `
  declare const url: string, key: string, session: string, token: string;
  declare const after: number, secret: string;
  declare function sendToPage(job: object): void;
  declare function saveOnce(id: string | undefined, job: string | null, status: string): Promise<void>;
  declare const echo: import("echo-mcp/client").EchoClient<import("./echo-types.ts").EchoPayloads>;
  declare function runAgent(mcpUrl: string): Promise<void>;
  declare function show(text: string): void;`;

async function expectToCompile(project) {
  expect(await run(tool("tsc"), ["-p", project])).toMatchObject({ code: 0, stdout: "" });
}

test("the client's types agree with the server's, and narrow by schema", () =>
  expectToCompile(join(import.meta.dirname, "types")));

test.each(["live-progress", "webhook-receiver"])("examples/%s type-checks", (name) =>
  expectToCompile(join(ROOT, "examples", name)),
);

test("the examples in the guides and the README type-check", async () => {
  // Inside the checkout, where Zod and React are found.
  mkdirSync(join(ROOT, ".echo"), { recursive: true });
  const folder = mkdtempSync(join(ROOT, ".echo/examples-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const write = (name, text) => writeFileSync(join(folder, name), text);

  const examples = [
    ...blocksIn("docs/reference/client.md", "tsx?"),
    ...blocksIn("docs/guides/webhook.md", "tsx?"),
    ...blocksIn("README.md", "tsx?").filter((code) => code.includes("echo-mcp/client")),
  ];
  expect(examples.length).toBeGreaterThan(5);
  for (const [index, code] of examples.entries()) write(`example-${index + 1}.tsx`, code);
  write("given.d.ts", GIVEN);
  const out = join(folder, "echo-types.ts");
  await run(process.execPath, [BIN, "types", join(ROOT, "schemas"), "--out", out]);
  const compilerOptions = {
    lib: ["es2024", "dom", "dom.iterable"],
    types: ["node"],
    jsx: "react-jsx",
    noUnusedLocals: false,
    paths: {
      "echo-mcp/client": ["../../src/client/index.ts"],
      "echo-mcp/react": ["../../src/client/react.ts"],
    },
  };
  write("tsconfig.json", JSON.stringify({ extends: "../../tsconfig.base.json", compilerOptions }));
  await expectToCompile(folder);
});
