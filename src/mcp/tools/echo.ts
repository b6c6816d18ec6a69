import type { Catalog } from "../../echo/catalog.ts";
import { ANY_VALUE, OPEN_OBJECT } from "../../echo/portable.ts";
import { emits, IF_NOT_APPROVED, namingArgument, readEmission } from "./emission.ts";
import { schemaIdArgument, type Tool } from "./tool.ts";

export const echo = (catalog: Catalog): Tool => ({
  name: "echo",
  define: (options) => ({
    title: "Emit a structured message",
    description: [
      "Emits one structured message, such as a progress update or a result, to the program that runs you.",
      ...(options.typed ? ["Use it only if no echo_ tool fits."] : []),
      `The payload is checked against the schema, logged, and ${options.receipt ? "answered with a short receipt" : "returned unchanged"}.`,
      "If it is refused, error.details gives each fault with its path: mend them all and call again.",
      ...(catalog.named.some(({ confirm }) => confirm) ? [IF_NOT_APPROVED] : []),
    ].join(" "),
    inputSchema: {
      type: "object",
      properties: {
        schema_id: schemaIdArgument(catalog),
        payload: {
          // Clients stringify an argument with no type, or skip its tool. Any JSON is taken anyway.
          ...(catalog.named.every((schema) => schema.objectRoot) ? OPEN_OBJECT : ANY_VALUE),
          description: "The message, in the shape that get_schema gives. Up to 1 MiB of JSON.",
        },
        ...namingArgument(options),
      },
      required: ["schema_id", "payload"],
    },
    ...emits(options),
  }),
  call: (call) => readEmission(call, catalog),
});
