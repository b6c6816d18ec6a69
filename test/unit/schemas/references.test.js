import { basename } from "node:path";
import { expect, test } from "vitest";
import { compile, DRAFT_07, DRAFT_2019, DRAFT_2020, digits, messages, serve } from "./support.js";

const common = {
  $id: "https://example.com/common",
  $defs: {
    name: { $anchor: "name", type: "string", description: "A name" },
    names: { items: { $ref: "#name" } },
    unused: { type: "null" },
  },
};

test.each([
  [
    "a file",
    { "s.json": { $ref: "common.json#/$defs/names" }, "common.json": common },
    [["a"]],
    [[1]],
  ],
  ["its own file", { "s.json": { type: "array", items: { $ref: "s.json" } } }, [[[]]], [[1]]],
  ["an id", { "s.json": { $ref: "common#name" }, "common.schema.json": common }, ["a"], [1]],
  ["an $id", { "s.json": { $ref: `${common.$id}#name` }, "c.json": common }, ["a"], [1]],
  [
    "a file, from under an $id",
    {
      "s.json": { items: { $id: "https://example.org/x", $ref: "c.json#name" } },
      "c.json": common,
    },
    [["a"]],
    [[1]],
  ],
  [
    "subfolders, odd names and wide numbers",
    {
      "s.json": { $ref: "parts/a%20b.json", $defs: { "a b": false } },
      "parts/a b.json": { $ref: "c.json#/$defs/x~1y" },
      "parts/c.json": { $defs: { "x/y": { const: digits("9007199254740993") } } },
    },
    [digits("9007199254740993")],
    [9007199254740992],
  ],
  [
    "two files that refer to each other",
    {
      "s.json": { type: "array", items: { $ref: "t.json" } },
      "t.json": { type: "object", additionalProperties: { $ref: "s.json" } },
    },
    [[{ a: [] }]],
    [[{ a: [1] }], [[]]],
  ],
  [
    "draft-07 files",
    {
      "s.json": { $schema: DRAFT_07, $ref: "t.json" },
      "t.json": {
        $schema: DRAFT_07,
        items: [{ $ref: "#/definitions/a", maxLength: 1 }],
        definitions: { a: { type: "string" } },
      },
    },
    [["long"]],
    [[1]],
  ],
  [
    "another dialect",
    {
      "s.json": { $ref: "t.json", unevaluatedItems: false },
      "t.json": { $schema: DRAFT_2019, items: [{ type: "string" }], contains: {} },
    },
    [["a"]],
    [[], [1], ["a", 1]],
  ],
  [
    "a dynamic anchor",
    {
      "s.json": { $dynamicAnchor: "node", $ref: "tree.json", unevaluatedProperties: false },
      "tree.json": { $dynamicAnchor: "node", properties: { kid: { $dynamicRef: "#node" } } },
    },
    [{ kid: { kid: {} } }],
    [{ kid: { typo: 1 } }],
  ],
  [
    "a meta-schema",
    { "s.json": { $ref: "t.json" }, "t.json": { $ref: DRAFT_2020 } },
    [{ type: "null" }],
    [{ type: 1 }],
  ],
])(
  "a reference to %s is followed, and its source stands alone",
  async (_name, files, valid, invalid) => {
    const inFolder = (await serve(files)).get("s");
    const asOneFile = await serve(files, "s.json");
    expect([...asOneFile.keys()]).toEqual(["s"]);
    const alone = (await serve({ "alone.json": inFolder.source })).get("alone");
    for (const { accepts } of [inFolder, asOneFile.get("s"), alone]) {
      expect(valid.map(accepts)).not.toContain(false);
      expect(invalid.map(accepts)).not.toContain(true);
    }
  },
);

test("the source gains only the parts that it uses", async () => {
  const schema = {
    title: "T",
    properties: { $ref: { $ref: "common.json#/$defs/names" } },
    default: { $ref: "x" },
  };
  const { source } = (await serve({ "s.json": schema, "common.json": common })).get("s");
  expect(JSON.parse(source)).toEqual({
    ...schema,
    properties: { $ref: { $ref: "#/$defs/common.names" } },
    $defs: {
      "common.names": { items: { $ref: "#/$defs/common.name" } },
      "common.name": { type: "string", description: "A name" },
    },
  });
});

test("a fault in a shared part is reported once, in its own file", async () => {
  const user = { $ref: "parts/p.json" };
  const { ids, errors } = await compile({
    "a.json": user,
    "b.json": user,
    "parts/p.json": { minimum: "x" },
  });
  expect(errors.map(({ file, message }) => [basename(file), message])).toEqual([
    ["p.json", "/minimum must be number"],
  ]);
  expect(ids).toEqual([]);
});

test("an $id that two files share is ambiguous only to a third", async () => {
  const files = { "a.json": common, "b.json": common };
  expect((await compile(files)).errors).toEqual([]);
  const { errors } = await compile({ ...files, "s.json": { $ref: common.$id } });
  expect(messages(errors)).toEqual([expect.stringContaining("is the $id of several schemas")]);
});
