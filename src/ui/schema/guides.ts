import { SCHEMALESS_ID } from "../../echo/catalog.ts";
import { Guide } from "./guide.ts";

/** Gives a schema's guide: at once if it is known, and else a promise of it. */
export type Guides = (schemaId: string) => Guide | Promise<Guide>;

/** Asks for each schema once, and again after a failure. */
export function guidesFrom(load: (schemaId: string) => Promise<unknown>): Guides {
  const guides = new Map<string, Guide | Promise<Guide>>([[SCHEMALESS_ID, Guide.NONE]]);
  return (schemaId) => {
    const known = guides.get(schemaId);
    if (known) return known;
    const coming = load(schemaId).then(Guide.of);
    guides.set(schemaId, coming);
    coming.then(
      (guide) => guides.set(schemaId, guide),
      () => guides.delete(schemaId),
    );
    return coming;
  };
}
