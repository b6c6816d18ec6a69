// What keeps a provider from holding a model to a tool's schema.
import { pointer } from "../../../echo/text.ts";
import { type Advertised, CUT } from "./advertised.ts";

export interface Obstacle {
  /** A pointer into the payload, with `*` for any item. */
  path: string;
  message: string;
}

const CUTS = {
  recursion: "is recursive, and is left open from here on",
  size: "is left open, to bound the tool's size",
};

const isAnyValue = ({ type, anyOf }: Advertised) =>
  anyOf ? new Set(anyOf.map((branch) => branch.type)).size >= 6 : type === undefined;

const allowsNull = ({ type, anyOf = [] }: Advertised): boolean =>
  type === "null" || anyOf.some(allowsNull);

/** None if strict mode can be used. */
export function strictObstacles(payload: Advertised): Obstacle[] {
  const found = new Map<string, Obstacle>();
  const visit = (schema: Advertised, steps: string[], inUnion: boolean) => {
    const report = (message: string, at = steps) =>
      found.set(`${pointer(at)} ${message}`, { path: pointer(at), message });
    const { anyOf = [], items, properties = {}, required = [], additionalProperties } = schema;
    const cut = schema[CUT];
    if (cut) return report(CUTS[cut]);
    if (isAnyValue(schema)) return report("can be of any type; give it a type");

    if (schema.type === "object" && additionalProperties !== false) {
      report(
        schema.properties
          ? "is an open object; set additionalProperties to false"
          : "is an object with free keys; list its properties and set additionalProperties to false",
      );
    }
    for (const branch of anyOf) visit(branch, steps, true);
    if (items) visit(items, [...steps, "*"], inUnion);
    for (const [name, property] of Object.entries(properties)) {
      // A strict model sends null for it, and a client cannot tell by which branch to remove that.
      if (inUnion && !required.includes(name) && !allowsNull(property)) {
        report("is optional inside a union; require it, or allow null", [...steps, name]);
      }
      visit(property, [...steps, name], inUnion);
    }
    return undefined;
  };
  visit(payload, [], false);
  return [...found.values()];
}
