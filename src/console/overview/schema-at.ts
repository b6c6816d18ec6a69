import { dereference, type Schema } from "@cfworker/json-schema";
import { pointer } from "../../echo/text.ts";
import { nearest } from "../../echo/verdict/nearest.ts";

// A reading aid: it gathers what any branch of a schema says of a place, whichever branch applies.

export type Lookup = ReturnType<typeof dereference>;

export interface SchemaAt {
  /** `absent`: the schema names no such property. `unknown`: it cannot be told from here. */
  found: "yes" | "absent" | "unknown";
  /** What the rest is about: the path itself, or else the nearest place above it that exists. */
  path: string;
  description?: string;
  /** The values that it allows, or else its type. */
  expects?: string;
  /** For an absent property: the path of the one that was likely meant. */
  meant?: string;
}

export const objects = (values: unknown[]) =>
  values.flat().filter((value): value is Schema => typeof value === "object" && value !== null);

/** The schemas, and all that apply in their place, the nearest first. `mayApply` sifts branches. */
export function expanded(
  schemas: Schema[],
  lookup: Lookup,
  mayApply: (branch: Schema) => boolean = () => true,
): Schema[] {
  const all = new Set(schemas);
  for (const schema of all) {
    const { allOf, anyOf, oneOf, then, dependentSchemas = {}, __absolute_ref__: ref } = schema;
    const branches = objects([anyOf, oneOf]).filter(mayApply);
    const beside = [allOf, branches, then, schema.else, Object.values(dependentSchemas)];
    for (const part of objects([ref && lookup[ref], ...beside])) all.add(part);
  }
  return [...all];
}

export function inside(schema: Schema, step: string): unknown[] {
  const { properties = {}, additionalProperties, prefixItems, items } = schema;
  if (Object.hasOwn(properties, step)) return [properties[step] === true ? {} : properties[step]];
  if (step === "*" && (prefixItems || items)) return [items, prefixItems];
  return schema.patternProperties ? [] : [additionalProperties];
}

/** Whether more may be said elsewhere. A pattern is not run here, on a key that a model made up. */
const isOpaque = (schema: Schema, lookup: Lookup) =>
  Boolean(schema.patternProperties ?? schema.$dynamicRef ?? schema.$recursiveRef) ||
  (schema.__absolute_ref__ !== undefined && !(schema.__absolute_ref__ in lookup));

function expectation(schemas: Schema[]): string | undefined {
  const values = schemas.flatMap(
    (schema) => schema.enum ?? ("const" in schema ? [schema.const] : []),
  );
  const names =
    values.length > 0
      ? values.map((value) => JSON.stringify(value))
      : schemas.flatMap(({ type = [], format }) =>
          [type].flat().map((name) => (format ? `${name} (${format})` : name)),
        );
  return [...new Set(names)].join(" | ") || undefined;
}

/** Gives what a schema says at a fault's path, in which `*` is any array index. */
export function schemaReader(schemaText: string): (path: string) => SchemaAt {
  const root: Schema | boolean | null = JSON.parse(schemaText);
  let lookup: Lookup;
  try {
    lookup = dereference(root ?? true);
  } catch {
    // Such as for an `$id` that is no URI.
    return (path) => ({ found: "unknown", path });
  }

  return (path) => {
    let here = expanded(objects([root]), lookup);
    let reached = "";
    const describe = (found: SchemaAt["found"]): SchemaAt => {
      const description = here.map((schema) => schema.description).find(Boolean);
      const isUnsure =
        (found === "absent" || !description) && here.some((s) => isOpaque(s, lookup));
      if (isUnsure || here.length === 0) return { found: "unknown", path: reached };
      return { found, path: reached, description, expects: expectation(here) };
    };
    for (const step of path.split("/").slice(1)) {
      const key = step.replaceAll("~1", "/").replaceAll("~0", "~");
      const next = expanded(objects(here.flatMap((schema) => inside(schema, key))), lookup);
      if (next.length === 0) {
        const names = here.flatMap(({ properties = {} }) => Object.keys(properties));
        const [meant] = nearest(key, names, 1);
        return { ...describe("absent"), meant: meant && reached + pointer([meant]) };
      }
      here = next;
      reached += `/${step}`;
    }
    return describe("yes");
  };
}
