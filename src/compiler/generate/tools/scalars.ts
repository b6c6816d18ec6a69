// Strings, numbers and lists of values. Gemini refuses `const`, exclusive bounds, `multipleOf`,
// most formats and an `enum` of anything but non-empty strings, so those are given in words.
import { FORMATS } from "../../../echo/verdict/formats.ts";
import { BOUNDS, type Node } from "../../../echo/verdict/node.ts";
import { isInteger } from "../../../echo/verdict/numbers.ts";
import {
  digitsOf,
  isNumeric,
  stringifyExact,
  type TypeName,
  typeOf,
  type Value,
} from "../../../echo/verdict/value.ts";
import { planFor } from "../../patterns/engines.ts";
import { tightest } from "../../resolve/members.ts";
import { type Advertised, noted } from "./advertised.ts";

/** Lookaround, named groups, flags, backreferences, `\b` and Unicode's escapes. */
const UNCOMMON_SYNTAX = /\(\?[^:]|\\[1-9bBkpPc]|\\u\{|\[\^?\]/;
const BOUND_WORDS = {
  minimum: "At least",
  maximum: "At most",
  exclusiveMinimum: "Greater than",
  exclusiveMaximum: "Less than",
  multipleOf: "A multiple of",
} as const;

/** A client that checks arguments would run a pattern on an engine that backtracks. */
const isPortable = (pattern: string) =>
  !UNCOMMON_SYNTAX.test(pattern) && planFor(pattern).kind === "safe";

/** Those values of a type that the parts list, or `undefined` if none of them has a list. */
export function listedValues(parts: readonly Node[], type: TypeName): Value[] | undefined {
  const [first, ...others] = parts.flatMap((part) => (part.enum ? [part.enum] : []));
  const fits = (value: Value) =>
    type === "integer" ? isNumeric(value) && isInteger(value) : typeOf(value) === type;
  const isIn = (list: Value[], value: Value) =>
    typeof value !== "string" && !Number.isFinite(value) ? true : list.includes(value);
  return first?.filter((value) => fits(value) && others.every((list) => isIn(list, value)));
}

export const inWords = (values: readonly Value[]): string =>
  `${values.length > 1 ? "One of" : "Always"} ${values.map(stringifyExact).join(", ")}.`;

export function listed(type: TypeName, values: Value[], mostValues: number): Advertised {
  if (type === "null" || (type === "boolean" && values.length > 1)) return { type };
  const words = [...new Set(values)].filter((value) => typeof value === "string");
  if (words.length > 0 && words.length <= mostValues && !words.includes("")) {
    return { type, enum: words };
  }
  const numbers = values.filter((value) => typeof value === "number").sort((a, b) => a - b);
  if (numbers.length < values.length) return noted({ type }, inWords(values));
  const narrowest = numbers.every(Number.isInteger) ? "integer" : "number";
  return noted({ type: narrowest, minimum: numbers[0], maximum: numbers.at(-1) }, inWords(values));
}

export function string(parts: readonly Node[]): Advertised {
  let schema: Advertised = {
    type: "string",
    minLength: tightest("minLength", parts),
    maxLength: tightest("maxLength", parts),
  };
  for (const { format, pattern } of parts) {
    if (format === "date-time") schema.format = format;
    else if (format !== undefined && !format.startsWith("int")) {
      schema = noted(schema, `Format: ${format}, ${FORMATS.get(format)?.example}.`);
    }
    if (pattern === undefined || pattern === schema.pattern) continue;
    if (schema.pattern === undefined && isPortable(pattern)) schema.pattern = pattern;
    else schema = noted(schema, `Matches /${pattern}/.`);
  }
  return schema;
}

export function number(type: "number" | "integer", parts: readonly Node[]): Advertised {
  const bounds: Advertised[] = [];
  let schema: Advertised = { type };
  for (const keyword of BOUNDS) {
    for (const limit of new Set(parts.flatMap((part) => part[keyword] ?? []))) {
      const side = keyword.endsWith("inimum") ? "minimum" : "maximum";
      let isStated = false;
      if (keyword !== "multipleOf" && typeof limit === "number") {
        const isExclusive = keyword.startsWith("exclusive");
        const next = side === "minimum" ? Math.floor(limit) + 1 : Math.ceil(limit) - 1;
        const hasNext = isExclusive && type === "integer" && Number.isSafeInteger(next);
        bounds.push({ [side]: hasNext ? next : limit });
        isStated = hasNext || !isExclusive;
      }
      if (!isStated) schema = noted(schema, `${BOUND_WORDS[keyword]} ${digitsOf(limit)}.`);
    }
  }
  return { ...schema, minimum: tightest("minimum", bounds), maximum: tightest("maximum", bounds) };
}
