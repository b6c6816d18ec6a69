import { describe, expect, test } from "vitest";
import { nearest } from "../../../src/echo/verdict/nearest.ts";
import { built, closed, digits, faults } from "./support.js";

const object = (properties, required = Object.keys(properties)) => closed(properties, required);
const string = { type: "string" };

test.each([
  [string, 1, ["must be string"]],
  [{ type: ["integer", "null"] }, 0.5, ["must be integer or null"]],
  [{ type: "string", enum: ["start", "failed"] }, 1, ['must be one of "start", "failed"']],
  [
    { enum: ["start", "failed"] },
    "Fail",
    ['must be one of "start", "failed"; did you mean "failed"?'],
  ],
  [{ const: digits("9007199254740993") }, 1, ["must be 9007199254740993"]],
  [{ exclusiveMaximum: digits("1e400") }, digits("1e400"), ["must be < 1e400"]],
  [{ multipleOf: 0.5, minimum: 1 }, 0.2, ["must be >= 1", "must be a multiple of 0.5"]],
  [{ maxLength: 1 }, "🎉🎉", ["must have at most 1 character, not 2"]],
  [{ maxLength: 5, pattern: "^a" }, "b", ["must match the pattern ^a"]],
  [{ format: "date" }, "today", ['must be a valid date, such as "2030-01-31"']],
  [{ minProperties: 2 }, {}, ["must have at least 2 properties, not 0"]],
  [
    { uniqueItems: true },
    [{ a: 1, b: 2 }, 1, { b: 2, a: 1 }],
    ["/2 repeats item 0; items must be unique"],
  ],
  [
    { prefixItems: [string], items: false },
    [1, 2],
    ["/0 must be string", "/1 is not allowed; remove it"],
  ],
  [{ contains: string }, [1], ['must have at least 1 item matching {"type":"string"}']],
  [{ not: { required: ["a"] } }, { a: 1 }, ['must not match {"required":["a"]}']],
  [{ dependentRequired: { a: ["b"] } }, { a: 1 }, ['/b is required when "a" is present']],
  [
    { propertyNames: { pattern: "^a" } },
    { b: 1 },
    ["/b has a name that must match the pattern ^a"],
  ],
  [{ additionalProperties: string }, { "a/b~": 1 }, ["/a~1b~0 must be string"]],
  [object({ a: string }, []), { zzz: 1 }, ['/zzz is not an allowed property; allowed: "a"']],
  [
    object({ stage: string }),
    { stge: "a" },
    [
      "/stage is required and must be string",
      '/stge is not an allowed property; did you mean "stage"?',
    ],
  ],
  [
    { allOf: [{ properties: { name: string, size: string } }], unevaluatedProperties: false },
    { name: 1, sise: "a" },
    ['/sise is not an allowed property; did you mean "size"?', "/name must be string"],
  ],
  [
    JSON.parse('{"if":{"required":["a"]},"then":{"required":["b"]}}'),
    { a: 1 },
    ['/b is required, given {"required":["a"]}'],
  ],
])("%j on %j", async (schema, value, expected) => {
  expect(await faults(schema, value)).toEqual(expected);
});

describe.each(["anyOf", "oneOf"])("%s reports the branch that was meant", (union) => {
  const tagged = {
    [union]: [{ $ref: "#/$defs/search" }, { $ref: "#/$defs/fetch" }, { type: "null" }],
    $defs: {
      search: object({ kind: { const: "search" }, query: string, mode: { enum: ["a", "b"] } }),
      fetch: object({ kind: { const: "fetch" }, url: string }),
    },
  };
  const of = (...branches) => ({ [union]: branches });

  test.each([
    [
      "by its tag",
      tagged,
      { kind: "search", query: 1, mode: "c" },
      ["/query must be string", '/mode must be one of "a", "b"'],
    ],
    [
      "when no tag fits",
      tagged,
      { kind: "serch" },
      ['/kind must be one of "search", "fetch"; did you mean "search"?'],
    ],
    [
      "when the tag is missing",
      tagged,
      {},
      ['/kind is required and must be one of "search", "fetch"'],
    ],
    ["when no type fits", tagged, 1, ["must be object or null"]],
    [
      "by its type",
      of({ type: "null" }, { ...string, minLength: 2 }),
      "a",
      ["must have at least 2 characters, not 1"],
    ],
    [
      "by its keys",
      of(object({ a: string }), object({ b: string, c: string })),
      { b: 1, c: 1 },
      ["/b must be string", "/c must be string"],
    ],
    [
      "by its faults",
      of({ items: string }, { items: { type: "number" } }),
      [1, 2, "a"],
      ["/2 must be number"],
    ],
    [
      "of constants",
      of({ const: "a" }, of({ const: "b" }, { type: "null" })),
      1,
      ['must be one of "a", "b" or null'],
    ],
    [
      "past a branch that takes nothing",
      of(of({ not: {} }, string), { type: "null" }),
      3,
      ["must be string or null"],
    ],
    [
      "with the values that stand beside a pattern",
      of({ enum: ["small", "large"] }, { pattern: "^[0-9]+px$" }),
      "smal",
      [
        'must meet one of these: (1) must be one of "small", "large"; did you mean "small"?; or (2) must match the pattern ^[0-9]+px$',
      ],
    ],
    [
      "without values of another type",
      of({ const: "auto" }, { type: "number", minimum: 0 }),
      -1,
      ["must be >= 0"],
    ],
    [
      "or the choice, when none is likelier",
      of({ required: ["id", "a"] }, { required: ["id", "b"] }),
      {},
      ["/id is required", "must meet one of these: (1) /a is required; or (2) /b is required"],
    ],
  ])("%s", async (_name, schema, value, expected) => {
    expect(await faults(schema, value)).toEqual(expected);
  });
});

