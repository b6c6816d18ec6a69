import { textAt } from "../../echo/json-text.ts";
import { readFromApi } from "../data/server.ts";

export interface Listed {
  schema_id: string;
  description?: string;
}

export const listSchemas = async (): Promise<Listed[]> =>
  JSON.parse(await readFromApi("/api/schemas")).schemas;

/** A schema's JSON text, as its author wrote it. */
export const getSchema = async (id: string): Promise<string> =>
  textAt(await readFromApi(`/api/schemas/${encodeURIComponent(id)}`), ["schema"]) ?? "null";
