import { describe, expect, test } from "vitest";
import { Catalog } from "../../src/echo/catalog.ts";
import { Toolbox } from "../../src/mcp/tools/toolbox.ts";
import { portabilityFaults } from "../support/portable.js";
import { upTo } from "../support/wire.js";
import { compile, loadModule } from "./schemas/support.js";

const OBJECT = { type: "object", properties: { a: { type: "string" } } };

async function toolsOf(schemas, options) {
  const entries = Object.entries(schemas).map(([schema_id, schema]) => ({ schema_id, schema }));
  const named = entries.length
    ? loadModule((await compile({ "all.json": { schemas: entries } })).module)
    : [];
  return new Toolbox(new Catalog(named)).list(options).tools;
}

const many = (count) => Object.fromEntries(upTo(count).map((n) => [`kind-${n}`, OBJECT]));

const CATALOGS = {
  empty: {},
  objects: many(2),
  "roots of every type": {
    list: { type: "array" },
    text: { type: "string" },
    either: { type: ["integer", "null"] },
    choice: { oneOf: [OBJECT, { const: 1 }] },
    anything: true,
    tree: { type: "object", properties: { kids: { type: "array", items: { $ref: "#" } } } },
  },
  "awkward ids and long descriptions": {
    "a-b": OBJECT,
    "a.b": { ...OBJECT, description: "Long. ".repeat(500) },
    日本語: OBJECT,
    ["x".repeat(300)]: OBJECT,
  },
};

describe.each(Object.entries(CATALOGS))("with a catalog of %s", (_, schemas) => {
  test.each([{}, { typed: "all", modelNames: true }])(
    "every tool is portable under %j",
    async (options) => {
      const tools = await toolsOf(schemas, options);
      expect(new Set(tools.map(({ name }) => name)).size).toBe(
        3 + (options.typed ? Object.keys(schemas).length : 0),
      );
      for (const { name, description, inputSchema, outputSchema } of tools) {
        expect(name).toMatch(/^\w{1,64}$/);
        expect(description.length).toBeLessThanOrEqual(1024);
        expect([name, portabilityFaults(inputSchema)]).toEqual([name, []]);
        expect(JSON.stringify(outputSchema)).not.toMatch(/"type":\[|\$schema/);
      }
    },
  );
});

test("payload is an object whenever every schema wants one", async () => {
  for (const schemas of [CATALOGS.empty, CATALOGS.objects]) {
    expect((await toolsOf(schemas, {}))[2].inputSchema.properties.payload.type).toBe("object");
  }
});

test("schema_id names up to 20 schemas", async () => {
  const described = async (count) =>
    (await toolsOf(many(count), {}))
      .slice(1)
      .map((tool) => tool.inputSchema.properties.schema_id.description);
  for (const description of await described(20)) {
    for (const id of Object.keys(many(20))) expect(description).toContain(`"${id}"`);
  }
  for (const description of await described(21)) expect(description).not.toContain("kind-");
});

test.each([
  [{ modelNames: true }, {}, ["model's", true]],
  [{ modelNames: true, sessionName: "url" }, {}, ["url", false]],
  [{ modelNames: true }, { "echo-mcp/session-name": "meta" }, ["meta", false]],
  [{}, {}, [undefined, false]],
])("with %j and %j, the name and whether a model may change it are %j", (options, _meta, want) => {
  const args = { schema_id: "__schemaless__", payload: 1, session_name: "model's" };
  const request = { id: 1, params: { name: "echo", arguments: args, _meta } };
  const { sessionName, message } = new Toolbox(new Catalog([])).call(request, options, () => "1");
  expect([sessionName, message.mayRename]).toEqual(want);
});
