import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { toRow } from "../../../src/console/session/row.ts";
import { indent, lines, locate } from "../../../src/ui/json/lines.ts";
import { tokens } from "../../../src/ui/json/tokens.ts";

describe("indent", () => {
  test("lays out any value as JSON.stringify does", async () => {
    await fc.assert(
      fc.property(fc.jsonValue({ stringUnit: "binary" }), fc.nat(3), (value, spaces) => {
        expect(indent(JSON.stringify(value, null, spaces))).toBe(JSON.stringify(value, null, 2));
      }),
      { numRuns: 500, seed: 20261220 },
    );
  });

  test("keeps digits, key order and __proto__", () => {
    expect(indent('{"2":9007199254740993,"1":1e400,"__proto__":[1.10]}')).toBe(
      '{\n  "2": 9007199254740993,\n  "1": 1e400,\n  "__proto__": [\n    1.10\n  ]\n}',
    );
  });

  test("takes a megabyte of escapes", () => {
    const text = JSON.stringify('"\\'.repeat(262_000));
    expect(indent(text)).toBe(text);
  });
});

describe("lines", () => {
  const text = '{"a/b":[1,{"~":2},[]],"":null}';

  test("gives each value its RFC 6901 pointer", () => {
    const paths = [...lines(text)].filter(({ role }) => role !== "close").map(({ path }) => path);
    expect(paths).toEqual(["", "/a~1b", "/a~1b/0", "/a~1b/1", "/a~1b/1/~0", "/a~1b/2", "/"]);
  });

  test("folds a container into one line that counts its members", () => {
    expect([...lines(text, new Set(["/a~1b"]))]).toMatchObject([
      { role: "open" },
      { role: "folded", hidden: 3, comma: true },
      { role: "value", path: "/" },
      { role: "close" },
    ]);
  });
});

test.each([
  ["/stage", '"stage": 7'],
  ["/stages/1", "true"],
  ["/extra/missing", '"extra": {}'],
  ["/missing", "{"],
  ["", "{"],
])("locate finds %j, or else its parent", (path, expected) => {
  const text = ' {"stages": [0, true], "stage": 7, "extra": {}}';
  const { start, end } = locate(text, path);
  expect(text.slice(start, end)).toBe(expected);
});

test("tokens lose nothing of a text that is cut anywhere", () => {
  const text = '{"a b":"say \\"hi\\"\\\\","n":[-1.5e3,true,null]}';
  for (let end = 0; end <= text.length; end++) {
    const cut = text.slice(0, end);
    expect(Array.from(tokens(cut), (token) => token.text).join("")).toBe(cut);
  }
});

test("a row previews the match of a search, and lets go of a large payload", () => {
  const payload = JSON.stringify({ filler: "x".repeat(50_000), said: 'a "needle" here' });
  const row = toRow({ seq: 1, payload_text: payload }, { q: '"needle"' });
  expect(row.preview.text).toMatch(/^….*\\"needle\\" here"}$/);
  expect(row.payload_text).toBeUndefined();
});
