import { hasCode } from "../../client/errors.ts";
import { guidesFrom } from "../../ui/schema/guides.ts";
import { echo } from "./server.ts";
import { useResource } from "./use-resource.ts";

export const useCatalog = () => useResource("schemas", (signal) => echo.listSchemas({ signal }));

/** A log outlives its schemas. */
export const guides = guidesFrom(
  async (id) => (await echo.getSchema(id).catch(unlessUnknown))?.schema,
);

function unlessUnknown(error: unknown): undefined {
  if (!hasCode(error, "SCHEMA_NOT_FOUND")) throw error;
}
