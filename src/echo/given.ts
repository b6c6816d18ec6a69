import { Refusal } from "./errors.ts";
import { LIMITS } from "./limits.ts";

/** A name or a key that the caller may choose, if it gave one. */
export function shortText(value: unknown, what: string): string | undefined {
  if (value === undefined) return undefined;
  if (typeof value === "string" && value && value.length <= LIMITS.nameLength) return value;
  throw new Refusal(
    "INVALID_REQUEST",
    `${what} must be a string of 1 to ${LIMITS.nameLength} characters.`,
  );
}
