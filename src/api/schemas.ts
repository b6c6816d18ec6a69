import { Hono } from "hono";
import type { Guarded } from "../auth/principal.ts";
import { schemaJson } from "../mcp/tools/get-schema.ts";
import { schemaListJson } from "../mcp/tools/list-schemas.ts";
import { catalog } from "../platform/catalog.ts";
import { jsonResponse } from "../platform/http.ts";

/** What `list_schemas` and `get_schema` answer, for a caller who does not use MCP. */
export const schemaRoutes = new Hono<Guarded>()
  .get("/", () => jsonResponse(schemaListJson(catalog)))
  .get("/:id", (c) => jsonResponse(schemaJson(catalog, c.req.param("id"))));
