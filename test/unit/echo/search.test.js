import * as fc from "fast-check";
import { expect, test } from "vitest";
import { findMatches } from "../../../src/echo/matches.ts";
import { matcher } from "../../../src/echo/search.ts";

test("it finds what `includes` finds, where a long term overlaps itself", async () => {
  const runs = (most) =>
    fc.string({
      unit: fc.constantFrom("a", "a".repeat(7), "ab", "b"),
      minLength: 1,
      maxLength: most,
      size: "max",
    });
  const cases = fc.tuple(runs(12), runs(10), runs(10), fc.nat(40));
  await fc.assert(
    fc.property(cases, ([q, before, after, cut]) => {
      for (const text of [before + q.slice(0, cut) + q + after, before + q.slice(0, cut) + after]) {
        expect(matcher(q)(text)).toBe(text.includes(q));
      }
    }),
    { seed: 20261220, numRuns: 2000 },
  );
});

test.each([
  ["ÉTÉ", "un été"],
  ["οδοσ", "ΟΔΟΣ"],
  ["Σ", "οδος"],
  ["STRASSE", "Straße"],
  ['SAY "Hi"\n', 'say "hi"\n'],
  ["a term of more than sixteen letters", "A TERM OF MORE THAN SIXTEEN LETTERS"],
])("%s is found in %s only when case is ignored", (q, text) => {
  const payload = JSON.stringify({ text });
  expect([matcher(q)(payload), matcher(q, true)(payload)]).toEqual([false, true]);
});

const marked = (payload, q, ignore_case) =>
  findMatches(payload, { q, ignore_case }, 10).map(({ start, end }) => payload.slice(start, end));

test.each([
  ["izmir", "İzmir"],
  ["İZMİR", "izmir"],
  ["IĞDIR", "ığdır"],
  ["résumé".normalize("NFC"), "Résumé".normalize("NFD")],
  ["RÉSUMÉ".normalize("NFD"), "résumé".normalize("NFC")],
  ["Việt", "vie\u0302\u0323t"],
  ["한글", "한글".normalize("NFD")],
  ["ガイド".normalize("NFD"), "ガイド"],
])("with case ignored, %s finds and marks %s", (q, text) => {
  const payload = JSON.stringify({ before: "ßİe\u0301", text, after: "é" });
  expect([matcher(q)(payload), matcher(q, true)(payload)]).toEqual([false, true]);
  expect(marked(payload, q, true)).toEqual([text]);
});

test.each([
  ["resume", "résumé"],
  ["하", "한"],
  ["か", "が"],
])("%s does not find %s, which has other letters", (q, text) => {
  expect(matcher(q, true)(JSON.stringify(text))).toBe(false);
});

test.each([
  ["東京", false, String.raw`\u6771\u4eac`],
  ["東京", false, String.raw`\u6771\u4EAC`],
  ["東京", false, String.raw`\\u6771\\u4eac`],
  ["😀", false, String.raw`\ud83d\ude00`],
  ["a<é", false, String.raw`a\u003cé`],
  ["u6771", false, "u6771"],
  [String.raw`\u6771`, false, String.raw`\u6771`],
  ["ZOË", true, String.raw`Zo\u00eb`],
  ["izmir", true, String.raw`\u0130zmir`],
  ["RÉSUMÉ", true, String.raw`re\u0301sume\u0301`],
])("%s is found and marked in a string of escaped JSON (any case: %s): %s", (q, anyCase, inner) => {
  const payload = JSON.stringify({ output: String.raw`{"\u00df": "${inner}"}` });
  expect(matcher(q, anyCase)(payload)).toBe(true);
  expect(marked(payload, q, anyCase)).toEqual([JSON.stringify(inner).slice(1, -1)]);
});

test("there is a mark exactly when there is a match, and each mark is one", () => {
  const unit = fc.constantFrom(
    ..."eEéiİıßᾴ\u0301\u0307\u0323\u0345\u1112\u1161\u11ab하\\",
    "\\u00e9",
    "\\u0301",
  );
  const texts = (maxLength) => fc.string({ unit, minLength: 1, maxLength, size: "max" });
  const property = fc.property(texts(30), texts(2), fc.boolean(), (text, q, anyCase) => {
    const payload = JSON.stringify(text);
    const marks = marked(payload, q, anyCase);
    expect(marks.length > 0).toBe(matcher(q, anyCase)(payload));
    expect(marks.filter((mark) => !matcher(q, anyCase)(mark))).toEqual([]);
  });
  fc.assert(property, { seed: 19, numRuns: 2000 });
});

test("a letter is composed wherever it lies in a long text", () => {
  const matches = matcher("𐐀ệ한𑂚", true);
  const missed = Array.from({ length: 1100 }, (_, at) => at).filter(
    (at) => !matches(`${"x".repeat(at)}${"𐐨ệ한𑂚".normalize("NFD")}`),
  );
  expect(missed).toEqual([]);
});

// Unguarded, each takes minutes, and the test times out.
test.each([
  ["accents", "\u0301".repeat(260_000) + "\u0323".repeat(260_000)],
  ["backslashes", `\\u${"\\".repeat(500_000)}`],
])("a megabyte of %s is searched", (_, text) => {
  expect(matcher("été", true)(JSON.stringify(`${text} ÉTÉ`))).toBe(true);
});
