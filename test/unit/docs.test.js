// Users read the docs in node_modules too, so a link must lead to something that the package has.
import { cpSync, globSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { run } from "../support/run.js";
import { ROOT, tempFolder } from "../support/server.js";

const pages = globSync(["README.md", "docs/**/*.md", "{examples,skills}/*/*.md"], { cwd: ROOT });

const proseOf = (page) =>
  readFileSync(join(ROOT, page), "utf8").replace(/^ *```[\s\S]*?^ *```/gm, "");

/** As GitHub makes them. */
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-"),
  );

const UNSHIPPED = ["node_modules", "dist", "test", ".git", ".echo", ".wrangler"];
let shipped;

// npm is asked about a copy with no scripts, since some versions build even with --ignore-scripts.
beforeAll(async () => {
  const cwd = tempFolder();
  const { name, version, files } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  const isSource = (path) => !UNSHIPPED.includes(basename(path));
  cpSync(ROOT, cwd, { recursive: true, filter: isSource });
  writeFileSync(join(cwd, "package.json"), JSON.stringify({ name, version, files }));
  const packed = await run("npm", ["pack", "--dry-run", "--json", "--offline"], { cwd });
  rmSync(cwd, { recursive: true });
  expect(packed.code, packed.stderr).toBe(0);
  shipped = Object.values(JSON.parse(packed.stdout))[0].files.map(({ path }) => path);
});

const isShipped = (path) => shipped.some((file) => `${file}/`.startsWith(join(path, "/")));

test.each(pages)("%s is in the package, with all that it links to", (page) => {
  const links = [...proseOf(page).matchAll(/\]\(([^):\s]+)\)/g)].map(([, link]) => link);
  const broken = links.filter((link) => {
    const [path, anchor] = link.split("#").map(decodeURIComponent);
    const target = path ? join(dirname(page), path) : page;
    return !isShipped(target) || (anchor && !anchorsOf(target).includes(anchor));
  });
  expect({ isShipped: isShipped(page), broken }).toEqual({ isShipped: true, broken: [] });
});
