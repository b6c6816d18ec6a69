// `check --against`: which edits change what a schema accepts.
import * as fc from "fast-check";
import { expect, test } from "vitest";
import { changesSince } from "../../../src/compiler/compile.ts";
import { objectSchema, objectValue, SEED, schemaIn, value } from "./arbitraries.js";
import { closed, compile, DRAFT_07, messages, servedBy } from "./support.js";

const string = { type: "string" };
const number = { type: "number" };
const tagged = (kind, more) => closed({ kind: { const: kind }, ...more }, ["kind"]);
const tree = (name) => closed({ name, parts: { type: "array", items: { $ref: "#" } } });
const many = (last) => ({
  anyOf: [...Array.from({ length: 250 }, (_, at) => tagged(`k${at}`)), tagged("z", { last })],
});

async function changes(before, after) {
  const [earlier, later] = [await compile({ "s.json": before }), await compile(after)];
  expect([...earlier.errors, ...later.errors]).toEqual([]);
  return messages(changesSince(earlier, later, "schemas"));
}

test.each([
  [
    closed({ a: string, b: number }, ["a", "b"]),
    {
      ...closed({ b: { ...number, default: 1 }, a: { ...string, title: "A" } }, ["b", "a"]),
      deprecated: true,
      "x-echo-status": { headline: "/a" },
    },
  ],
  [closed({ a: string }), { ...closed({ a: { $ref: "#/$defs/a" } }), $defs: { a: string } }],
  [{ type: "string", enum: ["a", "b"] }, { anyOf: [{ const: "b" }, { const: "a" }] }],
  [{ type: ["string", "null"] }, { anyOf: [{ type: "null" }, { ...string, minLength: 0 }] }],
  [{ type: "boolean" }, { enum: [true, false] }],
  [
    { type: "integer", exclusiveMinimum: 0 },
    { type: "integer", minimum: 1 },
  ],
  [{ oneOf: [tagged("a"), tagged("b")] }, { anyOf: [tagged("b"), tagged("a")] }],
  [{ type: "object" }, { type: "object", propertyNames: string, additionalProperties: {} }],
  [
    { type: "object", properties: { a: string, b: number } },
    { allOf: [{ type: "object", properties: { a: string } }, { properties: { b: number } }] },
  ],
  [
    { $schema: DRAFT_07, type: "array", items: [string], additionalItems: false },
    { type: "array", prefixItems: [string], maxItems: 1 },
  ],
  [tree(string), { $ref: "#/$defs/tree", $defs: { tree: tree({ ...string, minLength: 0 }) } }],
  [many(string), many({ ...string, minLength: 0 })],
])("case %# accepts the same payloads", async (before, after) => {
  expect(await changes(before, { "s.json": after })).toEqual([]);
});

test.each([
  [
    closed({ n: number }),
    closed({ n: string }),
    "/n no longer accepts numbers; /n now accepts strings",
  ],
  [closed({ n: number }), closed({ n: { type: "integer" } }), "/n no longer accepts numbers"],
  [closed({ a: string }), closed({ a: string }, ["a"]), "/a is now required"],
  [closed({}), closed({ description: string }), "/description now accepts strings"],
  [closed({ a: string }), { type: "object", properties: { a: string } }, "/* now accepts"],
  [{ enum: ["a"] }, { enum: ["a", "b"] }, 'the payload now accepts "b"'],
  [{ const: { title: "a" } }, { const: { title: "b" } }, 'now accepts {"title":"b"}'],
  [{ ...string, maxLength: 5 }, { ...string, maxLength: 6 }, "maxLength 6, which was 5"],
  [string, { ...string, format: "date" }, "format date"],
  [tree(string), tree(number), "/name no longer accepts strings"],
  [
    { type: "array", items: closed({ a: string }) },
    { type: "array", items: closed({}) },
    "/*/a no",
  ],
  [{ anyOf: [string, { maxLength: 1 }] }, { oneOf: [string, { maxLength: 1 }] }, "the payload"],
  [
    { oneOf: [tagged("a", { n: number }), tagged("b")] },
    { oneOf: [tagged("b"), tagged("a", { n: { ...number, minimum: 0 } })] },
    "/n has the minimum 0",
  ],
  [
    { unevaluatedProperties: false },
    { properties: { a: {} }, unevaluatedProperties: false },
    "evaluated",
  ],
  [many(string), many(number), "/last"],
])("case %# is a change, and its place is named", async (before, after, place) => {
  expect(await changes(before, { "s.json": after })).toEqual([expect.stringContaining(place)]);
});

test("an id that is gone, a part in another file, and a move to Zod", async () => {
  const before = closed({ a: string, b: { enum: ["x", "y"] } }, ["a"]);
  expect(await changes(before, { "t.json": before })).toEqual([
    expect.stringMatching(/"s" is gone/),
  ]);
  const split = {
    "s.json": { $ref: "parts/p.json" },
    "parts/p.json": closed({ a: string }, ["a"]),
  };
  expect(await changes(before, split)).toEqual([expect.stringContaining("/b no longer")]);
  const source = `import { z } from "zod";
    export default z.strictObject({ a: z.string(), b: z.enum(["y", "x"]).default("x") });`;
  expect(await changes(before, { "s.schema.ts": source })).toEqual([]);
});

/** The schema without its nth keyword, counted through all its levels. */
function without(schema, nth) {
  const count = JSON.stringify(schema).split('":').length - 1;
  let at = 0;
  const drop = function (key, member) {
    const isKeyword = key !== "" && !Array.isArray(this) && !/^(\$defs|d)$/.test(key);
    return isKeyword && at++ === nth % count ? undefined : member;
  };
  return JSON.parse(JSON.stringify(schema, drop));
}

test.each([
  ["any", schemaIn("2020-12"), value],
  ["object", objectSchema, objectValue],
])(
  "no edit to %s schemas passes if a value tells the two apart",
  async (_name, schema, sample) => {
    const numRuns = Number(process.env.FUZZ_RUNS ?? 60);
    const edits = await fc.sample(fc.tuple(schema, fc.nat()), { seed: SEED, numRuns });
    const values = await fc.sample(sample, { seed: SEED, numRuns: 300 });
    const folder = (make) =>
      compile(Object.fromEntries(edits.map((edit, at) => [`${at}.json`, make(...edit)])));
    const [earlier, later] = [await folder((one) => one), await folder(without)];
    const changed = new Set(changesSince(earlier, later, "").map(({ schema_id }) => schema_id));
    const [was, is] = [earlier, later].map(({ module }) => servedBy(module));
    const missed = earlier.ids.filter(
      (id) =>
        !changed.has(id) &&
        values.some((one) => was.get(id).accepts(one) !== is.get(id).accepts(one)),
    );
    expect(missed.map((id) => [edits[id][0], without(...edits[id])])).toEqual([]);
    expect(changed.size).toBeLessThan(numRuns);

    const wrapped = await folder((one) => ({ ...one, allOf: [{}, ...(one.allOf ?? [])] }));
    expect(changesSince(earlier, wrapped, "")).toEqual([]);
  },
  600_000,
);
