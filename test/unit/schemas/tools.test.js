import Ajv from "ajv/dist/2020.js";
import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { toolNames } from "../../../src/compiler/generate/tools/names.ts";
import { MOST_TOOL_BYTES } from "../../../src/compiler/generate/tools/payload.ts";
import { ANY_VALUE } from "../../../src/echo/portable.ts";
import { DIALECTS } from "../../suite/translate.js";
import { portabilityFaults } from "../../support/portable.js";
import { objectSchema, objectValue, SEED, schemaIn, value } from "./arbitraries.js";
import { built, closed, compile, digits, nest } from "./support.js";

const RUNS = Number(process.env.FUZZ_RUNS ?? 80);
const STRING = { type: "string" };

const asTool = (payload) => closed({ payload }, ["payload"]);
const validator = (schema) => new Ajv({ strict: false, validateFormats: false }).compile(schema);
const advertised = async (schema) => (await built(schema)).tool.payload;

const inDialect = ([dialect, $schema]) => [
  dialect,
  schemaIn(dialect).map((body) => ({ $schema, ...body })),
  value,
];

test.each([...Object.entries(DIALECTS).map(inDialect), ["objects", objectSchema, objectValue]])(
  "a tool's schema is portable, and accepts whatever the real one accepts: %s",
  { timeout: 60_000 + RUNS * 100 },
  async (_name, schemas, sampleValue) => {
    const seen = { accepted: 0, refusedByBoth: 0 };
    const values = fc.array(sampleValue, { minLength: 60, maxLength: 60 });
    await fc.assert(
      fc.asyncProperty(schemas, values, async (schema, samples) => {
        const { accepts, tool } = await built(schema);
        expect(portabilityFaults(asTool(tool.payload))).toEqual([]);
        const toolAccepts = validator(tool.payload);
        for (const sample of samples) {
          if (accepts(sample)) {
            expect(toolAccepts(sample), JSON.stringify(sample)).toBe(true);
            seen.accepted++;
          } else if (!toolAccepts(sample)) seen.refusedByBoth++;
        }
      }),
      { seed: SEED, numRuns: RUNS, endOnFailure: true },
    );
    expect(Math.min(seen.accepted, seen.refusedByBoth)).toBeGreaterThan(RUNS);
  },
);

test("the schema of any value is portable, and accepts any value", async () => {
  expect(portabilityFaults(asTool(ANY_VALUE))).toEqual([]);
  const accepts = validator(ANY_VALUE);
  await fc.assert(
    fc.property(fc.jsonValue(), (json) => accepts(json)),
    { seed: SEED },
  );
  expect(accepts(nest(100, (inner) => [inner], null))).toBe(true);
});

test.each([
  [{ type: ["string", "null"] }, /not one name/],
  [{ type: "array" }, /no items/],
  [{ description: "Anything" }, /has no type/],
  [{ $ref: "#" }, /keyword \$ref/],
  [{ type: "object", additionalProperties: {} }, /empty schema/],
  [{ type: "integer", enum: [1] }, /enum/],
  [{ type: "string", anyOf: [STRING, STRING] }, /beside anyOf/],
])("the providers' rules find fault with %j", (payload, fault) => {
  expect(portabilityFaults(asTool(payload))).toContainEqual(expect.stringMatching(fault));
});

