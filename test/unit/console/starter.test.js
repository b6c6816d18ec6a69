import { expect, test } from "vitest";
import { fieldsOf } from "../../../src/console/inspector/schema-card.tsx";
import { starterFor } from "../../../src/console/inspector/starter.ts";

const tree = JSON.stringify({
  $ref: "#/$defs/node",
  $defs: {
    node: {
      type: "object",
      required: ["kind", "at"],
      properties: {
        kind: { enum: ["leaf", 2], description: "What it is." },
        at: { type: "string", format: "date" },
        children: { type: "array", items: { $ref: "#/$defs/node" } },
      },
    },
  },
});

test("lists the fields behind a $ref", () => {
  expect(fieldsOf(tree)).toEqual([
    { name: "kind", type: '"leaf" | 2', isRequired: true, description: "What it is." },
    { name: "at", type: "string (date)", isRequired: true, description: "" },
    { name: "children", type: "object[]", isRequired: false, description: "" },
  ]);
});

test.each([
  ["the first example, digit for digit", '{"examples":[{"n":1e400},{}]}', '{"n":1e400}'],
  ["the first example that conforms", '{"type":"array","examples":["urgent",["a"]]}', '["a"]'],
  ["a sample where no example conforms", '{"type":"array","examples":["urgent"]}', "[]"],
  [
    "a property's example only if it conforms",
    '{"required":["a"],"properties":{"a":{"$ref":"#/$defs/a","examples":[0,7]}},"$defs":{"a":{"minimum":5}}}',
    '{"a":7}',
  ],
  ["no default that does not conform", '{"type":"string","default":null}', '"text"'],
  ["an example in the server's formats", '{"format":"byte","examples":["!","YQ=="]}', '"YQ=="'],
  [
    "an example in draft-04",
    '{"$schema":"http://json-schema.org/draft-04/schema#","minimum":5,"exclusiveMinimum":true,"examples":[5,6]}',
    "6",
  ],
  [
    "no example that it cannot judge",
    '{"type":"string","pattern":"(?i)a","examples":["b"]}',
    '"text"',
  ],
  ["the required fields", tree, '{"kind":"leaf","at":"2026-01-31"}'],
  ["an object for a boolean schema", "true", "{}"],
  [
    "a bounded value for an endless schema",
    '{"required":["a"],"properties":{"a":{"$ref":"#"}}}',
    '{"a":{"a":{"a":{"a":{}}}}}',
  ],
])("starts from %s", (_, schema, expected) => {
  expect(starterFor(schema)).toBe(expected);
});
