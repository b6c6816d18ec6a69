// Reduces one subschema of any dialect to a node. The schema has passed its meta-schema.
import { FORMATS } from "../../echo/verdict/formats.ts";
import {
  BOUNDS,
  CHILD_LISTS,
  CHILD_MAPS,
  COUNTS,
  type Node,
  ONE_CHILD,
} from "../../echo/verdict/node.ts";
import { digitsOf, isNumeric, isObject, type TypeName } from "../../echo/verdict/value.ts";
import { isRule, withNumericBounds } from "../dialects.ts";
import { translatePattern } from "../patterns/translate.ts";
import { childAt, type Location } from "./locations.ts";

export interface Children {
  /** The node of the subschema under some keys. */
  at(...steps: string[]): number;
  /** The nodes that the subschema's references lead to. */
  referenced: number[];
  /** Adds a node that has no subschema of its own. */
  add(node: Node): number;
}

export function lower(location: Location, children: Children): Node {
  if (forbidsEverything(location)) return { never: true };
  const node: Node = { ...assertions(location), ...applicators(location, children) };
  const { const: only, enum: allowed } = location.keywords;
  const also = [...children.referenced];
  if (Array.isArray(allowed)) node.enum = allowed;
  if (only !== undefined && node.enum) also.push(children.add({ enum: [only] }));
  else if (only !== undefined) node.enum = [only];
  if (also.length > 0) node.allOf = [...also, ...(node.allOf ?? [])];
  return node;
}

/** Zod 3 writes `false` as `{"not":{}}`. */
function forbidsEverything(location: Location): boolean {
  const negated = location.keywords.not === undefined ? undefined : childAt(location, ["not"]);
  if (!negated) return location.schema === false;
  return negated.schema !== false && !Object.keys(negated.keywords).some(isRule);
}

function assertions(location: Location): Node {
  const keywords = withNumericBounds(location.keywords);
  const node: Node = {};
  const { type, format, pattern, uniqueItems, required, dependentRequired } = keywords;
  if (type !== undefined) node.type = [...new Set([type].flat())] as TypeName[];
  if (typeof format === "string" && FORMATS.has(format)) node.format = format;
  if (typeof pattern === "string") node.pattern = translatePattern(pattern).source;
  if (uniqueItems === true) node.uniqueItems = true;
  if (Array.isArray(required) && required.length > 0)
    node.required = [...new Set(required as string[])];
  if (isObject(dependentRequired)) {
    node.dependentRequired = dependentRequired as Record<string, string[]>;
  }
  for (const keyword of BOUNDS) {
    const bound = keywords[keyword];
    if (isNumeric(bound)) node[keyword] = bound;
  }
  for (const keyword of COUNTS) {
    const count = keywords[keyword];
    if (!isNumeric(count) || (keyword.endsWith("Contains") && keywords.contains === undefined)) {
      continue;
    }
    // No payload is large enough to tell a greater count from this one.
    node[keyword] = Math.min(Number(digitsOf(count)), Number.MAX_SAFE_INTEGER);
  }
  return node;
}

function applicators({ keywords, document }: Location, { at, add }: Children): Node {
  const node: Node = {};
  const { items, additionalItems, dependencies } = keywords;
  const list = (keyword: string) =>
    Object.keys(Object(keywords[keyword])).map((index) => at(keyword, index));
  const addTo = (members: Record<string, number>, key: string, child: number) => {
    const both = Object.hasOwn(members, key)
      ? add({ allOf: [Number(members[key]), child] })
      : child;
    Object.defineProperty(members, key, { value: both, enumerable: true, configurable: true });
    return members;
  };

  for (const keyword of ONE_CHILD) {
    const isIdle = (keyword === "then" || keyword === "else") && keywords.if === undefined;
    if (keywords[keyword] === undefined || Array.isArray(keywords[keyword]) || isIdle) continue;
    node[keyword] = at(keyword);
  }
  for (const keyword of CHILD_LISTS) if (keywords[keyword]) node[keyword] = list(keyword);
  for (const keyword of CHILD_MAPS) {
    for (const key of Object.keys(Object(keywords[keyword]))) {
      const name = keyword === "patternProperties" ? translatePattern(key).source : key;
      node[keyword] = addTo(node[keyword] ?? {}, name, at(keyword, key));
    }
  }

  if (Array.isArray(items)) {
    node.prefixItems = list("items");
    if (additionalItems !== undefined) node.items = at("additionalItems");
  }
  for (const [key, needs] of Object.entries(isObject(dependencies) ? dependencies : {})) {
    const child = Array.isArray(needs)
      ? add({ dependentRequired: { [key]: needs as string[] } })
      : at("dependencies", key);
    node.dependentSchemas = addTo(node.dependentSchemas ?? {}, key, child);
  }
  if (node.contains !== undefined && document.dialect !== "2020-12") node.legacyContains = true;
  return node;
}