describe("a tool's schema", () => {
  test("is the real one where providers take that", async () => {
    const schema = {
      description: "A step",
      ...closed(
        {
          kind: { type: "string", enum: ["a", "b"], description: "Which" },
          slug: { type: "string", pattern: "^[a-z]+$", maxLength: 9 },
          at: { type: "string", format: "date-time" },
          scores: { type: "array", items: { type: "number", minimum: 0 }, minItems: 1 },
          extra: { type: "object", additionalProperties: true },
          labels: { type: "object", additionalProperties: STRING },
        },
        ["kind"],
      ),
    };
    expect(await advertised(schema)).toEqual(schema);
  });

  test.each([
    [{ type: ["string", "null"] }, { anyOf: [STRING, { type: "null" }] }],
    [{ oneOf: [{ const: "a" }, { const: "b" }] }, { type: "string", enum: ["a", "b"] }],
    [{ anyOf: [{ not: {} }, STRING] }, STRING],
    [{ enum: [3, 1] }, { type: "integer", minimum: 1, maximum: 3, description: "One of 3, 1." }],
    [
      { type: "integer", exclusiveMinimum: 0 },
      { type: "integer", minimum: 1 },
    ],
    [
      { type: "number", description: "Price", exclusiveMinimum: 0, multipleOf: 0.01 },
      { type: "number", minimum: 0, description: "Price. Greater than 0. A multiple of 0.01." },
    ],
    [
      { type: "integer", maximum: digits("9223372036854775807") },
      { type: "integer", description: "At most 9223372036854775807." },
    ],
    [
      { type: "string", format: "date", pattern: "^(?!0)" },
      { type: "string", description: 'Format: date, such as "2030-01-31". Matches /^(?!0)/.' },
    ],
    [
      { $ref: "#/$defs/a", description: "Near", $defs: { a: { ...STRING, description: "Far" } } },
      { ...STRING, description: "Near" },
    ],
    [
      { type: "array", prefixItems: [STRING, { type: "integer" }], items: false },
      {
        type: "array",
        items: { anyOf: [STRING, { type: "integer" }] },
        maxItems: 2,
        description: expect.stringContaining("In order: string, integer."),
      },
    ],
    [
      {
        type: "object",
        allOf: [{ properties: { a: STRING } }],
        oneOf: ["b", "c"].map((name) => ({ properties: { [name]: STRING }, required: [name] })),
        unevaluatedProperties: false,
      },
      { anyOf: ["b", "c"].map((name) => closed({ a: STRING, [name]: STRING }, [name])) },
    ],
    [
      { ...STRING, not: { const: "a" } },
      { ...STRING, description: expect.stringContaining("get_schema") },
    ],
  ])("restates %j", async (schema, expected) => {
    expect(await advertised(schema)).toEqual(expected);
  });

  test("keeps a property named __proto__", async () => {
    const { properties } = await advertised(closed({ ["__proto__"]: STRING }));
    expect(Object.keys(properties)).toEqual(["__proto__"]);
  });

  test("leaves a recursive part open after two levels", async () => {
    const { properties } = await advertised(closed({ next: { $ref: "#" } }));
    expect(properties.next.additionalProperties).toBe(false);
    expect(properties.next.properties.next).toMatchObject({ additionalProperties: true });
  });

  const fanOut = (at) => [
    at,
    closed(
      Object.fromEntries([..."abcdefgh"].map((name) => [name, { $ref: `#/$defs/${at + 1}` }])),
    ),
  ];
  const many = (length, make) => Array.from({ length }, (_, at) => make(at));
  test.each([
    [
      "references",
      { $ref: "#/$defs/0", $defs: { ...Object.fromEntries(many(30, fanOut)), 30: STRING } },
    ],
    [
      "unions",
      {
        allOf: many(30, (at) => ({ anyOf: [{ required: [`a${at}`] }, { required: [`b${at}`] }] })),
      },
    ],
    ["values", { enum: many(9000, (at) => `value ${at}`) }],
    ["properties", closed(Object.fromEntries(many(3000, (at) => [`p${at}`, STRING])))],
    ["words", { type: "object", description: "word ".repeat(20_000) }],
    ["levels", nest(40, (a) => closed({ a }), STRING)],
  ])("stays small and portable with very many %s", async (_name, schema) => {
    const payload = await advertised(schema);
    expect(JSON.stringify(payload).length).toBeLessThanOrEqual(MOST_TOOL_BYTES);
    expect(portabilityFaults(asTool(payload))).toEqual([]);
  });
});

test.each([
  [closed({ a: STRING }), []],
  [{ type: "object", properties: { a: STRING } }, [/^ is an open object/]],
  [closed({ a: { type: "object" } }), [/^\/a is an object with free keys/]],
  [closed({ a: {}, b: { type: "array" } }), [/^\/a can be of any type/, /^\/b\/\* can be of any/]],
  [closed({ a: { $ref: "#" } }), [/^\/a\/a is recursive/]],
  [{ anyOf: [closed({ a: STRING }), STRING] }, [/^\/a is optional inside a union/]],
  [{ anyOf: [closed({ a: { type: ["string", "null"] } }), STRING] }, []],
])("what keeps %j from strict mode", async (schema, expected) => {
  const [{ strict, obstacles }] = (await compile({ "s.json": schema })).tools;
  expect(obstacles.map(({ path, message }) => `${path} ${message}`)).toEqual(
    expected.map((pattern) => expect.stringMatching(pattern)),
  );
  expect(strict).toBe(expected.length === 0);
});

describe("tools' names", () => {
  test("follow their ids", () => {
    expect(toolNames(["task-result-v1", "a.b/🎉"])).toEqual(["echo_task_result_v1", "echo_a_b__"]);
  });

  test("are unique, short, and the same in any order", async () => {
    const id = fc.string({
      unit: fc.constantFrom("a", "-", "_", "é", "b".repeat(30)),
      maxLength: 3,
    });
    await fc.assert(
      fc.property(fc.uniqueArray(id), (ids) => {
        const names = toolNames(ids);
        expect(new Set(names).size).toBe(ids.length);
        for (const name of names) expect(name).toMatch(/^echo_\w{0,43}$/);
        expect(toolNames(ids.toReversed()).toReversed()).toEqual(names);
      }),
      { seed: SEED },
    );
  });

  test("do not give way to an id that imitates a hash", () => {
    const [, hashed] = toolNames(["a_b", "a-b"]);
    const names = toolNames(["a_b", "a-b", hashed.slice("echo_".length)]);
    expect(names).toEqual(["echo_a_b", expect.stringMatching(/^echo_a_b_\w{8}$/), hashed]);
    expect(names[1]).not.toBe(hashed);
  });
});
