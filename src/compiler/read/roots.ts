// What the root of a schema is for, and whether it asks anything of a payload.
import { pointer } from "../../echo/text.ts";
import { itemAt, mapChildren, type Node } from "../../echo/verdict/node.ts";
import { isObject, type Value, type ValueObject } from "../../echo/verdict/value.ts";
import { ANNOTATIONS, DEFINITIONS } from "../dialects.ts";
import { hasRules } from "./wrappers.ts";

const API_DOCUMENTS = { openapi: "OpenAPI", swagger: "OpenAPI", asyncapi: "AsyncAPI" };

/** If `root` only holds parts for other schemas: what to tell its author. */
export function sharedPartNotice(root: ValueObject, fileName: string): string | undefined {
  if (hasRules(root)) return undefined;
  const [part] = [["components", "schemas"], ...DEFINITIONS.map((key) => [key])].flatMap(
    (steps) => {
      const parts = steps.reduce<Value | undefined>((outer, step) => Object(outer)[step], root);
      return Object.keys(isObject(parts) ? parts : {}).map((name) => [...steps, name]);
    },
  );
  const [, kind] = Object.entries(API_DOCUMENTS).find(([key]) => root[key] !== undefined) ?? [];
  if (!part && !kind) return undefined;
  const escaped = (text: string) => text.replace(/[%#?]/g, encodeURIComponent);
  const $ref = `${escaped(fileName)}#${escaped(pointer(part ?? ["components", "schemas", "Name"]))}`;
  const what = kind ? `is an ${kind} document` : "holds only definitions";
  return `The file ${what}, so it is not served. To serve a part of it, add a file that holds ${JSON.stringify({ $ref })}. In a subfolder it gets no warning.`;
}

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
