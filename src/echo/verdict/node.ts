import type { Numeric, TypeName, Value } from "./value.ts";

/**
 * One subschema, in the one form that every dialect is reduced to: 2020-12's keywords, with each
 * child given as its index in the list of nodes, and each reference as a member of `allOf`.
 */
export interface Node {
  /** The schema `false`. */
  never?: true;
  type?: TypeName[];
  enum?: Value[];
  format?: string;
  minimum?: Numeric;
  maximum?: Numeric;
  exclusiveMinimum?: Numeric;
  exclusiveMaximum?: Numeric;
  multipleOf?: Numeric;
  minLength?: number;
  maxLength?: number;
  pattern?: string;
  minItems?: number;
  maxItems?: number;
  uniqueItems?: true;
  prefixItems?: number[];
  items?: number;
  contains?: number;
  minContains?: number;
  maxContains?: number;
  /** Before 2020-12, an item that matches `contains` still counts as unevaluated. */
  legacyContains?: true;
  unevaluatedItems?: number;
  minProperties?: number;
  maxProperties?: number;
  required?: string[];
  dependentRequired?: Record<string, string[]>;
  properties?: Record<string, number>;
  patternProperties?: Record<string, number>;
  additionalProperties?: number;
  propertyNames?: number;
  dependentSchemas?: Record<string, number>;
  unevaluatedProperties?: number;
  allOf?: number[];
  anyOf?: number[];
  oneOf?: number[];
  not?: number;
  if?: number;
  then?: number;
  else?: number;
}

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

/** A node whose children are `T`s. */
export type NodeOf<T> = Omit<Node, Applicator> &
  Partial<
    Record<(typeof ONE_CHILD)[number], T> &
      Record<(typeof CHILD_LISTS)[number], T[]> &
      Record<(typeof CHILD_MAPS)[number], Record<string, T>>
  >;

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

/** A node and all that it takes in through `allOf` and references. */
export function conjuncts(nodes: readonly Node[], start: number): Node[] {
  const found = new Set([start]);
  for (const index of found) for (const child of itemAt(nodes, index).allOf ?? []) found.add(child);
  return [...found].map((index) => itemAt(nodes, index));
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
    const dependents = Object.values(node.dependentSchemas ?? {});
    const inPlace = [node.allOf, node.anyOf, node.oneOf, node.then, node.else, dependents];
    for (const child of inPlace.flat()) if (child !== undefined) found.add(child);
  }
  return names;
}

/** The node that this one does nothing but refer to. */
export const aliasOf = (node: Node): number | undefined =>
  Object.keys(node).length === 1 && node.allOf?.length === 1 ? node.allOf[0] : undefined;
