// Warnings for parts that no value can pass, and for YAML that reads otherwise than it looks.
import * as fc from "fast-check";
import { expect, test } from "vitest";
import { SEED, schemaIn, value } from "./arbitraries.js";
import { closed, compile, messages, servedBy } from "./support.js";

const string = { type: "string" };
const A = closed({ a: string }, ["a"]);
const B = closed({ b: string }, ["b"]);
const open = (name) => ({ type: "object", properties: { [name]: string } });

const warningsOf = async (files) => {
  const { errors, warnings } = await compile(files);
  expect(errors).toEqual([]);
  return warnings;
};

test.each([
  [{ type: "string", enum: [1, 2, "X"] }, /lists 1, 2, .*put text in quotes/],
  [{ type: "integer", const: "1" }, /remove the quotes/],
  [{ type: "string", enum: ["a", null] }, /add "null" to its type/],
  [{ enum: ["ab", "a"], minLength: 2 }, /lists "a"/],
  [{ allOf: [{ enum: ["a"] }, { enum: ["b"] }] }, /refuses every value/],
  [{ allOf: [string, { type: "number" }] }, /two types/],
  [{ minimum: 5, maximum: 1 }, /no number between/],
  [{ type: "number", exclusiveMinimum: 1, maximum: 1 }, /no number between/],
  [{ type: "integer", exclusiveMinimum: 0, exclusiveMaximum: 1 }, /no integer between/],
  [{ type: "number", minimum: 1, maximum: 4, multipleOf: 5 }, /no multiple of 5/],
  [{ type: "string", minLength: 5, maxLength: 1 }, /minLength of 5 and a maxLength of 1/],
  [{ type: "string", pattern: "^[a-z]+$\n" }, /matches nothing/],
  [{ type: "string", pattern: "/^[a-z]+$/i" }, /without slashes/],
  [{ type: "string", pattern: "^a{3}$", minLength: 4 }, /has a length/],
  [{ type: "string", format: "uuid", maxLength: 32 }, /has a length/],
  [{ type: "string", format: "time", pattern: "^\\d\\d:\\d\\d$" }, /rule each other out/],
  [{ type: "string", allOf: [{ pattern: "^a" }, { pattern: "^b" }] }, /rule each other out/],
  [{ type: "array", minItems: 2, maxItems: 1 }, /minItems of 2/],
  [{ type: "array", prefixItems: [string], items: false, minItems: 2 }, /item 1, which is forb/],
  [{ type: "array", items: string, contains: { type: "null" } }, /must contain an item/],
  [{ type: "array", items: { enum: [1] }, uniqueItems: true, minItems: 2 }, /more unique items/],
  [closed({ a: string }, ["b"]), /requires "b", which additionalProperties forbids$/],
  [{ allOf: [A, B] }, /requires "a", .*with unevaluatedProperties/],
  [{ allOf: [closed({ a: string }), open("b")] }, /has the property "b", which/],
  [{ ...open("a"), required: ["b"], unevaluatedProperties: false }, /requires "b"/],
  [{ type: "object", required: ["A"], propertyNames: { pattern: "^[a-z]" } }, /requires "A"/],
  [{ type: "object", propertyNames: { type: "number" } }, /accepts no property/],
  [{ type: "object", required: ["a", "b"], maxProperties: 1 }, /more properties/],
  [{ ...closed({ a: string }), minProperties: 2 }, /fewer properties/],
  [{ type: "object", required: ["a"], not: { required: ["a"] } }, /has a "not"/],
  [{ oneOf: [{ type: "integer" }, { type: "number" }] }, /oneOf\/0.*use anyOf/],
  [{ type: "string", anyOf: [{ minLength: 1 }, { type: "null" }] }, /anyOf\/1/],
])("%j has one warning, where the cause is", async (part, message) => {
  const schema = closed({ outer: closed({ part }, ["part"]) }, ["outer"]);
  expect(await warningsOf({ "s.json": schema })).toMatchObject([
    { pointer: "/properties/outer/properties/part", message: expect.stringMatching(message) },
  ]);
});

test("a recursion with no way out, and twin branches of a oneOf", async () => {
  const endless = closed({ next: { $ref: "#" } }, ["next"]);
  expect(messages(await warningsOf({ "a.json": endless, "b.json": { oneOf: [A, A] } }))).toEqual([
    expect.stringContaining("without end"),
    expect.stringContaining("oneOf/0"),
    expect.stringContaining("oneOf/1"),
  ]);
});

