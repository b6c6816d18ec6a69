import schemas from "echo-mcp/catalog";
import { Catalog } from "../echo/catalog.ts";

export const catalog = new Catalog(schemas);
