import { readFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { build } from "esbuild";
import { PACKAGE_ROOT } from "../paths.ts";

const SOURCE = join(PACKAGE_ROOT, "src", "console");

/** The console's files by name: `index.html`, and the assets that it links to. */
export async function buildConsole(): Promise<Map<string, Uint8Array>> {
  const { outputFiles } = await build({
    absWorkingDir: SOURCE,
    entryPoints: { console: "main.tsx", styles: "styles/index.css", icon: "icon.svg" },
    loader: { ".svg": "copy" },
    outdir: "assets",
    write: false,
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2022",
    // Given here because esbuild ignores tsconfig files under node_modules.
    jsx: "automatic",
    jsxImportSource: "preact",
    tsconfigRaw: { compilerOptions: { verbatimModuleSyntax: true } },
    logLevel: "silent",
  });
  const files = new Map<string, Uint8Array>(
    outputFiles.map(({ path, contents }) => [basename(path), contents]),
  );
  return files.set("index.html", await readFile(join(SOURCE, "index.html")));
}
