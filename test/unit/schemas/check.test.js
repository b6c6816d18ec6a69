import { basename } from "node:path";
import { describe, expect, test } from "vitest";
import { sizeWarnings } from "../../../src/compiler/check/sizes.ts";
import { compileSchemas, formatProblems } from "../../../src/compiler/compile.ts";
import { compile, DRAFT_07, digits, messages, nest } from "./support.js";

test("every fault is reported in one run, with its file and line", async () => {
  const { ids, errors, warnings, module } = await compile({
    "__schemaless__.json": {},
    "dangling.json": {
      minLength: -1,
      properties: { a: { $ref: "#/$defs/adress" } },
      $defs: { address: {} },
    },
    "example.json": { properties: { a: { type: "string" } }, examples: [{}, { a: 1 }] },
    "good.json": {},
    "good.schema.json": {},
    "syntax.json": '{\r\n  "a": 1\r\n  "b": 2\r\n}',
  });
  expect(errors.map((e) => [basename(e.file), e.schema_id, e.line, e.message])).toEqual([
    ["__schemaless__.json", "__schemaless__", 1, expect.stringContaining("is reserved")],
    ["dangling.json", "dangling", 2, "/minLength must be >= 0"],
    [
      "dangling.json",
      "dangling",
      5,
      '/properties/a/$ref "#/$defs/adress" leads to no schema; did you mean "#/$defs/address"?',
    ],
    ["good.schema.json", "good", 1, expect.stringMatching(/duplicate: .*good\.json/)],
    ["syntax.json", "syntax", 3, 'Invalid JSON: comma expected, at "b".'],
  ]);
  expect(warnings.map((w) => [basename(w.file), w.line, w.message])).toEqual([
    ["example.json", 9, "/examples/1 does not conform: /a must be string"],
  ]);
  expect(ids).toEqual(["example", "good"]);
  expect(module).toBeUndefined();
});

describe("errors", () => {
  test.each([
    [{ type: "strng" }, /^\/type must be one of .*did you mean "string"\?$/],
    [[], /^The schema must be object or boolean$/],
    [{ items: [{}] }, /for a tuple use prefixItems/],
    [{ properties: { a: { required: true } } }, /^\/properties\/a\/required must be array; list/],
    [{ minimum: 0, exclusiveMinimum: true }, /give the bound itself/],
    [{ multipleOf: 0 }, /^\/multipleOf must be > 0$/],
    [{ minimum: digits("1e9999999999999999") }, /exponent .* too large/],
    [
      { $schema: "http://json-schema.org/draft-03/schema#" },
      /^\/\$schema names a dialect that is not supported/,
    ],
    [{ items: { $schema: DRAFT_07 } }, /^\/items\/\$schema changes the dialect/],
    [{ pattern: "*" }, /^\/pattern is not a JavaScript regular expression/],
    [{ patternProperties: { "(": {} } }, /Unterminated group/],
    [{ $ref: "#" }, /^The schema has a \$ref that leads back/],
    [
      { items: { anyOf: [{ not: { $ref: "#/items" } }] } },
      /^\/items\/anyOf\/0\/not has a \$ref that leads back/,
    ],
    [{ $ref: "https://example.com/a.json" }, /never fetched/],
    [{ $ref: "../other.json" }, /leads outside the schema folder/],
    [{ $ref: "#/toString" }, /leads to no schema/],
    [{ $defs: { unused: { $ref: "gone.json" } } }, /names no file or schema here/],
    [
      { $ref: "#/components/a", components: { a: { minimum: "x" } } },
      /^\/components\/a\/minimum must be number$/,
    ],
    [
      { $defs: { a: { $anchor: "x" }, b: { $anchor: "x", type: "null" } } },
      /repeats the anchor "x"/,
    ],
    [
      { $defs: { a: { $id: "x" }, b: { $id: "x", type: "null" } } },
      /repeats another \$id.*\/\$defs\/a/,
    ],
    [{ "x-echo-confirm": "true" }, /must be true or false/],
    [{ "x-echo-confirm": null }, /must be true or false/],
    [{ schema_id: "a", schema: {} }, /Wrap it as/],
    [{ schemas: {} }, /^\/schemas must be an array/],
    [
      { schemas: [{ schema_id: "", schema: {} }] },
      /^\/schemas\/0\/schema_id must be a non-empty string$/,
    ],
    [{ schemas: [{ schema_id: "a" }] }, /^\/schemas\/0\/schema is required$/],
    [{ schemas: [{ schema_id: "a", schema: { type: 1 } }] }, /^\/schemas\/0\/schema\/type must be/],
    [nest(300, (not) => ({ not }), {}), /nests deeper than 200 levels/],
  ])("case %#", async (schema, expected) => {
    const { errors } = await compile({ "s.json": schema });
    expect(messages(errors)).toEqual([expect.stringMatching(expected)]);
  });

  test("more than a verdict would list", async () => {
    const properties = Object.fromEntries(
      Array.from({ length: 120 }, (_, at) => [at, { type: 1 }]),
    );
    expect((await compile({ "s.json": { items: { properties } } })).errors).toHaveLength(120);
  });

  test("a path that does not exist", async () => {
    const { errors } = await compileSchemas("no/such/folder");
    expect(formatProblems(errors)).toBe(
      "no/such/folder: INVALID_SCHEMA_DEFINITION: There is no such file or folder.",
    );
  });

  test("a file cannot drive the terminal", async () => {
    const { errors } = await compile({ "s.json": { $ref: "\u001b[2J\nok" } });
    expect(formatProblems(errors)).toContain("\\u001b[2J\\u000aok");
  });
});

