import * as fc from "fast-check";
import { expect, test } from "vitest";
import { findMatches } from "../../../src/echo/marks.ts";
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
])("in %j, %j in any case marks %j", (text, q, expected) => {
  expect(textsOf(text, findMatches(text, { q, ignore_case: true }, 10))).toEqual(expected);
});

test("marks exactly when the server matches, and each mark is a match, in a preview too", async () => {
  const unit = fc.constantFrom(...'asSßẞσςΣiIİıŉﬃ𐐨𐐀😀"\\\n');
  const property = fc.property(
    fc.string({ unit, maxLength: 60, size: "max" }),
    fc.string({ unit, minLength: 1, maxLength: 3 }),
    fc.boolean(),
    (value, q, ignore_case) => {
      const text = JSON.stringify(value);
      const matches = matcher(q, ignore_case);
      const marked = textsOf(text, findMatches(text, { q, ignore_case }, 1000));
      expect(marked.length > 0).toBe(matches(text));
      expect(marked.filter((mark) => !matches(mark) || !mark.isWellFormed())).toEqual([]);
      const preview = previewOf(text, { q, ignore_case }, 5);
      expect(textsOf(preview.text, preview.marks)).toEqual(marked);
      expect(preview.text.isWellFormed()).toBe(true);
    },
  );
  await fc.assert(property, { numRuns: 2000, seed: 1 });
});
