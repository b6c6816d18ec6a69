// Whether a schema asks anything of a payload.
import { itemAt, mapChildren, type Node } from "../../echo/verdict/node.ts";
import type { Value } from "../../echo/verdict/value.ts";
import { ANNOTATIONS } from "../dialects.ts";

/** `true`, `{}`, or a schema that only describes. */
export const isPlainlyOpen = (root: Value): boolean =>
  Object.keys(Object(root)).every(
    (key) => ANNOTATIONS.includes(key) || /^(\$schema|\$?id|x-.*)$/.test(key),
  );

/** These forbid nothing by themselves, if their subschemas do not. */
const PASSIVE =
  /^(allOf|anyOf|oneOf|if|then|else|(prefixI|unevaluatedI|i)tems|(patternP|additionalP|unevaluatedP|p)roperties|propertyNames|dependentSchemas)$/;

/** Whether node 0 evidently accepts every value. */
export function acceptsEverything(nodes: readonly Node[]): boolean {
  const open = new Set(nodes.keys());
  const isOpen = (node: Node) => {
    const { anyOf, oneOf, if: _condition, ...rest } = node;
    const isIdle = ([keyword, value]: [string, unknown]) =>
      PASSIVE.test(keyword) || (/^min[A-Z]/.test(keyword) && value === 0);
    let holds = Object.entries(node).every(isIdle);
    mapChildren(rest, (child) => (holds &&= open.has(child)));
    const hasOpenBranch = (union?: number[]) => union?.some((child) => open.has(child)) ?? true;
    return holds && hasOpenBranch(anyOf) && hasOpenBranch(oneOf) && (oneOf?.length ?? 1) === 1;
  };
  for (let before = -1; before !== open.size && open.has(0); ) {
    before = open.size;
    for (const index of [...open].reverse()) if (!isOpen(itemAt(nodes, index))) open.delete(index);
  }
  return open.has(0);
}