const ITSELF = "itself, with no quotes or other text around it";

test.each([
  [{ type: "array" }, "[]", `must be array, but text arrived; send the array ${ITSELF}`],
  [{ type: "object" }, "done", `must be object, but text arrived; send the object ${ITSELF}`],
  [
    { anyOf: [{ type: "array" }, { type: "null" }] },
    "[1,]",
    `must be array or null, but text arrived that is not valid JSON from character 4, at "]"; send the array ${ITSELF}`,
  ],
  [{ type: "integer" }, "12", "must be integer, but text arrived; send it without quotes"],
  [{ enum: [1, 2] }, "1", "must be one of 1, 2, but text arrived; send it without quotes"],
  [{ type: "boolean" }, "1", "must be boolean, but text arrived"],
  [{ enum: ["a", 1] }, "[]", 'must be one of "a", 1'],
])("text in place of %j, %s, is called text", async (schema, text, expected) => {
  expect(await faults(schema, text)).toEqual([expected]);
});

describe("an empty value", () => {
  const ADVICE = "is optional, so leave it out if you have nothing to put there";

  test.each([
    [{ minLength: 1 }, ""],
    [{ format: "uri" }, " "],
    [{ enum: ["x"] }, ""],
    [{ type: "number" }, ""],
    [{ minItems: 1 }, []],
    [{ minProperties: 1 }, {}],
    [{ required: ["b"] }, {}],
  ])("that fails %j is to be left out, unless it is required", async (schema, a) => {
    expect(await faults(object({ a: schema }, []), { a })).toEqual([
      expect.stringContaining(ADVICE),
    ]);
    expect(await faults(object({ a: schema }), { a })).toEqual([
      expect.not.stringContaining(ADVICE),
    ]);
  });

  test("is not to be left out where a condition requires it", async () => {
    const schema = { properties: { a: { minLength: 1 } }, dependentRequired: { b: ["a"] } };
    expect(await faults(schema, { a: "", b: 1 })).toEqual([
      "/a must have at least 1 character, not 0",
    ]);
  });
});

describe("a null", () => {
  const ADVICE =
    "not null; it is optional, so leave it out, or give it a value if your tool requires one";

  test("is to be left out only where the property is optional", async () => {
    const step = object({ a: string, b: string, c: { enum: ["x"] } }, ["a"]);
    expect(await faults({ items: step }, [{ a: null, b: null, c: null }, null])).toEqual([
      "/0/a must be string",
      `/0/b must be string, ${ADVICE}`,
      `/0/c must be "x", ${ADVICE}`,
      "/1 must be object",
    ]);
  });

  test.each([
    [{ allOf: [{ required: ["a"] }] }],
    [{ anyOf: [{ required: ["a"] }, { required: ["b"] }] }],
    [{ minProperties: 1 }],
  ])("gets no such advice where %j needs the property", async (rule) => {
    expect(await faults({ properties: { a: string }, ...rule }, { a: null })).toEqual([
      "/a must be string",
    ]);
  });
});

