import * as fc from "fast-check";
import { expect, test } from "vitest";
import { findMatches } from "../../../src/echo/matches.ts";
import { matcher } from "../../../src/echo/search.ts";
import { previewOf } from "../../../src/ui/json/preview.ts";

const textsOf = (text, spans) => spans.map(({ start, end }) => text.slice(start, end));

test.each([
  ["İİ order ORDER", "order", ["order", "ORDER"]],
  ["Maße, MASSE", "masse", ["Maße", "MASSE"]],
  ["ß", "s", ["ß"]],
  ["ΟΔΟΣ οδός", "σ", ["Σ", "ς"]],
  ["ß😀𐐨x", "𐐀", ["𐐨"]],
  ['{"a":"say \\"A\\""}', '"a"', ['"a"', '\\"A\\"']],
])("in %j, %j in any case highlights %j", (text, q, expected) => {
  expect(textsOf(text, findMatches(text, { q, ignore_case: true }, 10))).toEqual(expected);
});

test("highlights exactly when the server matches, and each highlight is a match, in a preview too", async () => {
  const unit = fc.constantFrom(...'asSßẞσςΣiIİıŉﬃ𐐨𐐀😀"\\\n');
  const property = fc.property(
    fc.string({ unit, maxLength: 60, size: "max" }),
    fc.string({ unit, minLength: 1, maxLength: 3 }),
    fc.boolean(),
    (value, q, ignore_case) => {
      const text = JSON.stringify(value);
      const matches = matcher(q, ignore_case);
      const found = textsOf(text, findMatches(text, { q, ignore_case }, 1000));
      expect(found.length > 0).toBe(matches(text));
      expect(found.filter((part) => !matches(part) || !part.isWellFormed())).toEqual([]);
      const preview = previewOf(text, { q, ignore_case }, 5);
      expect(textsOf(preview.text, preview.matches)).toEqual(found);
      expect(preview.text.isWellFormed()).toBe(true);
    },
  );
  await fc.assert(property, { numRuns: 2000, seed: 1 });
});
