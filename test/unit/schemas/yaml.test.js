import * as fc from "fast-check";
import { expect, test } from "vitest";
import { stringify } from "yaml";
import { compact } from "../../../src/compiler/read/json-file.ts";
import { parseYaml } from "../../../src/compiler/read/yaml-file.ts";
import { compile, digits, messages, serve } from "./support.js";

function asJson(text) {
  const file = parseYaml(text);
  return compact(file, file.tree, (_, message) => expect.fail(message));
}

const CLEAN = '{"description":"Café\\n🎉","type":"object"}';
const YAML = "# A note\ndescription: |-\n  Café\n  🎉\ntype: object\n";

test.each([
  ["s.yaml", YAML],
  ["s.schema.YML", `\ufeff---\n${YAML}---\n`],
  ["s.yml", YAML.replaceAll("\n", "\r\n")],
  ["s.yml", YAML.replaceAll("\n", "\r")],
  ["s.yaml", Buffer.from(`\ufeff${YAML}`, "utf16le")],
  ["s.yaml", `// A note\n${CLEAN}`],
])("%s is served as the JSON that it stands for, case %#", async (name, content) => {
  expect((await serve({ [name]: content })).get("s").source).toBe(CLEAN);
});

test.each([
  ["[9223372036854775807, 0.10000000000000000001, 1.0, 1e400]", null],
  ["[+1, .5, -.5E+3, 5., 0x1F, 0o17, 00.5]", "[1,0.5,-0.5E+3,5,31,15,0.5]"],
  ["[0xFFFFFFFFFFFFFFFF, !!str 1, ~]", '[18446744073709551615,"1",null]'],
  ["[no, on, 2030-01-31, 12:30, 1_000]", '["no","on","2030-01-31","12:30","1_000"]'],
  ["%YAML 1.1\n---\n[no, 2030-01-31, 1_000.5]", '[false,"2030-01-31",1000.5]'],
  [
    "{b: 1, 200: 1, 1.10: 1, null: 1, __proto__}",
    '{"b":1,"200":1,"1.10":1,"null":1,"__proto__":null}',
  ],
  [
    "[&a {x: 1, y: 1}, &b {y: 2, z: 2}, {x: 3, <<: [*a, *b]}]",
    '[{"x":1,"y":1},{"y":2,"z":2},{"x":3,"y":1,"z":2}]',
  ],
  ['[&a 1, *a, &a 2, *a, {"<<": 1}]', '[1,1,2,2,{"<<":1}]'],
])("%s keeps its meaning", (yaml, json) => {
  expect(asJson(`# YAML\n${yaml}`)).toBe(json ?? yaml.replaceAll(" ", ""));
});

test("any JSON value survives being written as YAML", () => {
  const survives = (value) => {
    const json = JSON.parse(JSON.stringify([value]));
    expect(JSON.parse(asJson(stringify(json)))).toEqual(json);
  };
  fc.assert(fc.property(fc.jsonValue(), survives), { seed: 1, numRuns: 200 });
});

test("a bound is judged by its digits", async () => {
  const { accepts } = (await serve({ "s.yaml": "maximum: 9007199254740993" })).get("s");
  expect(["9007199254740993", "9007199254740994"].map(digits).map(accepts)).toEqual([true, false]);
});

const aliases = Array.from(
  { length: 9 },
  (_, n) => `a${n + 1}: &a${n + 1} [${`*a${n},`.repeat(9)}]`,
);

test.each([
  ["type: object\nproperties:\n\ta: {}", 3, /Invalid YAML: Tabs/],
  ["type: object\nproperties:\n  a:\n    minimum: x", 4, /\/properties\/a\/minimum must be number/],
  ["type: string\ntype: number", 2, /"type" is repeated/],
  ["type: string\n---\ntype: number", 3, /second YAML document/],
  ["type: number\nmaximum: .inf", 2, /\.inf has no form in JSON/],
  ["type: string\nconst: !!binary aGk=", 2, /no form in JSON/],
  ["type: array\nitems: !include a.yaml", 2, /tag: !include/],
  ["type: array\nitems: &a\n  items: *a", 3, /inside its own anchor/],
  ["type: array\nitems: *a", 2, /has no anchor/],
  ["type: array\ntitle: {{name}}", 2, /key must be text/],
  ["type: array\n<<: 1", 2, /only mappings/],
  ["type: [string, null]", 1, /write "null" in quotes/],
  ["title: a\n$ref: #/$defs/a", 2, /starts with # in quotes/],
  ["type: array\nuniqueItems: yes", 2, /write true or false/],
  [`a0: &a0 x\n${aliases.join("\n")}`, 8, /over a million/],
  [`a: ${"[".repeat(201)}${"]".repeat(201)}`, 1, /deeper than 200/],
  ["```yaml\ntype: string\n```", 1, /code fence/],
  ["title:\u00a0a\ntype: string", 1, /U\+00A0/],
  ["items:\n\u00a0\u00a0type: string", 2, /U\+00A0/],
  ['type: number\nminimum: "1.5"', 2, /remove the quotes/],
  ["# Nothing", undefined, /empty/],
])("a fault has its line and cause, case %#", async (content, line, cause) => {
  const { errors } = await compile({ "s.yaml": content }, "s.yaml");
  expect(errors.map((error) => [error.line, error.message])).toEqual([
    [line, expect.stringMatching(cause)],
  ]);
});

test("nesting that exhausts the parser is a fault too", async () => {
  const { errors } = await compile({ "s.yaml": `a: ${"[".repeat(20_000)}` }, "s.yaml");
  expect(errors).toHaveLength(1);
});

test("a number with a leading zero gets a warning", async () => {
  const { warnings } = await compile({ "s.yaml": "enum:\n  - 01234" });
  expect(warnings).toMatchObject([{ line: 2, message: expect.stringContaining("number 1234") }]);
});

test("references lead between YAML and JSON, and into an OpenAPI document", async () => {
  const files = {
    "api.yaml": `openapi: 3.0.3
paths: {/pets: {get: {responses: {200: {description: OK}}}}}
components:
  schemas:
    Pet:
      type: object
      properties:
        name: {type: string, nullable: true}
        age: {$ref: "parts/age.yml"}
        tag: {$ref: tag}`,
    "parts/age.yml": "type: integer",
    "tag.json": { enum: ["a"] },
    "pet.yaml": '$ref: "api.yaml#/components/schemas/Pet"',
    "pets.json": { type: "array", items: { $ref: "pet" } },
  };
  const schemas = await serve(files);
  expect([...schemas.keys()]).toEqual(["pets", "tag", "pet"]);
  const pets = [{ name: null, age: 1, tag: "a" }, { age: "1" }, { tag: "b" }];
  expect(pets.map(schemas.get("pet").accepts)).toEqual([true, false, false]);
  expect(pets.map((pet) => schemas.get("pets").accepts([pet]))).toEqual([true, false, false]);
  expect(messages((await compile(files)).warnings)).toEqual([
    expect.stringContaining("is an OpenAPI document"),
  ]);
});
