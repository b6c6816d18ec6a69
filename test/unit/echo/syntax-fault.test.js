import * as fc from "fast-check";
import { expect, test } from "vitest";
import { syntaxFault } from "../../../src/echo/json-syntax.ts";

test.each([
  ["Here: {}", 1],
  ["{'a':1}", 2],
  ['{"a" 1}', 6],
  ['{"a":1,}', 8],
  ['{"a":True}', 6],
  ['{"a":"x\ny"}', 8],
  ['{"a":"\\\\C:\\Users"}', 11],
  ['{"a":"say "hi""}', 12],
  ["[1]\0", 4],
  ["{} {}", 4],
])("%j stops being JSON at character %i", (text, place) => {
  const rest = JSON.stringify(text.slice(place - 1));
  expect(syntaxFault(text)).toBe(`is not valid JSON from character ${place}, at ${rest}`);
});

test.each(["", "[1,", '{"a', '{"a":{"b":1}'])("%j ends too soon", (text) => {
  expect(syntaxFault(text)).toMatch(/ends too soon/);
});

test("JSON has no fault, and what follows it is found", () => {
  const holds = (json) => {
    expect(syntaxFault(json)).toBeUndefined();
    expect(syntaxFault(`${json}</a>`)).toContain(`character ${json.length + 1}, at "</a>"`);
  };
  fc.assert(fc.property(fc.json({ maxDepth: 3 }), holds), { seed: 1, numRuns: 500 });
});
