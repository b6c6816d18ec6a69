// The wording of faults. Each says what would be accepted, and none quotes more of the
// payload than a few characters.
import { syntaxFault } from "../json-syntax.ts";
import { clip } from "../text.ts";
import { isWide } from "../wide-number.ts";
import { FORMATS } from "./formats.ts";
import { codePoints } from "./keywords.ts";
import { nearMiss } from "./near-misses.ts";
import { nearest } from "./nearest.ts";
import { conjuncts, listedIn, mapChildren, type Node } from "./node.ts";
import type { Trial } from "./trial.ts";
import {
  digitsOf,
  isObject,
  own,
  stringifyExact,
  typeOf,
  type Value,
  type ValueObject,
} from "./value.ts";
import { embeddedIn } from "./wrapped.ts";

const LIST_LENGTH = 500;
const SKETCH_LENGTH = 240;
const SKETCH_NODES = 12;
const WIDE_ADVICE = "; send a number, and round it to 15 digits if that was refused";

export const show = (value: unknown, max = SKETCH_LENGTH): string =>
  clip(stringifyExact(value), max);

function list(values: readonly Value[]): string {
  let text = "";
  for (const [index, value] of values.entries()) {
    if (text.length > LIST_LENGTH)
      return `${text} and ${values.length - index} more (see get_schema)`;
    text += (index > 0 ? ", " : "") + show(value);
  }
  return text;
}

export function suggestion(word: Value, candidates: readonly Value[]): string {
  if (typeof word !== "string") return "";
  const words = candidates.filter((candidate) => typeof candidate === "string");
  const [meant] = nearest(word, words, 1);
  return meant === undefined ? "" : `; did you mean ${show(meant)}?`;
}

/** "must be" one of some values or types. `sent` is searched for a misspelling. */
export function mustBe(values: readonly Value[], types: readonly string[], sent: Value): string {
  const unique = [...new Set(values)];
  const choices = [...new Set(types)];
  if (unique.length > 0) choices.unshift((unique.length > 1 ? "one of " : "") + list(unique));
  if (choices.length === 0) return "is not allowed";
  const hint = unique.length > 1 ? suggestion(sent, unique) : "";
  return `must be ${choices.join(" or ")}${hint || textInPlaceOf([...types, ...unique.map(typeOf)], sent)}`;
}

