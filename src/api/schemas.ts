import { schemaJson } from "../mcp/tools/get-schema.ts";
import { schemaListJson } from "../mcp/tools/list-schemas.ts";
import { catalog } from "../platform/catalog.ts";
import { ask } from "./ask.ts";
import type { Handler } from "./handler.ts";

export const listSchemas: Handler<"listSchemas"> = async () => schemaListJson(catalog);

export const getSchema: Handler<"getSchema"> = async (_, { id }) => schemaJson(catalog, id);

export const listUsedSchemas: Handler<"listUsedSchemas"> = async (visit, { id }) => {
  const { counts } = await ask(visit, id, (stub, reader) => stub.details(reader));
  const schemas = Object.keys(counts)
    .flatMap((schemaId) => catalog.find(schemaId) ?? [])
    .map(({ id, source }) => `{"schema_id":${JSON.stringify(id)},"schema":${source}}`);
  return `{"schemas":[${schemas}]}`;
};
