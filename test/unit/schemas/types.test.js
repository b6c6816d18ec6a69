import { readFileSync } from "node:fs";
import { stripTypeScriptTypes } from "node:module";
import { join } from "node:path";
import * as fc from "fast-check";
import { expect, test } from "vitest";
import { z } from "zod";
import { PACKAGE_ROOT } from "../../../src/cli/paths.ts";
import { examine } from "../../../src/compiler/folder.ts";
import { typesSource } from "../../../src/compiler/generate/types/source.ts";
import { SEED, schemaIn, value } from "./arbitraries.js";
import { digits, nest, serve, typeCheck, withFolder } from "./support.js";

const RUNS = Number(process.env.FUZZ_RUNS ?? 60);

const listOf = (entries) => ({
  "all.json": { schemas: entries.map(([schema_id, schema]) => ({ schema_id, schema })) },
});

async function generate(files) {
  const { schemas, errors } = await withFolder(files, examine);
  expect(errors).toEqual([]);
  const types = typesSource(schemas);
  const body = stripTypeScriptTypes(types.source).replace(/^(import .*|export )/gm, "");
  return { ...types, schemas: new Function("z", `${body}; return schemas;`)(z) };
}

const zodFor = async (schema) => (await generate({ "s.json": schema })).schemas.s;

/** Every random schema with the random values that the server accepts for it. */
async function randomCases() {
  const entries = (await fc.sample(schemaIn("2020-12"), { seed: SEED, numRuns: RUNS })).map(
    (s, at) => [`r${at}`, s],
  );
  const served = await serve(listOf(entries));
  const values = await fc.sample(value, { seed: SEED, numRuns: 100 });
  return { entries, accepted: (id) => values.filter(served.get(id).accepts) };
}

test("parsing injects nothing, strips nothing and keeps the order", async () => {
  const schema = await zodFor({
    type: "object",
    properties: {
      a: { default: 1 },
      b: { type: "object", properties: { c: { type: "string", default: "" } } },
    },
  });
  const text = '{"z":1,"b":{"__proto__":{"x":1},"y":2}}';
  expect(JSON.stringify(schema.parse(JSON.parse(text)))).toBe(text);
});

test.each([
  [{ type: "integer" }, [2 ** 60], [0.5]],
  [{ type: "integer", exclusiveMaximum: digits("9007199254740993") }, [2 ** 53], [2 ** 54]],
  [{ type: "string", maxLength: 1, pattern: "^\\p{So}$" }, ["🎉"], ["a"]],
  [{ type: "string", format: "email" }, ['"a b"@localhost'], [1]],
  [
    { type: "object", properties: { toString: { type: "string" } } },
    [{}, { constructor: 1 }],
    [[]],
  ],
  [
    { type: "object", required: ["a"], additionalProperties: { type: "null" } },
    [{ a: null }],
    [{}, { a: 1 }],
  ],
  [
    { type: "array", prefixItems: [{ type: "string" }, { const: 1 }], items: false, minItems: 1 },
    [["a"], ["a", 1]],
    [[], ["a", 2], ["a", 1, 1]],
  ],
  [{ type: "array", items: { $ref: "#" } }, [[[[]]]], [[[1]]]],
  [
    { allOf: [{ type: "object", additionalProperties: false }, { type: "object" }] },
    [{}],
    [{ a: 1 }],
  ],
  [{ enum: [{ a: 1 }, "a", null] }, [{ a: 1 }, "a", null], ["b", 1]],
])("%j", async (schema, valid, invalid) => {
  const parser = await zodFor(schema);
  expect(valid.map((sample) => parser.parse(sample))).toEqual(valid);
  expect(invalid.filter((sample) => parser.safeParse(sample).success)).toEqual([]);
});

test("an issue has the path of its fault", async () => {
  const parser = await zodFor({ type: "array", items: { type: "string" } });
  expect(parser.safeParse(["a", 1]).error.issues).toMatchObject([{ path: [1] }]);
});

test("what only the server enforces is named", async () => {
  const { unenforced } = await generate({
    "loose.json": {
      items: { $ref: "#/$defs/a" },
      uniqueItems: true,
      $defs: { a: { not: { const: 1 }, format: "uri" } },
    },
    "whole.json": { type: "string", minLength: 1 },
  });
  expect(unenforced).toEqual([{ id: "loose", keywords: ["format", "not", "uniqueItems"] }]);
});

