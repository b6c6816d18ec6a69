import { join } from "node:path";
import { build } from "esbuild";
import { PACKAGE_ROOT } from "../paths.ts";
import { FOR_BROWSERS } from "./browser.ts";

/** The view as one page, since its frame may load nothing. */
export async function buildView(): Promise<Uint8Array> {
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
