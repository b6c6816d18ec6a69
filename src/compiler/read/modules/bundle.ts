// Makes one script of a schema module and the project's files that it imports, as a bundler would
// read them: TypeScript, imports without endings, and the `paths` of tsconfig.json.
import { readFile } from "node:fs/promises";
import { isBuiltin } from "node:module";
import { dirname, extname, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { build, type ImportKind, type Loader, type Plugin, type PluginBuild } from "esbuild";

export interface Bundle {
  code: string;
  /** Its paths are relative to the working directory. */
  sourceMap: string;
  hasDefault: boolean;
  /** The URL of the project's `zod/v4/core`. */
  zodCore: string | undefined;
}

export type OnImport = (path: string) => void;

const HERE = dirname(fileURLToPath(import.meta.url));
const INSTALLED = /[\\/]node_modules[\\/].*\.[cm]?js$/;
const ENDINGS = ["", ".ts", ".tsx", ".js", ".json"];
const OWN_PATH = /import\.meta\.(url|dirname|filename)|__dirname|__filename/;
const PATH_NAMES = {
  "import.meta.url": "__echoFile.url",
  "import.meta.dirname": "__echoFile.dirname",
  "import.meta.filename": "__echoFile.filename",
  __dirname: "__echoFile.dirname",
  __filename: "__echoFile.filename",
};

/** @throws {import("esbuild").BuildFailure} */
export async function bundleModule(path: string, onImport: OnImport): Promise<Bundle> {
  const entry = resolve(path);
  let zodCore: string | undefined;
  const plugin: Plugin = {
    name: "schema-module",
    setup(bundler) {
      leavePackagesToNode(bundler, onImport);
      bundler.onLoad({ filter: /./, namespace: "file" }, ({ path }) => {
        onImport(path);
        return withOwnPath(path);
      });
      bundler.onStart(async () => {
        const found = await find(bundler, "zod/v4/core", dirname(entry), "import-statement");
        zodCore = found && pathToFileURL(found).href;
      });
    },
  };
  const { outputFiles, metafile } = await build({
    entryPoints: [entry],
    outfile: "schema.js",
    absWorkingDir: process.cwd(),
    bundle: true,
    write: false,
    metafile: true,
    sourcemap: "external",
    sourcesContent: false,
    platform: "node",
    format: "esm",
    target: `node${process.versions.node}`,
    // Without this, esbuild would prefer files that are meant only for bundlers.
    conditions: [],
    define: PATH_NAMES,
    banner: {
      js: `const require = process.getBuiltinModule("module").createRequire(${JSON.stringify(entry)});`,
    },
    plugins: [plugin],
    logLevel: "silent",
  });
  const text = (ending: string) => outputFiles.find((file) => file.path.endsWith(ending))?.text;
  return {
    code: text(".js") ?? "",
    sourceMap: text(".map") ?? "",
    hasDefault: metafile.outputs["schema.js"]?.exports.includes("default") ?? false,
    zodCore,
  };
}

/** Installed packages run from where they are, since many cannot be bundled. */
function leavePackagesToNode(bundler: PluginBuild, onImport: OnImport) {
  bundler.onResolve({ filter: /./ }, async ({ path, resolveDir, kind, pluginData }) => {
    if (pluginData === find || kind === "entry-point" || isBuiltin(path)) return undefined;
    const found = await find(bundler, path, resolveDir, kind);
    if (found === undefined && path.startsWith(".")) {
      // The file may be about to be written.
      const stem = resolve(resolveDir, path).replace(/\.js$/, "");
      for (const ending of ENDINGS) onImport(stem + ending);
    }
    if (found === undefined || path.startsWith(".") || !INSTALLED.test(found)) return undefined;
    return { path: kind === "require-call" ? found : pathToFileURL(found).href, external: true };
  });
}

/** A project that has no Zod of its own gets this package's. */
async function find(bundler: PluginBuild, name: string, from: string, kind: ImportKind) {
  for (const resolveDir of /^zod(\/|$)/.test(name) ? [from, HERE] : [from]) {
    const { path, errors } = await bundler.resolve(name, { resolveDir, kind, pluginData: find });
    if (errors.length === 0) return path;
  }
  return undefined;
}

/** In a bundle, a file would no longer know where it is. */
async function withOwnPath(filename: string) {
  const loader = /^\.[cm]?([jt]sx?)$/.exec(extname(filename).toLowerCase())?.[1] as
    | Loader
    | undefined;
  const text = loader ? await readFile(filename, "utf8") : "";
  // esbuild knows no ending in capitals, so the loader is always given.
  if (!loader || !OWN_PATH.test(text)) return loader && { contents: text, loader };
  const file = { url: pathToFileURL(filename).href, dirname: dirname(filename), filename };
  const contents = `const __echoFile = ${JSON.stringify(file)};${text.replace(/^#!/, "//")}`;
  return { contents, loader };
}
