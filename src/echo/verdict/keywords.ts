// The keywords that Ajv judges wrongly or slowly. Generated code calls these in their place.
import { FORMATS } from "./formats.ts";
import type { Bound, Node } from "./node.ts";
import { compare, isInteger, isMultiple } from "./numbers.ts";
import type { Trial } from "./trial.ts";
import { unevaluatedFailures } from "./unevaluated.ts";
import { isNumeric, isObject, type Numeric, typeOf, type Value } from "./value.ts";

type Keyword = (value: Value, node: Node, trial: Trial) => boolean;

const scalarSets = new WeakMap<Value[], Set<Value>>();

export function isAmong(value: Value, allowed: Value[], { identities }: Trial): boolean {
  if (typeof value === "symbol" || (typeof value === "object" && value !== null)) {
    const alike = allowed.filter((other) => typeOf(other) === typeOf(value));
    const identity = alike.length > 0 ? identities.of(value) : undefined;
    return alike.some((other) => identities.of(other) === identity);
  }
  let scalars = scalarSets.get(allowed);
  if (!scalars) {
    scalars = new Set(allowed);
    scalarSets.set(allowed, scalars);
  }
  return scalars.has(value);
}

/** Each item that repeats an earlier one, with the index of that one. */
export function* repeats(items: Value[], trial: Trial): Generator<[index: number, first: number]> {
  const firsts = new Map<string, number>();
  for (const [index, item] of items.entries()) {
    const identity = trial.identities.of(item);
    const first = firsts.get(identity);
    if (first === undefined) firsts.set(identity, index);
    else yield [index, first];
  }
}

const numeric =
  (keyword: Bound, holds: (value: Numeric, limit: Numeric) => boolean): Keyword =>
  (value, node) => {
    const limit = node[keyword];
    return limit === undefined || !isNumeric(value) || holds(value, limit);
  };

export const EXACT_KEYWORDS = {
  type: (value, { type = [] }) =>
    type.includes(typeOf(value)) ||
    (isNumeric(value) && type.includes("integer") && isInteger(value)),
  enum: (value, node, trial) => isAmong(value, node.enum ?? [], trial),
  format: (value, { format = "" }) => FORMATS.get(format)?.test(value) ?? true,
  minimum: numeric("minimum", (value, limit) => compare(value, limit) >= 0),
  maximum: numeric("maximum", (value, limit) => compare(value, limit) <= 0),
  exclusiveMinimum: numeric("exclusiveMinimum", (value, limit) => compare(value, limit) > 0),
  exclusiveMaximum: numeric("exclusiveMaximum", (value, limit) => compare(value, limit) < 0),
  multipleOf: numeric("multipleOf", isMultiple),
  uniqueItems: (value, _node, trial) =>
    !Array.isArray(value) || value.length < 2 || repeats(value, trial).next().done === true,
  unevaluatedItems: (value, node, trial) =>
    !Array.isArray(value) || unevaluatedFailures(node, value, trial).next().done === true,
  unevaluatedProperties: (value, node, trial) =>
    !isObject(value) || unevaluatedFailures(node, value, trial).next().done === true,
} satisfies Partial<Record<keyof Node, Keyword>>;

/** The length that JSON Schema means. */
export function codePoints(text: string): number {
  let count = 0;
  for (let at = 0; at < text.length; count++) at += (text.codePointAt(at) ?? 0) > 0xffff ? 2 : 1;
  return count;
}
