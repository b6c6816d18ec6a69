// JSON Schema 2020-12 core, section 11. Ajv works out at build time what has been evaluated, which
// is wrong beside `if`, `contains` and `anyOf`; here it is worked out from the value.
import type { Node } from "./node.ts";
import type { Trial } from "./trial.ts";
import { isObject, own, type Value, type ValueObject } from "./value.ts";

/**
 * The nodes whose annotations count for `value`, `start` first. A node whose failure fails `start`
 * anyway is counted too, so that its properties are not also reported as unknown.
 */
export function nodesInPlace(start: Node, value: Value, trial: Trial): Node[] {
  const found = new Set([start]);
  const add = (child: number | undefined) => child === undefined || found.add(trial.node(child));
  for (const node of found) {
    node.allOf?.forEach(add);
    for (const branches of [node.anyOf ?? [], node.oneOf ?? []]) {
      const passing = branches.filter((branch) => trial.accepts(branch, value));
      (passing.length > 0 ? passing : branches).forEach(add);
    }
    if (node.if !== undefined) {
      (trial.accepts(node.if, value) ? [node.if, node.then] : [node.else]).forEach(add);
    }
    for (const [key, child] of Object.entries(node.dependentSchemas ?? {})) {
      if (isObject(value) && Object.hasOwn(value, key)) add(child);
    }
  }
  return [...found];
}

/** The members of an array or an object that the node's `unevaluated*` keyword refuses. */
export function* unevaluatedFailures(node: Node, value: Value, trial: Trial) {
  const [child = 0, keys] = Array.isArray(value)
    ? [node.unevaluatedItems, unevaluatedIndexes(node, value, trial)]
    : [node.unevaluatedProperties, unevaluatedKeys(node, Object(value), trial)];
  for (const key of keys) if (!trial.accepts(child, Object(value)[key])) yield key;
}

function unevaluatedKeys(start: Node, value: ValueObject, trial: Trial): string[] {
  const nodes = nodesInPlace(start, value, trial);
  const takesAll = (node: Node) =>
    node.additionalProperties !== undefined ||
    (node !== start && node.unevaluatedProperties !== undefined);
  if (nodes.some(takesAll)) return [];
  const patterns = nodes.flatMap((node) => Object.keys(node.patternProperties ?? {}));
  return Object.keys(value).filter(
    (key) =>
      !nodes.some((node) => own(node.properties, key) !== undefined) &&
      !patterns.some((pattern) => trial.matcher(pattern).test(key)),
  );
}

function unevaluatedIndexes(start: Node, value: Value[], trial: Trial): number[] {
  const nodes = nodesInPlace(start, value, trial);
  const takesAll = (node: Node) =>
    node.items !== undefined || (node !== start && node.unevaluatedItems !== undefined);
  if (nodes.some(takesAll)) return [];
  const prefix = Math.max(...nodes.map((node) => node.prefixItems?.length ?? 0));
  const wanted = nodes.flatMap((node) => (node.legacyContains ? [] : (node.contains ?? [])));
  const isContained = (item: Value) => wanted.some((child) => trial.accepts(child, item));
  return value.flatMap((item, index) => (index < prefix || isContained(item) ? [] : index));
}
