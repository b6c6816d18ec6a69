// Turns nodes into code: to run here, for the checks, and to run in the Worker.
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { runInThisContext } from "node:vm";
import { build } from "esbuild";
import { type Listing, load } from "../../echo/verdict/judge.ts";
import { aliasOf, itemAt, mapChildren, type Node } from "../../echo/verdict/node.ts";
import type { Program } from "../../echo/verdict/trial.ts";
import { stringifyExact } from "../../echo/verdict/value.ts";
import { linearEngine, planFor } from "../patterns/engines.ts";
import { validatorsSource } from "./ajv.ts";

/** The same from `src/` and from `dist/`. The runtime is bundled from `src/`, which is shipped. */
const PACKAGE_ROOT = fileURLToPath(new URL("../../..", import.meta.url));

export interface Code {
  /** An expression whose value is a `Generated`. It may use the name `linearEngine`. */
  source: string;
  needsLinearEngine: boolean;
  /** The number that each of the requested roots has in it. The first root is 0. */
  roots: number[];
}

/** Generates what `roots` reach, less bare references, and with equal nodes merged. */
export function generate(all: readonly Node[], roots: readonly number[]): Code {
  const kept: Node[] = [];
  const numbers = new Map<string, number>();
  const renumber = (index: number): number => {
    let node = itemAt(all, index);
    for (let next = aliasOf(node); next !== undefined; next = aliasOf(node))
      node = itemAt(all, next);
    const text = stringifyExact(node);
    const number = numbers.get(text) ?? kept.push(node) - 1;
    numbers.set(text, number);
    return number;
  };
  const renumbered = roots.map(renumber);
  const nodes: Node[] = [];
  for (const node of kept) nodes.push(mapChildren(node, renumber));
  const data = JSON.stringify(stringifyExact(nodes));
  const sources = linearSources(nodes);
  const needsLinearEngine = sources.length > 0;
  const linear = needsLinearEngine
    ? `linear: {engine: linearEngine, sources: ${JSON.stringify(sources)}}, `
    : "";
  const source = `{nodes: ${data}, ${linear}link: ${validatorsSource(nodes)}}`;
  return { source, needsLinearEngine, roots: renumbered };
}

function linearSources(nodes: readonly Node[]): [string, string][] {
  const patterns = nodes.flatMap(({ pattern = [], patternProperties = {} }) =>
    Object.keys(patternProperties).concat(pattern),
  );
  return [...new Set(patterns)].flatMap((pattern): [string, string][] => {
    const plan = planFor(pattern);
    return plan.kind === "linear" ? [[pattern, plan.re2]] : [];
  });
}

export const evaluate = ({ source }: Code): Program =>
  load(runInThisContext(`"use strict";(linearEngine) => (${source})`)(linearEngine));

/** A script that declares `globalName`, with the exports of `contents` as its members. */
async function script(globalName: string, contents: string): Promise<string> {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: join(PACKAGE_ROOT, "src/echo/verdict") },
    absWorkingDir: PACKAGE_ROOT,
    bundle: true,
    format: "iife",
    globalName,
    target: "es2024",
    // A tsconfig.json above an installed package is somebody else's.
    tsconfigRaw: {},
    write: false,
  });
  return itemAt(outputFiles, 0).text;
}

/** In a function, so that the engine's tables are not built when the Worker starts. */
const linearEngineSource = async () => `let loadedEngine;
const linearEngine = () => loadedEngine ??= (() => {
${await script("re2js", 'export { RE2JS } from "re2js";')}return re2js.RE2JS;
})();
`;

let runtime: Promise<string> | undefined;
let engine: Promise<string> | undefined;

export interface Entry {
  listing: Listing;
  code: Code;
}

/** An ES module with no imports, whose default export is `BuiltinSchema[]`. */
export async function moduleSource(entries: readonly Entry[]): Promise<string> {
  runtime ??= script("runtime", 'export { builtin } from "./judge.ts";');
  const needsEngine = entries.some(({ code }) => code.needsLinearEngine);
  if (needsEngine) engine ??= linearEngineSource();
  const head = `${await runtime}${needsEngine ? await engine : ""}`;
  const calls = entries.map(
    ({ listing, code }) => `runtime.builtin(${JSON.stringify(listing)}, ${code.source}),\n`,
  );
  return `// Generated from schema files by echo-mcp.\n${head}export default [\n${calls.join("")}];\n`;
}
