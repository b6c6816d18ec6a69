import type { Numeric, TypeName, Value } from "./value.ts";

export const BOUNDS = [
  "minimum",
  "maximum",
  "exclusiveMinimum",
  "exclusiveMaximum",
  "multipleOf",
] as const;
export const COUNTS = [
  "minLength",
  "maxLength",
  "minItems",
  "maxItems",
  "minContains",
  "maxContains",
  "minProperties",
  "maxProperties",
] as const;
export const ONE_CHILD = [
  "items",
  "contains",
  "unevaluatedItems",
  "additionalProperties",
  "propertyNames",
  "unevaluatedProperties",
  "not",
  "if",
  "then",
  "else",
] as const;
export const CHILD_LISTS = ["prefixItems", "allOf", "anyOf", "oneOf"] as const;
export const CHILD_MAPS = ["properties", "patternProperties", "dependentSchemas"] as const;

export type Applicator = (typeof ONE_CHILD | typeof CHILD_LISTS | typeof CHILD_MAPS)[number];
export type Bound = (typeof BOUNDS)[number];

/** A node whose children are `T`s. */
export type NodeOf<T> = {
  /** The schema `false`. */
  never?: true;
  type?: TypeName[];
  enum?: Value[];
  format?: string;
  pattern?: string;
  uniqueItems?: true;
  /** Before 2020-12, an item that matches `contains` still counts as unevaluated. */
  legacyContains?: true;
  required?: string[];
  dependentRequired?: Record<string, string[]>;
} & Partial<
  Record<Bound, Numeric> &
    Record<(typeof COUNTS)[number], number> &
    Record<(typeof ONE_CHILD)[number], T> &
    Record<(typeof CHILD_LISTS)[number], T[]> &
    Record<(typeof CHILD_MAPS)[number], Record<string, T>>
>;

/**
 * One subschema, in the one form that every dialect is reduced to: 2020-12's keywords, with each
 * child given as its index in the list of nodes, and each reference as a member of `allOf`.
 */
export type Node = NodeOf<number>;

export function mapChildren<T>(node: Node, map: (child: number, via: Applicator) => T): NodeOf<T> {
  // Every applicator that the copy holds is overwritten below.
  const mapped = { ...node } as NodeOf<T>;
  for (const via of ONE_CHILD) {
    if (node[via] !== undefined) mapped[via] = map(node[via], via);
  }
  for (const via of CHILD_LISTS) {
    if (node[via]) mapped[via] = node[via].map((child) => map(child, via));
  }
  for (const via of CHILD_MAPS) {
    if (!node[via]) continue;
    const members = Object.entries(node[via]).map(([key, child]) => [key, map(child, via)]);
    mapped[via] = Object.fromEntries(members);
  }
  return mapped;
}

export function itemAt<T>(list: readonly T[], index: number): T {
  const item = list[index];
  if (item === undefined) throw new Error(`The compiled schema has no node ${index}.`);
  return item;
}

/** Some nodes and all that they take in through `allOf` and references. */
export function conjoined(nodes: readonly Node[], starts: readonly number[]): number[] {
  const found = new Set(starts);
  for (const index of found) for (const child of itemAt(nodes, index).allOf ?? []) found.add(child);
  return [...found];
}

export const conjuncts = (nodes: readonly Node[], start: number): Node[] =>
  conjoined(nodes, [start]).map((index) => itemAt(nodes, index));

export const listedIn = (parts: readonly Node[]) => parts.find((part) => part.enum)?.enum;

/** The children that a node's own value may have to match. `if` and `not` only try the value. */
export function branchesOf(node: Node): number[] {
  const { allOf = [], anyOf = [], oneOf = [], dependentSchemas = {} } = node;
  return allOf.concat(
    anyOf,
    oneOf,
    node.then ?? [],
    node.else ?? [],
    Object.values(dependentSchemas),
  );
}

/** The properties that a node names for its own value, in any of its branches. */
export function propertiesOf(nodes: readonly Node[], start: number): Set<string> {
  const found = new Set([start]);
  const names = new Set<string>();
  for (const index of found) {
    const node = itemAt(nodes, index);
    for (const name of node.required ?? []) names.add(name);
    for (const [name, child] of Object.entries(node.properties ?? {})) {
      if (!itemAt(nodes, child).never) names.add(name);
    }
    for (const child of branchesOf(node)) found.add(child);
  }
  return names;
}

/** The node that this one does nothing but refer to. */
export const aliasOf = (node: Node): number | undefined =>
  Object.keys(node).length === 1 && node.allOf?.length === 1 ? node.allOf[0] : undefined;
