import { expect, test } from "vitest";
import { isOfKind, kindFromText, kindToText } from "../../../src/console/overview/fault-kind.ts";
import { schemaAt } from "../../../src/console/overview/schema-at.ts";
import { percent } from "../../../src/ui/format.ts";
import { Guide } from "../../../src/ui/schema/guide.ts";

const guide = Guide.of({
  description: "Root.",
  allOf: [{ $ref: "#" }],
  properties: {
    "a/b": { $ref: "#/$defs/node", description: "Beside the reference." },
    maybe: { anyOf: [{ $ref: "#kind" }, { type: "null" }] },
    map: { additionalProperties: { type: "integer", description: "A count." } },
    coded: { patternProperties: { "^x": {} } },
    far: { $ref: "other.json" },
    bare: true,
  },
  $defs: {
    node: { description: "A node.", properties: { kids: { items: { $ref: "#/$defs/node" } } } },
    kind: { $anchor: "kind", enum: ["a", 1], description: "A kind." },
  },
});

test.each([
  ["", { found: "yes", description: "Root." }],
  ["/a~1b", { found: "yes", description: "Beside the reference." }],
  ["/a~1b/kids/*/kids/*", { found: "yes", description: "A node." }],
  ["/maybe", { found: "yes", description: "A kind.", expects: '"a" | 1' }],
  ["/map/any", { found: "yes", description: "A count.", expects: "integer" }],
  ["/bare", { found: "yes", description: undefined }],
  ["/a~1b/Kids", { found: "absent", path: "/a~1b", meant: "/a~1b/kids" }],
  ["/constructor", { found: "absent", path: "", meant: undefined }],
  ["/coded/x1", { found: "unknown" }],
  ["/far", { found: "unknown" }],
  ["/far/inner", { found: "unknown" }],
])("the schema at %j", (path, expected) => {
  expect(schemaAt(guide, path)).toMatchObject(expected);
});

test.each([
  ["/list/*/id", ["/other", "/list/12/id"], true],
  ["/list/*/id", ["/list/x/id"], false],
  ["/list/1", ["/list/2"], false],
  ["/list", ["/list/2"], false],
  ["", [""], true],
  ["", [], false],
  [null, [], true],
  [null, [""], false],
  ["/*/lo…", ["/3/long"], true],
  ["(other)", ["/any"], true],
])("a fault at %j has as an example a rejection at %j: %j", (path, paths, expected) => {
  const error = { code: "C", details: paths.map((at) => ({ path: at })) };
  const kind = kindFromText(kindToText({ schema_id: "s", code: "C", path }));
  expect(isOfKind({ schema_id: "s", error }, kind)).toBe(expected);
  expect(isOfKind({ schema_id: "t", error }, kind)).toBe(false);
});

test.each([null, "", "7", "{}", "[1,2,3]"])("%j in an address names no fault", (text) => {
  expect(kindFromText(text)).toBeUndefined();
});

test.each([
  [0, 0, "0%"],
  [1, 100_000, "<0.1%"],
  [1, 3, "33%"],
  [9999, 10_000, ">99%"],
  [5, 5, "100%"],
])("%i of %i is %s", (part, whole, expected) => {
  expect(percent(part, whole)).toBe(expected);
});
