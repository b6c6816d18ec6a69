import { buildViews, bundlePage } from "./view.ts";

const CONSOLE = {
  index: "index.html",
  console: "main.tsx",
  styles: "styles/index.css",
  icon: "icon.svg",
};

/** The static assets by name: the console's `index.html`, what that links to, and the views. */
export async function buildConsole(): Promise<Map<string, Uint8Array>> {
  const [console, views] = await Promise.all([bundlePage("console", CONSOLE), buildViews()]);
  return new Map([...console, ...views]);
}