test.each([
  ["uri", "https://example.com/München", 'percent-encode "ü" as %C3%BC'],
  [
    "uri",
    "https://example.com/a b[1]",
    'percent-encode " " as %20, and percent-encode "[" as %5B, and percent-encode "]" as %5D',
  ],
  ["uri", "https://münchen.example/", "write the host in its ASCII (xn--) form"],
  ["uri", "example.com/a", "start with a scheme such as https://"],
  ["uri-reference", "100%", 'percent-encode "%" as %25'],
  ["iri", "https://example.com/é é", 'percent-encode " " as %20'],
  ["uri-template", "/{user-id}", `a variable's name cannot hold "-"`],
  ["date", " 2030-01-31", "remove the white space around it"],
  ["date", "2030-02-30", "the calendar has no such day"],
  ["date", "2030-1-5", "give month and day two digits each"],
  ["date", "31/01/2030", "write the year first, then month and day"],
  ["date", "2030-01-31T09:30:00Z", "leave out the time"],
  ["date-time", "2030-01-31", "add a time and an offset"],
  ["date-time", "2030-01-31T09:30:00.5", "add Z or an offset such as +01:00"],
  [
    "date-time",
    "2030-01-31 09:30Z",
    "put T, not a space, between date and time, and add the seconds",
  ],
  ["date-time", "2030-01-31T09:30:00+0100", "write the offset as in +01:00"],
  ["date-time", "2030-02-30T09:30:00Z", "the calendar has no such day"],
  ["time", "9:30:00Z", "give the hour two digits"],
  ["duration", "PT1.5H", "use whole numbers, with a smaller unit for the fraction"],
  ["duration", "PT1.5S", "round to whole seconds, since there is no smaller unit"],
  ["duration", "PT500MS", "give milliseconds as whole seconds, since there is no smaller unit"],
  ["duration", "P1.5W", "give a fraction of weeks as whole days and hours"],
  ["duration", "P1D2H", "put T before hours, minutes and seconds"],
  ["duration", "PT1H30S", "add 0M, since no unit between two others is left out"],
  ["email", "A <a@example.com>", "give the address alone"],
  ["email", "a@example.com, b@example.com", "give one address"],
  ["email", "josé@example.com", 'use only ASCII, not "é"'],
  ["hostname", "https://example.com/", "leave out the scheme, port and path"],
  ["hostname", "a_b.example", '"_" is not allowed in it'],
  ["ipv4", "192.0.2.256", "no part is over 255"],
  ["ipv6", "[::1]:80", "remove the brackets and any port"],
  ["uuid", "3f2b8c1e9d4a4e6f8a7b5c0d1e2f3a4b", "add the hyphens"],
  ["json-pointer", "#/a", 'remove the "#"'],
  ["regex", "(?P<a>b)", "write (?<name>…) for a named group"],
  ["byte", "ZWNobw", 'pad it with "=" to a multiple of 4 characters'],
])("a near miss of %s, %s, gets its cause", async (format, text, cause) => {
  const [fault] = await faults({ format }, text);
  expect(fault.slice(fault.indexOf('"; ') + 3)).toBe(cause);
});

test("oneOf names the two branches that both match", async () => {
  expect(
    await faults({ oneOf: [{ required: ["a"] }, { required: ["b"] }] }, { a: 1, b: 1 }),
  ).toEqual([
    'must match only one alternative, not both {"required":["a"]} and {"required":["b"]}',
  ]);
});

test.each([
  ["items", { items: { $ref: "#/$defs/s" }, $defs: { s: string } }, Array(400_000).fill(0)],
  ["repeats", { uniqueItems: true }, Array(400_000).fill(0)],
  ["unevaluated items", { unevaluatedItems: false }, Array(400_000).fill(0)],
  ["keys", object({}), Object.fromEntries(Array.from({ length: 60_000 }, (_, at) => [at, 0]))],
  [
    "a huge key",
    { additionalProperties: { items: string } },
    { ["k".repeat(900_000)]: Array(99).fill(0) },
  ],
])("a huge payload gets 50 short details: %s", async (_name, schema, value) => {
  const { details } = (await built(schema)).verdict(value);
  expect(details).toHaveLength(50);
  expect(JSON.stringify(details).length).toBeLessThan(60_000);
});

test.each([
  ["zenlix-agent-stage", ["zenlix-agent-stage-v1"]],
  ["TASK_RESULT_V1", ["task-result-v1", "task-result-v2"]],
  ["outline", ["report-outline-v1"]],
  ["weather", []],
  ["", []],
  ["task".repeat(1_000_000), []],
])("nearest, case %#", (word, expected) => {
  const ids = ["report-outline-v1", "task-result-v2", "task-result-v1", "zenlix-agent-stage-v1"];
  expect(nearest(word, ids, 3)).toEqual(expected);
});
