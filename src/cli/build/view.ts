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
  loader: { ".svg": "copy", ".html": "copy" },
  // Given here because esbuild ignores tsconfig files under node_modules.
  jsx: "automatic",
  jsxImportSource: "preact",
  tsconfigRaw: { compilerOptions: { verbatimModuleSyntax: true } },
  logLevel: "silent",
} satisfies BuildOptions;

/** The files by name that are made from the entry points of a folder of `src/`. */
export async function bundlePage(folder: string, entryPoints: BuildOptions["entryPoints"]) {
  const absWorkingDir = join(PACKAGE_ROOT, "src", folder);
  const { outputFiles } = await build({ ...FOR_BROWSERS, absWorkingDir, entryPoints });
  return new Map<string, Uint8Array>(
    outputFiles.map(({ path, contents }) => [basename(path), contents]),
  );
}

/** `view.html` for the chat, and `watch.html` for a link, with its script and its styles. */
export async function buildViews(): Promise<Map<string, Uint8Array>> {
  const watch = ["main.tsx", "styles.css", "index.html"].map((file) => ({
    in: file,
    out: "watch",
  }));
  const [link, chat] = await Promise.all([
    bundlePage("view/link", watch),
    bundlePage("view", { script: "main.tsx", styles: "styles/index.css" }),
  ]);
  const text = (name: string) => new TextDecoder().decode(chat.get(name));
  // It is one page, since its frame may load nothing. esbuild escapes `</script` and `</style`.
  const page = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Task progress</title>
<style>${text("styles.css")}</style>
</head>
<body><script type="module">${text("script.js")}</script></body>
</html>
`;
  return link.set("view.html", new TextEncoder().encode(page));
}
