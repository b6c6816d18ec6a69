// Writes the module that the Worker imports: the validators, and the runtime that they need.
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import type { SchemaData } from "../../echo/verdict/judge.ts";
import { itemAt } from "../../echo/verdict/node.ts";
import type { Code } from "../validator/code.ts";

/** The same from `src/` and from `dist/`. The runtime is bundled from `src/`, which is shipped. */
const PACKAGE_ROOT = fileURLToPath(new URL("../../..", import.meta.url));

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
  data: SchemaData;
  code: Code;
}

/** An ES module with no imports, whose default export is `BuiltinSchema[]`. */
export async function moduleSource(entries: readonly Entry[]): Promise<string> {
  runtime ??= script("runtime", 'export { builtin } from "./judge.ts";');
  const needsEngine = entries.some(({ code }) => code.needsLinearEngine);
  if (needsEngine) engine ??= linearEngineSource();
  const head = `${await runtime}${needsEngine ? await engine : ""}`;
  const calls = entries.map(
    ({ data, code }) => `runtime.builtin(${JSON.stringify(data)}, ${code.source}),\n`,
  );
  return `// Generated from schema files by echo-mcp.\n${head}export default [\n${calls.join("")}];\n`;
}
