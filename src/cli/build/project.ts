import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { basename, matchesGlob, relative, resolve, sep } from "node:path";
import { type BuildFailure, build, formatMessages, type Plugin } from "esbuild";
import type { Unstable_Config as Config } from "wrangler";
import { printable } from "../../echo/printable.ts";
import { CliError } from "../errors.ts";
import { FOR_WORKERD } from "./worker.ts";

type FileType = "Text" | "Data" | "CompiledWasm";

/** What Wrangler lets a Worker import besides code, after the project's own `rules`. */
const DEFAULT_RULES: Config["rules"] = [
  { type: "Text", globs: ["**/*.txt", "**/*.html", "**/*.sql"] },
  { type: "Data", globs: ["**/*.bin"] },
  { type: "CompiledWasm", globs: ["**/*.wasm"] },
];

export interface ProjectCode {
  script: string;
  /** The files that the script imports and that are no code. */
  modules: { type: FileType; path: string; contents: Uint8Array<ArrayBuffer> }[];
}

/** Bundles a project's Worker by its configuration. Tells of each of its own files, even on failure. */
export async function bundleProject(
  config: Config & { main: string },
  onFile: (file: string) => void,
): Promise<ProjectCode> {
  const modules = new Map<string, ProjectCode["modules"][number]>();
  const rules = [...config.rules, ...DEFAULT_RULES];
  const note = (file: string) => file.split(sep).includes("node_modules") || onFile(file);
  const files: Plugin = {
    name: "project-files",
    setup(bundler) {
      bundler.onResolve({ filter: /\.wasm\?module$/ }, ({ path, kind, resolveDir }) =>
        bundler.resolve(path.replace("?module", ""), { kind, resolveDir }),
      );
      bundler.onLoad({ filter: /./, namespace: "file" }, async ({ path: file }) => {
        note(file);
        const name = relative(".", file).replace(/^(\.\.[\\/])+/, "");
        const { type } = rules.find(({ globs }) => globs.some((g) => matchesGlob(name, g))) ?? {};
        if (type !== "Text" && type !== "Data" && type !== "CompiledWasm") return undefined;
        const path = `${createHash("sha256").update(file).digest("hex")}-${basename(file)}`;
        modules.set(path, { type, path, contents: new Uint8Array(await readFile(file)) });
        return { contents: `export { default } from ${JSON.stringify(`module:${path}`)};` };
      });
      bundler.onResolve({ filter: /^module:/ }, ({ path }) => ({
        path: `./${path.slice("module:".length)}`,
        external: true,
      }));
    },
  };
  const { "echo-mcp/catalog": _, ...alias } = config.alias ?? {};
  const { outputFiles, metafile } = await build({
    ...FOR_WORKERD,
    plugins: [...FOR_WORKERD.plugins, files],
    absWorkingDir: resolve("."),
    entryPoints: [config.main],
    alias,
    define: { "process.env.NODE_ENV": '"production"', ...config.define },
    keepNames: config.keep_names ?? true,
    tsconfig: config.tsconfig,
    jsxFactory: config.jsx_factory,
    jsxFragment: config.jsx_fragment,
    loader: { ".js": "jsx" },
    metafile: true,
    write: false,
  }).catch(async (failure: BuildFailure) => {
    if (!failure.errors) throw failure;
    const texts = await formatMessages(failure.errors, { kind: "error" });
    throw new CliError(texts.join("").trimEnd().split("\n").map(printable).join("\n"));
  });
  assertExported(config, Object.values(metafile.outputs)[0]?.exports ?? []);
  return {
    script: outputFiles.map((file) => file.text).join(""),
    modules: [...modules.values()].sort((a, b) => a.path.localeCompare(b.path)),
  };
}

/** workerd would start without them, and fail at each request. */
function assertExported(config: Config & { main: string }, exported: string[]): void {
  const classes = [...config.durable_objects.bindings, ...config.workflows]
    .filter(({ script_name }) => script_name === undefined || script_name === config.name)
    .map(({ class_name }) => class_name);
  const missing = [...new Set(["default", ...classes])].filter((name) => !exported.includes(name));
  if (missing.length === 0) return;
  throw new CliError(`${relative(".", config.main)} must export ${missing.join(" and ")}.`);
}
