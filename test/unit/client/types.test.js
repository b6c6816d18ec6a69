import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { spellOutTypes } from "../../../scripts/client-types.js";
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

// The types that 0.3.0 exported from the two files that are now derived.
const RELEASED = `Transport, Role, Me, Session, Delivery, SessionDetail, SessionPage, ReadToken, Failure,
  Rejection, Timeline, Fault, Faults, UserLogs, AccessKey, NewKey, Grant, ImportStep, Period,
  SessionQuery, MessageFilter, MessageQuery, SearchQuery, FaultQuery`;

async function expectToCompile(project) {
  expect(await run(tool("tsc"), ["-p", project])).toMatchObject({ code: 0, stdout: "" });
}

/** Inside the checkout, where Zod and React are found. */
function scratchProject() {
  mkdirSync(join(ROOT, ".echo"), { recursive: true });
  const folder = mkdtempSync(join(ROOT, ".echo/examples-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return { folder, write: (name, text) => writeFileSync(join(folder, name), text) };
}

test("the shipped types are those of the source, need no Zod, and keep each released name", async () => {
  const { folder, write } = scratchProject();
  const emit = "--declaration --emitDeclarationOnly --noEmit false --noCheck".split(" ");
  const places = ["--rootDir", join(ROOT, "src"), "--outDir", folder];
  await run(tool("tsc"), ["-p", join(ROOT, "src/client"), ...emit, ...places]);
  spellOutTypes(join(folder, "client"));
  for (const other of ["contract", "echo"]) rmSync(join(folder, other), { recursive: true });
  const declared = ["shapes", "queries"]
    .map((file) => readFileSync(join(folder, `client/${file}.d.ts`), "utf8"))
    .join("");
  expect(declared).toContain("/** The literal start of the session's name. */");
  const names = [...declared.match(/(?<=^export type )\w+/gm), "Message", "Hit", "EchoEvent"];
  write(
    "same.ts",
    `import { expectTypeOf } from "vitest";
     import type * as Source from "../../src/client/index.ts";
     import type * as Shipped from "./client/index.js";
     export type { ${RELEASED} } from "./client/index.js";
     type Sent = Exclude<import("../../src/echo/errors.ts").ErrorCode, "INVALID_SCHEMA_DEFINITION">;
     expectTypeOf<Sent>().toExtend<Shipped.ErrorCode>();
     ${names.map((name) => `expectTypeOf<Shipped.${name}>().branded.toEqualTypeOf<Source.${name}>();`).join("\n")}`,
  );
  const compilerOptions = { lib: ["es2024", "dom"], types: ["node"] };
  write("tsconfig.json", JSON.stringify({ extends: "../../tsconfig.base.json", compilerOptions }));
  await expectToCompile(folder);
});

test("the client's types narrow by schema", () =>
  expectToCompile(join(import.meta.dirname, "types")));

test.each(["live-progress", "webhook-receiver"])("examples/%s type-checks", (name) =>
  expectToCompile(join(ROOT, "examples", name)),
);

test("the examples in the guides type-check", async () => {
  const { folder, write } = scratchProject();
  const examples = [
    ...blocksIn("docs/reference/client.md", "tsx?"),
    ...blocksIn("docs/guides/webhook.md", "tsx?"),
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
