import { echo } from "./server.ts";
import { useResource } from "./use-resource.ts";

export const useCatalog = () => useResource("schemas", (signal) => echo.listSchemas({ signal }));
