import { isWide } from "../wide-number.ts";

/**
 * A number that a double cannot carry, as a symbol whose description is its digits. Ajv's code
 * takes a symbol for no JSON type, so only the exact keywords ever judge one.
 */
export type Wide = symbol;
export type Numeric = number | Wide;
export type Value = null | boolean | Numeric | string | Value[] | ValueObject;
export type ValueObject = { [key: string]: Value };
export type TypeName = "null" | "boolean" | "integer" | "number" | "string" | "array" | "object";

export const ALL_TYPES: TypeName[] = ["object", "array", "string", "number", "boolean", "null"];

export const isObject = (value: unknown): value is ValueObject =>
  typeof value === "object" && value !== null && !Array.isArray(value);

export const isNumeric = (value: unknown): value is Numeric =>
  typeof value === "number" || typeof value === "symbol";

export const digitsOf = (value: Numeric): string =>
  typeof value === "number" ? String(value) : (value.description ?? "");

export function typeOf(value: Value): TypeName {
  if (isNumeric(value)) return "number";
  if (typeof value === "string") return "string";
  if (typeof value === "boolean") return "boolean";
  if (value === null) return "null";
  return Array.isArray(value) ? "array" : "object";
}

/** `record[key]`, but never an inherited member such as `toString`. */
export const own = <T>(record: Record<string, T> | undefined, key: string): T | undefined =>
  record !== undefined && Object.hasOwn(record, key) ? record[key] : undefined;

/** `JSON.parse` that rounds no number. */
export const parseExact = (text: string): Value =>
  JSON.parse(text, (_key, value, context?: { source?: string }) =>
    typeof value === "number" && context?.source && isWide(context.source)
      ? Symbol(context.source)
      : value,
  );

/** The inverse of `parseExact`. */
export function stringifyExact(value: unknown): string {
  if (typeof value === "symbol") return digitsOf(value);
  if (Array.isArray(value)) return `[${value.map(stringifyExact).join()}]`;
  if (!isObject(value)) return JSON.stringify(value);
  const members = Object.entries(value)
    .filter(([, member]) => member !== undefined)
    .map(([key, member]) => `${JSON.stringify(key)}:${stringifyExact(member)}`);
  return `{${members.join()}}`;
}
