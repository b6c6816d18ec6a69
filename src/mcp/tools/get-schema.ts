import { catalog } from "../catalog.ts";
import {
  outputSchema,
  READ_ONLY,
  SCHEMA_ID,
  SUMMARY,
  schemaIdOf,
  summaryOf,
  type Tool,
} from "./tool.ts";

export const getSchema: Tool = {
  definition: {
    name: "get_schema",
    title: "Get a message schema",
    description:
      "Returns the JSON Schema that echo checks a payload against. Read it before you first use a schema_id. For __schemaless__ the schema is null.",
    inputSchema: { type: "object", properties: { schema_id: SCHEMA_ID }, required: ["schema_id"] },
    outputSchema: outputSchema({ ...SUMMARY, schema: { type: ["object", "boolean", "null"] } }),
    annotations: READ_ONLY,
  },
  call({ args }) {
    const schema = catalog.get(schemaIdOf(args));
    const summary = JSON.stringify(summaryOf(schema));
    return { json: `${summary.slice(0, -1)},"schema":${schema.source}}` };
  },
};
