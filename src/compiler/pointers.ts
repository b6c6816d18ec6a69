import { own, type Value } from "../echo/verdict/value.ts";

/** The keys and indexes that a JSON pointer names. */
export type Steps = readonly string[];

/** A stray `%` is taken as it stands. */
export function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

export const valueAt = (root: Value, steps: Steps): Value | undefined =>
  steps.reduce<Value | undefined>(
    (outer, step) => (typeof outer === "object" ? own<Value>(Object(outer), step) : undefined),
    root,
  );
