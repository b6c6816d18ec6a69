// What several nodes together ask of an object's properties and an array's items.
import { branchesOf, itemAt, type Node } from "../../echo/verdict/node.ts";
import { own } from "../../echo/verdict/value.ts";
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
