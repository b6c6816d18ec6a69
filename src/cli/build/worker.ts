import { builtinModules } from "node:module";
import { join } from "node:path";
import { type BuildOptions, build, type Plugin } from "esbuild";
import { PACKAGE_ROOT } from "../paths.ts";

export const WORKER_ENTRY = join(PACKAGE_ROOT, "src/index.ts");

// An ES module has no `require`, so CommonJS dependencies get Node's modules through an import.
const requiredBuiltins: Plugin = {
  name: "required-builtins",
  setup(bundler) {
    const filter = new RegExp(`^(node:)?(${builtinModules.join("|")})$`);
    bundler.onResolve({ filter }, ({ path, kind }) => ({
      path: `node:${path.replace("node:", "")}`,
      ...(kind === "require-call" ? { namespace: "builtin" } : { external: true }),
    }));
    bundler.onLoad({ filter: /./, namespace: "builtin" }, ({ path }) => ({
      contents: `import builtin from "${path}"; module.exports = builtin;`,
    }));
  },
};

export const FOR_WORKERD = {
  bundle: true,
  format: "esm",
  target: "es2024",
  conditions: ["workerd", "worker", "browser"],
  external: ["cloudflare:*", "echo-mcp/catalog"],
  plugins: [requiredBuiltins],
  logLevel: "silent",
} satisfies BuildOptions;

/** One script for workerd. The catalog stays a module of its own, so a schema edit skips this. */
export async function bundleWorker(entry = WORKER_ENTRY): Promise<string> {
  const { outputFiles } = await build({ ...FOR_WORKERD, entryPoints: [entry], write: false });
  return outputFiles.map((file) => file.text).join("");
}
