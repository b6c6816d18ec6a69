import type { Catalog } from "../../echo/catalog.ts";
import { outputSchema, READ_ONLY, SUMMARY, summaryOf, type Tool } from "./tool.ts";

export const schemaListJson = (catalog: Catalog): string =>
  JSON.stringify({ schemas: catalog.all.map(summaryOf) });

export const listSchemas = (catalog: Catalog): Tool => ({
  name: "list_schemas",
  define: ({ typed }) => ({
    title: "List message schemas",
    description: `Lists the kinds of message that echo accepts, each with its schema_id and what it is for. ${typed ? "You need it only if no echo_ tool fits." : "Call this first, then get_schema for the one that fits."}`,
    inputSchema: { type: "object", properties: {} },
    outputSchema: outputSchema({
      schemas: {
        type: "array",
        items: { type: "object", properties: SUMMARY, required: ["schema_id", "builtin"] },
      },
    }),
    annotations: READ_ONLY,
  }),
  call: () => ({ json: schemaListJson(catalog) }),
});