test("Zod accepts whatever the server accepts", { timeout: 60_000 + RUNS * 100 }, async () => {
  const { entries, accepted } = await randomCases();
  const { schemas } = await generate(listOf(entries));
  const pairs = entries.flatMap(([id, schema]) =>
    accepted(id).map((sample) => ({ id, schema, sample })),
  );
  expect(pairs.length).toBeGreaterThan(RUNS);
  const rejected = pairs.find(({ id, sample }) => schemas[id].safeParse(sample).data !== sample);
  expect(JSON.stringify(rejected)).toBeUndefined();
});

test("the file passes strict tsc, and its types admit what the server accepts", {
  timeout: 60_000 + RUNS * 100,
}, async () => {
  const { entries, accepted } = await randomCases();
  const odd = [
    "1st",
    "a-b",
    "a_b",
    "a b",
    "订单",
    "__proto__",
    "EchoPayloads",
    "Number",
    "Array",
    "z",
    '"*/\n',
  ];
  const { source, schemas } = await generate({
    ...listOf([...entries, ...odd.map((id) => [id, { description: `${id} */`, type: "integer" }])]),
    "tuples.json": {
      prefixItems: [{ prefixItems: [{ $ref: "#" }] }],
      items: { items: { $ref: "#" } },
    },
    "plan.json": readFileSync(join(PACKAGE_ROOT, "test/fixtures/schemas/pydantic-plan.json")),
  });
  expect(Object.keys(schemas)).toEqual(expect.arrayContaining(odd));
  const uses = `import { type EchoPayloads, type Plan, schemas } from "./types.js";
    export const plan: Plan = schemas.plan.parse({});
    export const urls: string[] = plan.steps.flatMap((step) => (step.kind === "fetch" ? step.url : []));
    // @ts-expect-error
    export const wrong: EchoPayloads["a-b"] = "text";
    ${entries.map(([id]) => `export const ${id}: EchoPayloads["${id}"][] = ${JSON.stringify(accepted(id).slice(0, 8))};`).join("\n")}`;

  expect(await typeCheck({ "types.ts": source, "uses.ts": uses })).toBe("");
});

test("the file passes tsc however wide or deep a schema is", async () => {
  const many = (length, make) => Array.from({ length }, (_, at) => make(at));
  const typeless = (at) => ({ properties: { [`p${at}`]: { type: "string" } } });
  const either = (at) => ({
    anyOf: ["a", "b", "c"].map((name) => ({ type: "object", required: [`${name}${at}`] })),
  });
  const { source, schemas } = await generate({
    "inline.json": { allOf: many(12, typeless) },
    "named.json": {
      type: "object",
      allOf: many(12, (at) => ({ $ref: `#/$defs/${at}` })),
      $defs: { ...many(12, typeless) },
    },
    "chained.json": {
      $ref: "#/$defs/0",
      $defs: { ...many(30, (at) => ({ ...typeless(at), $ref: `#/$defs/${at + 1}` })), 30: {} },
    },
    "unions.json": { allOf: many(20, either) },
    "values.json": { allOf: many(3, (n) => ({ enum: many(400, (at) => at + n) })), ...typeless(0) },
    "deep.json": nest(90, (a) => ({ type: "object", properties: { a } }), {}),
    "lists.json": nest(190, (items) => ({ type: "array", items }), {}),
    "tuple.json": { prefixItems: many(300, typeless) },
    "wide.json": { anyOf: many(1500, (at) => ({ type: "object", ...typeless(at) })) },
  });
  const uses = `import type { Inline } from "./types.js";
    export const right: Inline[] = [{ p11: "a" }, 1];
    // @ts-expect-error
    export const wrong: Inline = { p11: 1 };`;
  expect(await typeCheck({ "types.ts": source, "uses.ts": uses })).toBe("");
  expect([{ p11: 1 }, { p11: "a" }].map((v) => schemas.inline.safeParse(v).success)).toEqual([
    false,
    true,
  ]);
});
