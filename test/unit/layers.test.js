import { globSync, readFileSync } from "node:fs";
import { join, posix, sep } from "node:path";
import { expect, test } from "vitest";
import { parseAst } from "vitest/node";
import { ROOT } from "../support/server.js";

// A folder of src/ imports only from the rows below its own.
const LAYERS = [
  ["index"],
  ["cli"],
  ["compiler"],
  ["console", "view"],
  ["ui"],
  ["client", "rpc"],
  ["api"],
  ["transports"],
  ["auth"],
  ["session"],
  ["mcp"],
  ["log"],
  ["directory"],
  ["platform"],
  ["contract"],
  ["echo"],
];

const IMPORTS = /^(ImportDeclaration|ImportExpression|TSImportType|Export(All|Named)Declaration)$/;

function* nodesOf(node) {
  if (node === null || typeof node !== "object") return;
  yield node;
  for (const child of Object.values(node)) yield* nodesOf(child);
}

/** Each import's `target` is a path within src/, or else a package's name. */
function importsOf(file, code) {
  return [...nodesOf(parseAst(code, { lang: file.endsWith("x") ? "tsx" : "ts" }))]
    .filter(({ type, source }) => IMPORTS.test(type) && source)
    .map(({ type, source, importKind, exportKind }) => {
      const name = source.value ?? source.quasis?.[0].value.cooked ?? "";
      const isOwn = name.startsWith(".");
      return {
        isOwn,
        target: isOwn ? posix.join(posix.dirname(file), name) : name,
        isType: type === "TSImportType" || (importKind ?? exportKind) === "type",
      };
    });
}

const folderOf = (file) => file.split(/[/.]/)[0];
const rowOf = (file) => LAYERS.findIndex((row) => row.includes(folderOf(file)));

/** Says what is wrong with these sources, which are keyed by their paths within src/. */
function faultsIn(sources) {
  const imports = new Map(
    Object.entries(sources).map(([file, code]) => [file, importsOf(file, code)]),
  );
  const faults = [];
  for (const [file, all] of imports) {
    if (rowOf(file) < 0) faults.push(`${file} is in no layer`);
    for (const { isOwn, target } of all) {
      const leaves = isOwn && !target.startsWith("..") && folderOf(target) !== folderOf(file);
      if (leaves && rowOf(target) <= rowOf(file)) faults.push(`${file} imports ${target}`);
    }
  }
  // The set grows as it is walked, to all that a user's program loads with the client.
  const shipped = new Set([...imports.keys()].filter((file) => folderOf(file) === "client"));
  for (const file of shipped) {
    for (const { isOwn, target, isType } of imports.get(file) ?? []) {
      if (isOwn && !isType) shipped.add(target);
      const isZod = /^zod($|\/)/.test(target) && (!isType || folderOf(file) === "client");
      if (isZod) faults.push(`${file} brings Zod into the client`);
    }
  }
  return faults;
}

test("imports point down the layers, and the client loads no Zod", () => {
  const cwd = join(ROOT, "src");
  const sources = globSync("**/*.{ts,tsx}", { cwd }).map((file) => [
    file.replaceAll(sep, "/"),
    readFileSync(join(cwd, file), "utf8"),
  ]);
  expect(sources.length).toBeGreaterThan(100);
  expect(faultsIn(Object.fromEntries(sources))).toEqual([]);
});

test.each([
  'import { a } from "../mcp/a.ts";',
  'import "../mcp/a.ts";',
  'import type { A } from "../mcp/a.ts";',
  'export { a } from "../mcp/a.ts";',
  'export type * from "../mcp/a.ts";',
  'const load = () => import("../mcp/a.ts");',
  "const load = () => import(`../mcp/a.ts`);",
  'type A = import("../mcp/a.ts").A;',
])("%s is found in log/", (code) => {
  expect(faultsIn({ "log/b.ts": code })).toEqual(["log/b.ts imports mcp/a.ts"]);
});

test.each([
  ["log/store/b.ts", "../../session/a.ts", "session/a.ts"],
  ["console/b.tsx", "../view/a.tsx", "view/a.tsx"],
  ["view/b.tsx", "../console/a.tsx", "console/a.tsx"],
  ["api/b.ts", "../rpc.ts", "rpc.ts"],
])("%s may not import %s", (file, name, target) => {
  expect(faultsIn({ [file]: `import "${name}";` })).toEqual([`${file} imports ${target}`]);
});

test("a new folder must be given its place", () => {
  expect(faultsIn({ "utils/a.ts": "" })).toEqual(["utils/a.ts is in no layer"]);
});

test("Zod is found behind another file, unless the client takes only types from that", () => {
  const faultsWith = (code) =>
    faultsIn({ "client/a.ts": code, "contract/b.ts": 'import * as z from "zod";' });
  expect(faultsWith('import { b } from "../contract/b.ts";')).toEqual([
    "contract/b.ts brings Zod into the client",
  ]);
  expect(faultsWith('import type { z } from "zod/mini";')).toEqual([
    "client/a.ts brings Zod into the client",
  ]);
  expect(faultsWith('import type { B } from "../contract/b.ts";')).toEqual([]);
});
