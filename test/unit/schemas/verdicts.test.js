import { describe, expect, test } from "vitest";
import { built, DRAFT_07, DRAFT_2019, digits, nest } from "./support.js";

const json = JSON.parse;

/** Rows of name, schema, conforming values and other values. */
const table = (rows) =>
  test.each(rows)("%s", async (_name, schema, valid, invalid) => {
    const { verdict } = await built(schema);
    expect(valid.map((value) => verdict(value).kind)).toEqual(valid.map(() => "valid"));
    expect(invalid.map((value) => verdict(value).kind)).toEqual(invalid.map(() => "invalid"));
  });

describe("names that JavaScript objects inherit", () => {
  const proto = (value) => json(`{"__proto__":${JSON.stringify(value)}}`);
  table([
    [
      "required",
      { required: ["toString", "constructor"] },
      [{ toString: 1, constructor: 1 }],
      [{}],
    ],
    ["required __proto__", { required: ["__proto__"] }, [proto(null)], [{}]],
    ["properties", { properties: { valueOf: { type: "string" } } }, [{}], [{ valueOf: 1 }]],
    [
      "a declared __proto__",
      { properties: proto({ type: "string" }), additionalProperties: false },
      [{}, proto("a")],
      [proto(1), { toString: 1 }],
    ],
    ["a pattern", { patternProperties: proto(false) }, [{ a: 1 }], [{ a__proto__: 1 }]],
    ["dependentRequired", { dependentRequired: proto(["valueOf"]) }, [{}], [proto(1)]],
    ["dependentSchemas", { dependentSchemas: proto(false) }, [{}], [proto(1)]],
    ["dependencies", { dependencies: proto(["a"]) }, [{}], [proto(1)]],
    [
      "unevaluated",
      { properties: {}, unevaluatedProperties: false },
      [{}],
      [proto(1), { valueOf: 1 }],
    ],
    ["const", { const: { valueOf: 1 } }, [{ valueOf: 1 }], [{ valueOf: 2 }, {}]],
    ["const __proto__", { const: proto(1) }, [proto(1)], [{}]],
    [
      "uniqueItems",
      { uniqueItems: true },
      [[{ valueOf: 1 }, proto(1), {}]],
      [[proto(1), proto(1)]],
    ],
    ["the empty name", { not: { required: [""] } }, [{}], [{ "": 1 }]],
  ]);
});

describe("Ajv's own keywords mean nothing", () => {
  table([
    ["nullable", { type: "string", nullable: true }, ["a"], [null]],
    ["$async", { $async: true, type: "string" }, ["a"], [1]],
    ["$data", { const: { $data: "1/a" } }, [{ $data: "1/a" }], [1]],
    [
      "discriminator",
      { discriminator: { propertyName: "k" }, oneOf: [{ type: "object" }] },
      [{}],
      [1],
    ],
    ["formatMaximum", { format: "date", formatMaximum: "2000-01-01" }, ["2030-01-01"], ["x"]],
    ["the compiler's", { child: [0, "not"], never: true, "exact:enum": 0 }, [1], []],
  ]);
});

describe("numbers", () => {
  const all = (...texts) => texts.map(digits);
  table([
    ["cents", { multipleOf: 0.01 }, [19.99, 0.07, 1e21, 0], [19.999, 1e-7]],
    [
      "integer",
      { type: "integer" },
      all("9007199254740993", "1e999999999", "1.0"),
      all("9007199254740993.5", "1e-400", "1.00000000000000000001"),
    ],
    ["no other type", { type: ["object", "string", "array"] }, [], all("1e400")],
    ["no other type's rules", { minProperties: 1, minLength: 9, minItems: 1 }, all("1e400"), []],
    [
      "a plain bound",
      { maximum: 9007199254740992 },
      all("9007199254740992", "-1e400"),
      all("9007199254740993", "1e400"),
    ],
    [
      "a wide bound",
      { maximum: digits("9223372036854775807") },
      all("9223372036854775807", "1"),
      all("9223372036854775808", "1e19"),
    ],
    [
      "a negative bound",
      { minimum: digits("-9007199254740993") },
      all("-9007199254740993", "0"),
      all("-9007199254740993.1"),
    ],
    ["near zero", { exclusiveMinimum: 0 }, all("1e-999999999"), all("-1e-400", "-0", "0e400")],
    [
      "const",
      { const: [digits("9007199254740993")] },
      [all("90071992547409930e-1")],
      [all("9007199254740992"), ["9007199254740993"]],
    ],
    [
      "enum",
      { enum: [9007199254740992, 0] },
      all("9007199254740992", "-0"),
      all("9007199254740993", "1e-400"),
    ],
    [
      "multipleOf",
      { multipleOf: 8 },
      all("1e999999999", "9007199254741000"),
      all("9007199254740993", "1e-999999999"),
    ],
    [
      "a wide divisor",
      { multipleOf: digits("3e-400") },
      all("3", "6e-400"),
      all("1", "1e999999999"),
    ],
    ["a million digits", { multipleOf: 3 }, all("1".repeat(999_999)), all("1".repeat(1_000_000))],
    [
      "uniqueItems",
      { uniqueItems: true },
      [all("9007199254740992", "9007199254740993", "1e400", "2e400")],
      [all("1e400", "10e399"), all("0", "-0")],
    ],
    ["a wide count", { maxLength: digits("1e400"), minItems: digits("1e400") }, ["a"], [[1]]],
    [
      "int64",
      { format: "int64" },
      all("9223372036854775807", "-9223372036854775808"),
      all("9223372036854775808", "0.5"),
    ],
    ["int32", { format: "int32" }, [2 ** 31 - 1, "x"], [2 ** 31]],
  ]);

  test("an exponent past exact arithmetic is undecidable, but only where it is judged", async () => {
    const huge = digits(`1e${"9".repeat(400)}`);
    const { verdict } = await built({ properties: { a: { items: { minimum: 0 } } } });
    expect(verdict({ b: huge })).toEqual({ kind: "valid" });
    expect(verdict({ a: [1, huge] })).toEqual({
      kind: "undecidable",
      details: [{ path: "/a/1", message: expect.stringContaining("send it as a string") }],
    });
  });
});

