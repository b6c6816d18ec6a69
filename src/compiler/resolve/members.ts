// What several nodes together ask of an object's properties and an array's items.
import { branchesOf, itemAt, type Node } from "../../echo/verdict/node.ts";
import { own } from "../../echo/verdict/value.ts";
import { matcherFor } from "../patterns/engines.ts";
import type { Clauses } from "./alternatives.ts";

export interface Members {
  properties: Map<string, Clauses>;
  /** For any other property. An empty clause closes the object. */
  rest: Clauses;
}

export function membersOf(parts: readonly Node[], nodes: readonly Node[]): Members {
  const sealed = parts.map((part) => evaluators(part, parts, nodes)).filter((all) => !!all);
  const names = [...parts, ...sealed.flat()].flatMap((part) => Object.keys(part.properties ?? {}));
  const others = ({ additionalProperties, patternProperties = {} }: Node): Clauses =>
    additionalProperties === undefined
      ? []
      : [[...Object.values(patternProperties), additionalProperties]];

  const clausesFor = (name: string): Clauses => {
    const declared = (node: Node) => own(node.properties, name);
    const clauses = parts.flatMap((part) => {
      const child = declared(part);
      return child === undefined ? others(part) : [[child]];
    });
    for (const all of sealed) {
      if (all.some((node) => parts.includes(node) && declared(node) !== undefined)) continue;
      clauses.push(all.flatMap((node) => declared(node) ?? []));
    }
    return clauses;
  };
  const required = parts.flatMap((part) => part.required ?? []);
  return {
    properties: new Map([...new Set([...names, ...required])].map((n) => [n, clausesFor(n)])),
    rest: sealed.length > 0 ? [[]] : parts.flatMap(others),
  };
}

/**
 * For a node with `unevaluatedProperties: false`, all the nodes that might evaluate a property, if
 * they do so only by its name.
 */
function evaluators(start: Node, parts: readonly Node[], nodes: readonly Node[]) {
  const forbids = (child: number | undefined) => child !== undefined && itemAt(nodes, child).never;
  if (!forbids(start.unevaluatedProperties)) return undefined;
  const found = new Set([start]);
  for (const node of found) {
    const takers = [node.additionalProperties, node.unevaluatedProperties];
    if (node.patternProperties || takers.some((child) => child !== undefined && !forbids(child))) {
      return undefined;
    }
    const chosen = node.oneOf?.filter((child) => parts.includes(itemAt(nodes, child)));
    const branches = branchesOf(chosen?.length ? { ...node, oneOf: chosen } : node);
    for (const child of branches.concat(node.if ?? [])) found.add(itemAt(nodes, child));
  }
  return [...found];
}

/** Providers know no tuples, so an item may be whatever any position allows. */
export const itemsOf = (parts: readonly Node[]): Clauses =>
  parts.flatMap(({ prefixItems = [], items, maxItems = Infinity }) => {
    if (items !== undefined) return [[...prefixItems, items]];
    return maxItems <= prefixItems.length ? [prefixItems] : [];
  });

/** What the parts ask of one property, apart from `unevaluatedProperties`. */
export const propertyOf = (parts: readonly Node[], name: string): Clauses =>
  parts.flatMap(({ properties, patternProperties = {}, additionalProperties }) => {
    const children = Object.entries(patternProperties)
      .flatMap(([pattern, child]) => (matcherFor(pattern).test(name) ? child : []))
      .concat(own(properties, name) ?? []);
    return children
      .concat(children.length > 0 ? [] : (additionalProperties ?? []))
      .map((child) => [child]);
  });

export const isForbidden = (clauses: Clauses, nodes: readonly Node[]): boolean =>
  clauses.some((clause) => clause.every((child) => itemAt(nodes, child).never));

export const prefixLength = (parts: readonly Node[]): number =>
  Math.max(0, ...parts.map(({ prefixItems = [] }) => prefixItems.length));

/** What the parts ask of the item at one index, apart from `unevaluatedItems`. */
export const itemOf = (parts: readonly Node[], at: number): Clauses =>
  parts
    .flatMap(({ prefixItems = [], items }) => prefixItems[at] ?? items ?? [])
    .map((child) => [child]);

/** The tightest bound that any of the parts sets with a keyword. */
export function tightest<Keyword extends string>(
  keyword: Keyword,
  parts: readonly Partial<Record<Keyword, number>>[],
): number | undefined {
  const given = parts.flatMap((part) => part[keyword] ?? []);
  if (given.length === 0) return undefined;
  return keyword.startsWith("min") ? Math.max(...given) : Math.min(...given);
}
