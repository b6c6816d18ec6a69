import { invalid } from "./errors.ts";
import { LIMITS } from "./limits.ts";

// Checks of what a caller has given, where no schema does it.

/** A name or a key that the caller may choose, if it gave one. */
export function shortText(value: unknown, what: string): string | undefined {
  if (value === undefined) return undefined;
  if (typeof value === "string" && value && value.length <= LIMITS.nameLength) return value;
  throw invalid(`${what} must be a string of 1 to ${LIMITS.nameLength} characters.`);
}

export function wholeNumber(
  value: unknown,
  name: string,
  min: number,
  max = Number.MAX_SAFE_INTEGER,
) {
  if (value === undefined || value === null) return undefined;
  if (typeof value === "number" && Number.isInteger(value) && value >= min && value <= max) {
    return value;
  }
  throw invalid(`${name} must be a whole number from ${min} to ${max}.`);
}
