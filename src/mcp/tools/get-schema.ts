import { type Catalog, SCHEMALESS_ID } from "../../echo/catalog.ts";
import { OPEN_OBJECT } from "../../echo/portable.ts";
import { badArguments, schemaIdIn } from "./arguments.ts";
import {
  outputSchema,
  READ_ONLY,
  SUMMARY,
  schemaIdArgument,
  summaryOf,
  type Tool,
} from "./tool.ts";

const SCHEMA = { anyOf: [OPEN_OBJECT, { type: "boolean" }, { type: "null" }] };

export function schemaJson(catalog: Catalog, id: string): string {
  const schema = catalog.get(id);
  return `${JSON.stringify(summaryOf(schema)).slice(0, -1)},"schema":${schema.source}}`;
}

export const getSchema = (catalog: Catalog): Tool => ({
  name: "get_schema",
  define: ({ typed }) => ({
    title: "Get a message schema",
    description: `Returns the JSON Schema that echo checks a payload against. ${typed ? "An echo_ tool shows its own, so you seldom need this." : "Read it before you first use a schema_id."}${catalog.find(SCHEMALESS_ID) ? " For __schemaless__ the schema is null." : ""}`,
    inputSchema: {
      type: "object",
      properties: { schema_id: schemaIdArgument(catalog) },
      required: ["schema_id"],
    },
    outputSchema: outputSchema({ ...SUMMARY, schema: SCHEMA }),
    annotations: READ_ONLY,
  }),
  call({ args }) {
    const id = schemaIdIn(args);
    if (id === undefined) throw badArguments(catalog, args, ["schema_id"], ["schema_id"]);
    return { json: schemaJson(catalog, id) };
  },
});