describe("warnings", () => {
  const warningsOf = async (files) => {
    const { errors, warnings } = await compile(files);
    expect(errors).toEqual([]);
    return messages(warnings);
  };

  test.each([
    [{ requird: ["a"] }, /^\/requird is not a keyword and is ignored; did you mean "required"\?$/],
    [{ items: { tpye: "string" } }, /did you mean "type"/],
    [{ "x-echo-confrim": true }, /did you mean "x-echo-confirm"/],
    [{ items: { "x-echo-confirm": true } }, /ignored below the root/],
    [{ nullable: true }, /add "null" to type/],
    [{ format: "datetime" }, /did you mean "date-time"/],
    [{ $schema: DRAFT_07, prefixItems: [] }, /ignored in draft-07; it belongs to 2020-12/],
    [{ $schema: DRAFT_07, items: { $ref: "#", minItems: 1 } }, /ignored beside \$ref/],
    [{ required: ["a"], additionalProperties: false }, /additionalProperties forbids/],
    [{ $defs: { a: { type: "string", examples: [1] } } }, /^\/\$defs\/a\/examples\/0 does not/],
    [{ examples: "a" }, /^\/examples must be array/],
    [{ items: { description: ["a"] } }, /^\/items\/description must be string/],
    [{ required: ["a", "a"] }, /repeats item 0/],
    // The lookahead keeps these from the linear engine.
    ...["(a+)+", "(\\w+\\s?)*", "(a|aa)+", "(\\w|\\d)*", "(.*,){20}", "([a-z]+){2,30}"].map(
      (repeat) => [{ pattern: `^(?!-)${repeat}$`, maxLength: 100 }, /catastrophically/],
    ),
    [{ patternProperties: { "^(x*)*y(?!z)": false } }, /catastrophically/],
  ])("%j", async (schema, expected) => {
    expect(await warningsOf({ "s.json": { ...schema, minProperties: 1 } })).toEqual([
      expect.stringMatching(expected),
    ]);
  });

  test.each([
    { properties: { requird: { type: "null" } }, "x-owner": "me", default: { requird: 1 } },
    { pattern: "^[a-z0-9]+(?:-[a-z0-9]+)*$" },
    { pattern: "^(?:[^~/]|~0|~1)*$" },
    { pattern: "^(ab|ac|a)+$" },
    { pattern: "^(\\d+\\.){3}\\d+$" },
    { pattern: "(?<!a)\\s+$", maxLength: 200 },
  ])("none for %j", async (schema) => {
    expect(await warningsOf({ "s.json": schema })).toEqual([]);
  });

  test("for a schema that is too large for a model, or a catalog for a Worker", async () => {
    const ofLength = (length) => ({ "s.json": { type: "null", $comment: "a".repeat(length) } });
    const forModel = expect.stringMatching(/too large for a model.* KB/);
    expect(await warningsOf(ofLength(90_000))).toEqual([]);
    expect(await warningsOf(ofLength(150_000))).toEqual([forModel]);
    expect(await warningsOf(ofLength(9_000_000))).toEqual([
      forModel,
      expect.stringMatching(/slows each start.*: s\.$/),
    ]);
    expect(messages(sizeWarnings("schemas", [], "a".repeat(62 * 2 ** 20)))).toEqual([
      expect.stringContaining("would outgrow Cloudflare's size limit"),
    ]);
  });

  test("for what is not loaded", async () => {
    const files = { "app.ts": "", "more/b.json": {}, ".hidden.json": "{", "README.md": "" };
    expect(await warningsOf(files)).toEqual([
      expect.stringContaining("file is not loaded"),
      expect.stringContaining("file is not loaded"),
      expect.stringContaining("folder is not loaded"),
    ]);
    expect(await warningsOf({})).toEqual([expect.stringContaining("no schemas here")]);
  });
});
