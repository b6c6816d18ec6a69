import { schemaJson } from "../mcp/tools/get-schema.ts";
import { schemaListJson } from "../mcp/tools/list-schemas.ts";
import { catalog } from "../platform/catalog.ts";
import type { Handler } from "./handler.ts";

export const listSchemas: Handler<"listSchemas"> = async () => schemaListJson(catalog);

export const getSchema: Handler<"getSchema"> = async (_, { id }) => schemaJson(catalog, id);
