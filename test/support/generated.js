import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";

const ROOT = join(import.meta.dirname, "../..");
const PART = /(<!-- generated: (.+?) -->\n)[\s\S]*?(<!-- end -->)/g;

const row = (cells) =>
  `|${cells.map((cell) => (cell ? ` ${cell.replaceAll("|", "\\|")} ` : " ")).join("|")}|`;

/** A Markdown table. */
export const table = (head, rows) =>
  [row(head), `|${"---|".repeat(head.length)}`, ...rows.map(row)].join("\n");

/** Fails unless the checkout's `file` is `text`. `vitest run -u` writes it. */
export const expectFile = (file, text) => expect(text).toMatchFileSnapshot(join(ROOT, file));

/**
 * The same for the parts of a page between `<!-- generated: NAME -->` and `<!-- end -->`.
 * `parts` has the text for each name.
 */
export async function expectParts(file, parts) {
  const page = readFileSync(join(ROOT, file), "utf8");
  const names = [...page.matchAll(PART)].map((match) => match[2]);
  expect(names.sort(), `the markers of ${file}`).toEqual(Object.keys(parts).sort());
  await expectFile(
    file,
    page.replace(PART, (_, start, name, end) => `${start}\n${parts[name]}\n\n${end}`),
  );
}