/** A model that has put a value in quotes believes that it sent that value, so tell it otherwise. */
function textInPlaceOf(types: readonly string[], sent: Value): string {
  if (typeof sent !== "string" || sent === "" || types.includes("string")) return "";
  const containers = [...new Set(types)].filter((type) => type === "object" || type === "array");
  const fault = syntaxFault(sent);
  const embedded = fault && embeddedIn(sent);
  const around = embedded ? ` that has its JSON inside ${embedded.wrapping}` : "";
  if (containers.length === 0) {
    if (fault) return embedded ? `, but text arrived${around}; send the value alone` : "";
    const inside = /[[{]/.test(sent) ? undefined : typeOf(JSON.parse(sent));
    const fits = types.some((type) => (type === "integer" ? "number" : type) === inside);
    // The sender may have been told to quote such a number.
    const advice =
      inside === "number" && isWide(sent.trim()) ? WIDE_ADVICE : "; send it without quotes";
    return `, but text arrived${fits ? advice : ""}`;
  }
  const that = around || (fault && /[[{]/.test(sent) ? ` that ${fault}` : "");
  return `, but text arrived${that}; send the ${containers.join(" or ")} itself, with no quotes or other text around it`;
}

/** The top of a subschema as JSON, for a keyword whose meaning has no shorter wording. */
export function sketch(index: number, trial: Trial): string {
  let budget = SKETCH_NODES;
  const draw = (at: number): unknown => {
    if (budget-- <= 0) return "…";
    const node = trial.node(at);
    if (node.never) return false;
    const type = node.type?.length === 1 ? node.type[0] : node.type;
    return { ...mapChildren(node, draw), type, legacyContains: undefined };
  };
  return show(draw(index));
}

const passing = new WeakMap<Node, Value[] | undefined>();

/** Of the values that a node lists, those that pass its other rules too. No other is advised. */
export function allowedValues(index: number, trial: Trial): Value[] | undefined {
  const node = trial.node(index);
  if (!passing.has(node)) {
    const listed = listedIn(conjuncts(trial.nodes, index));
    passing.set(
      node,
      listed?.filter((value) => trial.accepts(index, value)),
    );
  }
  return passing.get(node);
}

export function missingProperty(node: Node, key: string, trial: Trial): string {
  const child = own(node.properties, key);
  const parts = child === undefined ? [] : conjuncts(trial.nodes, child);
  const values = child === undefined ? undefined : allowedValues(child, trial);
  const types = parts.find((part) => part.type)?.type;
  if (values) return `is required and ${mustBe(values, [], null)}`;
  return types ? `is required and ${mustBe([], types, null)}` : "is required";
}

/** @param nodes Those whose properties are allowed in `object`. */
export function unknownProperty(
  key: string,
  object: ValueObject,
  nodes: Node[],
  trial: Trial,
): string {
  const declared = nodes.flatMap((node) => Object.entries(node.properties ?? {}));
  const names = [
    ...new Set(declared.flatMap(([name, child]) => (trial.node(child).never ? [] : name))),
  ];
  const patterns = nodes.flatMap((node) => Object.keys(node.patternProperties ?? {}));
  const unused = names.filter((name) => !Object.hasOwn(object, name));
  const allowed = [
    ...(names.length > 0 ? [list(names)] : []),
    ...(patterns.length > 0 ? [`names that match ${list(patterns)}`] : []),
  ];
  const advice = allowed.length > 0 ? `; allowed: ${allowed.join(" and ")}` : "; remove it";
  return `is not an allowed property${suggestion(key, unused) || advice}`;
}

const SIGNS = { minimum: ">=", maximum: "<=", exclusiveMinimum: ">", exclusiveMaximum: "<" };

const count = (amount: number | undefined, one: string, many = `${one}s`) =>
  `${amount} ${amount === 1 ? one : many}`;

function size(value: Value): number {
  if (typeof value === "string") return codePoints(value);
  if (Array.isArray(value)) return value.length;
  return isObject(value) ? Object.keys(value).length : 0;
}

/** A pattern beside a format can refuse the usual example and the usual mends. */
export function formatMessage(format: string, node: Node, value: Value, trial: Trial): string {
  const parts = [node, ...(node.allOf ?? []).flatMap((child) => conjuncts(trial.nodes, child))];
  const patterns = parts.flatMap(({ pattern }) => pattern ?? []);
  const matches = (text: string) => patterns.every((pattern) => trial.matcher(pattern).test(text));
  const { example, sample } = FORMATS.get(format) ?? {};
  const cause = typeof value === "string" ? nearMiss(format, value, matches) : undefined;
  const suchAs = sample === undefined || matches(sample) ? `, ${example}` : "";
  return `must be a valid ${format}${suchAs}${cause ? `; ${cause}` : ""}`;
}

/** The message for a keyword that fails on the value as a whole. */
export function keywordMessage(keyword: string, node: Node, value: Value, trial: Trial): string {
  const bound = keyword.startsWith("min") ? "at least" : "at most";
  switch (keyword) {
    case "type":
      return mustBe([], node.type ?? [], value);
    case "minimum":
    case "maximum":
    case "exclusiveMinimum":
    case "exclusiveMaximum":
      return `must be ${SIGNS[keyword]} ${digitsOf(node[keyword] ?? 0)}`;
    case "multipleOf":
      return `must be a multiple of ${show(node.multipleOf)}`;
    case "minLength":
    case "maxLength":
      return `must have ${bound} ${count(node[keyword], "character")}, not ${size(value)}`;
    case "minItems":
    case "maxItems":
      return `must have ${bound} ${count(node[keyword], "item")}, not ${size(value)}`;
    case "minProperties":
    case "maxProperties":
      return `must have ${bound} ${count(node[keyword], "property", "properties")}, not ${size(value)}`;
    case "pattern":
      return `must match the pattern ${node.pattern}`;
    case "format":
      return formatMessage(node.format ?? "", node, value, trial);
    case "contains": {
      const { contains = 0, minContains: min = 1, maxContains: max } = node;
      const amount =
        max === undefined ? `at least ${count(min, "item")}` : `${min} to ${max} items`;
      return `must have ${amount} matching ${sketch(contains, trial)}`;
    }
    case "not":
      return `must not match ${sketch(node.not ?? 0, trial)}`;
    default:
      return "is not allowed";
  }
}
