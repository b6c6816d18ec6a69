import { readFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { type BuildOptions, build } from "esbuild";
import { PACKAGE_ROOT } from "../paths.ts";

const FOR_BROWSERS = {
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
} satisfies BuildOptions;

const SOURCE = join(PACKAGE_ROOT, "src", "console");

/** The static assets by name: the console's `index.html`, what that links to, and the view. */
export async function buildConsole(): Promise<Map<string, Uint8Array>> {
  const [{ outputFiles }, page, view] = await Promise.all([
    build({
      ...FOR_BROWSERS,
      absWorkingDir: SOURCE,
      entryPoints: { console: "main.tsx", styles: "styles/index.css", icon: "icon.svg" },
      loader: { ".svg": "copy" },
    }),
    readFile(join(SOURCE, "index.html")),
    buildView(),
  ]);
  const files = new Map<string, Uint8Array>(
    outputFiles.map(({ path, contents }) => [basename(path), contents]),
  );
  return files.set("index.html", page).set("view.html", view);
}

/** The view as one page, since its frame may load nothing. */
async function buildView(): Promise<Uint8Array> {
  const { outputFiles } = await build({
    ...FOR_BROWSERS,
    absWorkingDir: join(PACKAGE_ROOT, "src", "view"),
    entryPoints: ["main.tsx", "styles/index.css"],
  });
  // esbuild escapes `</script` and `</style`, so that its output can stand inside those elements.
  const text = (suffix: string) => outputFiles.find(({ path }) => path.endsWith(suffix))?.text;
  return new TextEncoder().encode(`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Task progress</title>
<style>${text(".css")}</style>
</head>
<body><script type="module">${text(".js")}</script></body>
</html>
`);
}