describe("dialects", () => {
  const siblings = {
    $ref: "#/definitions/s",
    maxLength: 1,
    definitions: { s: { type: "string" } },
  };
  const tuple = { items: [{ type: "string" }], additionalItems: false };
  const contained = { contains: { const: 1 }, unevaluatedItems: false };
  const tree = (anchor) => ({
    $schema: DRAFT_2019,
    $id: "https://example.com/strict",
    $recursiveAnchor: true,
    $ref: "tree",
    unevaluatedProperties: false,
    $defs: {
      tree: { $id: "tree", $recursiveAnchor: anchor, properties: { kid: { $recursiveRef: "#" } } },
    },
  });
  table([
    ["draft-07 ignores what is beside $ref", { $schema: DRAFT_07, ...siblings }, ["long"], [1]],
    ["2019-09 does not", { $schema: DRAFT_2019, ...siblings }, ["a"], ["long", 1]],
    [
      "draft-07 ignores an $id beside $ref",
      {
        $schema: DRAFT_07,
        $id: "https://example.com/a/",
        definitions: { a: { $id: "x", type: "number" }, b: { $id: "/b/x", type: "string" } },
        allOf: [{ $id: "https://example.com/b/", $ref: "x" }],
      },
      [1],
      ["a"],
    ],
    ["draft-07 tuples", { $schema: DRAFT_07, ...tuple }, [[], ["a"]], [[1], ["a", "b"]]],
    ["2019-09 tuples", { $schema: DRAFT_2019, ...tuple }, [["a"]], [[1], ["a", "b"]]],
    [
      "additionalItems needs a tuple",
      { $schema: DRAFT_07, items: {}, additionalItems: false },
      [[1, 2]],
      [],
    ],
    [
      "draft-07 dependencies",
      { $schema: DRAFT_07, dependencies: { a: ["b"], c: { required: ["d"] } } },
      [
        { a: 1, b: 1 },
        { c: 1, d: 1 },
      ],
      [{ a: 1 }, { c: 1 }],
    ],
    [
      "draft-07 has none of the later keywords",
      {
        $schema: DRAFT_07,
        prefixItems: [false],
        contains: {},
        minContains: 2,
        unevaluatedProperties: false,
        dependentRequired: { a: ["b"] },
      },
      [[1], { a: 1 }],
      [[]],
    ],
    ["2020-12 counts contained items as evaluated", contained, [[1]], [[1, 2]]],
    ["2019-09 does not count them", { $schema: DRAFT_2019, ...contained }, [], [[1]]],
    ["$recursiveRef", tree(true), [{ kid: { kid: {} } }], [{ kid: { typo: 1 } }]],
    ["$recursiveRef without its anchor", tree(false), [{ kid: { typo: 1 } }], [{ typo: 1 }]],
    [
      "$schema without its #",
      { $schema: "https://json-schema.org/draft-07/schema", ...tuple },
      [["a"]],
      [[1]],
    ],
  ]);
});

describe("patterns", () => {
  table([
    ["Unicode mode", { pattern: "^\\p{Lu}.$" }, ["É🎉"], ["p{Lu}a"]],
    ["needless escapes", { pattern: "^[\\w-.]+\\_\\-\\@$" }, ["a-._-@"], ["a,_-@"]],
    [
      "beside maxLength",
      { pattern: "^(a+)+$", maxLength: 3 },
      ["aa", 1],
      ["b", `${"a".repeat(99)}!`],
    ],
  ]);
});

describe("work that would double at each level", () => {
  const branch = (key) => ({ properties: { kid: { $ref: "#" } }, required: [key] });
  const deep = (core) => nest(127, (kid) => ({ kid, b: 1 }), core);
  const layers = Object.fromEntries(
    Array.from({ length: 80 }, (_, at) => {
      const next = { $ref: `#/$defs/${at + 1}` };
      return [at, at === 79 ? { type: "string" } : { allOf: [next, next], anyOf: [next, next] }];
    }),
  );
  table([
    ...["anyOf", "oneOf"].map((union) => [
      union,
      { [union]: [branch("a"), branch("b")], unevaluatedProperties: { const: 1 } },
      [deep({ b: 1 })],
      [deep({})],
    ]),
    ["allOf", { allOf: [branch("b"), branch("b")] }, [deep({ b: 1 })], [deep({})]],
    ["layers of references", { $ref: "#/$defs/0", $defs: layers }, ["a"], [1]],
  ]);

  test("a stack that runs out gives no verdict", async () => {
    const link = (at) => ({ minProperties: 0, $ref: `#/$defs/${at + 1}` });
    const $defs = Object.fromEntries(Array.from({ length: 400 }, (_, at) => [at, link(at)]));
    $defs[400] = { items: { $ref: "#" } };
    const { verdict } = await built({ ...link(-1), $defs });
    expect(verdict([[]]).kind).toBe("valid");
    expect(verdict(nest(127, (item) => [item], [])).kind).toBe("undecidable");
  });
});