test.each([
  closed({ a: false, b: { not: {} }, next: { $ref: "#" } }),
  closed({ next: { anyOf: [{ $ref: "#" }, { type: "null" }] } }, ["next"]),
  { oneOf: [{ required: ["a"] }, { required: ["b"] }], not: { required: ["c"] } },
  { allOf: [open("a"), open("b")], unevaluatedProperties: false },
  { allOf: [{ enum: ["a", "b"] }, { const: "a" }] },
  { type: "string", format: "uri", pattern: "\\.png$", maxLength: 20 },
  { type: "string", pattern: "^$|^(?=b)\\bb$" },
  { type: "number", minimum: 0.3, maximum: 0.3, multipleOf: 0.1 },
  { patternProperties: { "^(a+)+$": string }, required: [`${"a".repeat(60)}!`] },
  { patternProperties: { "^x": string }, additionalProperties: false, required: ["xa"] },
])("%j has none", async (schema) => {
  expect(await warningsOf({ "s.json": schema })).toEqual([]);
});

test("a root that is said to accept no value, or none of a type, accepts none", async () => {
  const numRuns = Number(process.env.FUZZ_RUNS ?? 150);
  const schemas = await fc.sample(schemaIn("2020-12"), { seed: SEED, numRuns });
  const values = await fc.sample(value, { seed: SEED, numRuns: 300 });
  const files = Object.fromEntries(schemas.map((schema, at) => [`${at}.json`, schema]));
  const { module, warnings } = await compile(files);
  const served = servedBy(module);
  const claims = warnings.flatMap(({ schema_id, message }) => {
    const [, type] = /^The schema accepts no (\w+): /.exec(message) ?? [];
    return type && type !== "property" ? { schema_id, type, message } : [];
  });
  const isOf = (one, type) =>
    type === "value" ||
    (type === "integer" && Number.isInteger(one)) ||
    (one !== null && type === (Array.isArray(one) ? "array" : typeof one));
  const refuted = claims.filter(({ schema_id, type }) =>
    values.some((one) => isOf(one, type) && served.get(schema_id).accepts(one)),
  );
  expect(claims.length).toBeGreaterThan(0);
  expect(refuted.map((claim) => [claim.message, schemas[claim.schema_id]])).toEqual([]);
}, 600_000);

test.each([
  ["pattern: >\n  ^[a-z]+", /Use >- to drop it/],
  ["const: |\n  done", /Use \|- to drop it/],
  ["pattern: >-\n  ^[a-z]+\n  [0-9]$", /joined with white space/],
  ["enum:\n  - a\n    - b", /joined with white space/],
  ['pattern: "\\bword"', /has a backspace/],
  ['pattern: "\\P"', /turns \\P into another character/],
  ["pattern: '^\\\\d+$'", /stays two backslashes/],
  ["description: Fixes #12 for good\ntype: string", /#12 starts a comment/],
  ["enum:\n  - red\n  - #fff", /#fff starts a comment/],
  ["const: &more text", /&more is read as an anchor/],
  ["{type: string, description: one, or two}", /or two is read as a key with no value/],
  ["enum: [1.9, 1.10]", /1.10 is read as the number 1.1\./],
  ["enum: [abc1, 12e3]", /12e3 is read as the number 12000/],
  ["enum: [NULL, SET]", /NULL is read as null/],
  ["%YAML 1.1\n---\nenum: [SE, NO]", /NO is read as false/],
  ["const: yes", /yes is read as text/],
  ["type: boolean\ndefault: no", /no is read as text/],
  ["type: string\ndefault: 1.0", /1.0 is read as the number 1\./],
  ["type: boolean\nenum: [yes, no]", /write true or false/],
  ["properties:\n  a: {}\n  additionalProperties: false", /move it out of "properties"/],
])("YAML %j is served, with a warning", async (yaml, message) => {
  const { ids, warnings } = await compile({ "s.yaml": yaml });
  expect(ids).toEqual(["s"]);
  expect(warnings).toContainEqual(
    expect.objectContaining({ line: expect.any(Number), message: expect.stringMatching(message) }),
  );
});

test("YAML that reads as it looks has no warning", async () => {
  const yaml = `description: >
  Two
  lines
properties:
  a: { type: number, enum: [0.5, 1.0], default: 1.0 } # a note
  b:
    type: string #short
    description: An answer # with a note
    enum: [yes, no, "1.10"]
    default: no
  c:
    pattern: >-
      ^a b\\.\\\\d$
  d: { pattern: "^\\\\d+$", default: ~ }
  e: { enum: [1, 2.5, true, null, &first a] }
  f: { const: *first }
  pattern: { type: string }`;
  expect(messages(await warningsOf({ "s.yaml": yaml }))).toEqual([]);
});
