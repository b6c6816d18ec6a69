import * as fc from "fast-check";
import { expect, test } from "vitest";
import manifest from "../../../package.json" with { type: "json" };
import { csvLine } from "../../../src/api/csv.ts";
import { elementTexts, textAt } from "../../../src/echo/json-text.ts";
import { exactJson } from "../../../src/echo/json-value.ts";
import { readPayload } from "../../../src/echo/payload.ts";
import { TokenBucket } from "../../../src/echo/token-bucket.ts";
import { VERSION } from "../../../src/echo/version.ts";
import { isWide } from "../../../src/echo/wide-number.ts";

const holds = (...args) => fc.assert(fc.property(...args), { seed: 20261220, numRuns: 500 });

const awkward = fc.constantFrom(...'"\\/{}[],: \n\0u1é', "\ud800", "🎉");
const json = fc.jsonValue({ stringUnit: awkward });

/** As Python writes it: spaced, and ASCII only. */
const spaced = (value) =>
  JSON.stringify(value, null, "\t").replace(
    /[^\0-~]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );

test("a payload's text is the same however it was spaced and escaped", () =>
  holds(json, (value) => {
    const { text, bytes, hasWideNumbers } = readPayload(` ${spaced(value)}\r\n`);
    expect([text, bytes, hasWideNumbers]).toEqual([
      JSON.stringify(value),
      Buffer.byteLength(text),
      false,
    ]);
  }));

test("the source of a value is found among any others, as JSON.parse finds it", () =>
  holds(json, json, (value, other) => {
    const [text, noise] = [spaced(value), spaced(other)];
    const body = `{ "a": ${noise}, "b": ${noise}, "\\u0061" : {"c":${noise}, "b":${text} ,"d":${noise}} }`;
    expect(textAt(body, ["a", "b"])).toBe(text);
    expect(textAt(body, ["a", "none"])).toBeUndefined();
    expect(elementTexts(` [${text} , ${noise}] `)).toEqual([text, noise]);
  }));

test("exactJson loses nothing of a JSON value", () =>
  holds(json, (value) => {
    expect(JSON.parse(exactJson(value))).toEqual(value);
  }));

test("an integer is wide exactly when a double would print other digits", () =>
  holds(fc.bigInt({ min: -(10n ** 20n), max: 10n ** 20n }), (integer) => {
    expect(isWide(`${integer}`)).toBe(`${Number(integer)}` !== `${integer}`);
  }));

test("other spellings of a double are not wide, and numbers past its range are", () => {
  expect(["1.0", "1E2", "-0", "0e999", "0.10000000000000000000", "1e21"].filter(isWide)).toEqual(
    [],
  );
  expect(["1e400", "1e-400", "0.10000000000000001", "4.9e-324"].every(isWide)).toBe(true);
});

test("a token bucket gives ten seconds' worth at once, and its wait is just enough", () =>
  holds(fc.constantFrom(0.05, 0.3, 1, 3, 7, 500), fc.nat(), (rate, now) => {
    const bucket = new TokenBucket(rate);
    let taken = 0;
    while (bucket.take(now) === 0) taken++;
    expect(taken).toBe(Math.max(1, rate * 10));
    const wait = bucket.take(now);
    expect(bucket.take(now + wait - 2)).toBeGreaterThanOrEqual(wait > 2 ? 1 : 0);
    expect(bucket.take(now + wait)).toBe(0);
  }));

test("no CSV cell starts a formula", () => {
  expect(csvLine(["=a", " +a", "@a", "\ta", "＝a", "a-b", "a,b"])).toBe(
    `'=a,' +a,'@a,"'\ta",'＝a,a-b,"a,b"\r\n`,
  );
});

test("the server reports the package's version", () => expect(VERSION).toBe(manifest.version));
