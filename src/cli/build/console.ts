import { readFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { build } from "esbuild";
import { PACKAGE_ROOT } from "../paths.ts";
import { FOR_BROWSERS } from "./browser.ts";
import { buildView } from "./view.ts";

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
