import { pointer } from "../../echo/text.ts";
import { nearest } from "../../echo/verdict/nearest.ts";
import type { Guide } from "../../ui/schema/guide.ts";

export interface SchemaAt {
  /** `absent`: the schema names no such property. `unknown`: it cannot be told from here. */
  found: "yes" | "absent" | "unknown";
  /** What the rest is about: the path itself, or else the nearest one above it that exists. */
  path: string;
  description?: string;
  expects?: string;
  /** For an absent property: the path of the one that was likely meant. */
  meant?: string;
}

function describe(guide: Guide, path: string, found: SchemaAt["found"]): SchemaAt {
  const { description, expects, isKnown, isOpaque } = guide;
  const isUnsure = !isKnown || (isOpaque && (found === "absent" || !description));
  return isUnsure ? { found: "unknown", path } : { found, path, description, expects };
}

/** What any branch of a schema says at a fault's path, in which `*` is any array index. */
export function schemaAt(root: Guide, path: string): SchemaAt {
  let here = root;
  let reached = "";
  for (const step of path.split("/").slice(1)) {
    const key = step.replaceAll("~1", "/").replaceAll("~0", "~");
    const next = key === "*" && here.item().isKnown ? here.item() : here.member(key);
    if (!next.isKnown) {
      const [meant] = nearest(key, here.keys, 1);
      return { ...describe(here, reached, "absent"), meant: meant && reached + pointer([meant]) };
    }
    here = next;
    reached += `/${step}`;
  }
  return describe(here, reached, "yes");
}
