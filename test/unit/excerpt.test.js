import { stripVTControlCharacters } from "node:util";
import { expect, test } from "vitest";
import { excerpts } from "../../src/cli/remote/terminal/excerpt.ts";

test("an excerpt shows the match that the server found, however it was folded", () => {
  const payload = JSON.stringify(`${"a".repeat(500)} Straße ${"b".repeat(500)}`);
  expect(stripVTControlCharacters(excerpts("STRASSE", true)(payload))).toMatch(/^…a+ Straße b+…$/);
});
