import * as z from "zod";
import { checkedTerms } from "../echo/labels.ts";
import { LIMITS } from "../echo/limits.ts";

// The kinds of value that a request can hold. Each message follows the value's name in a refusal.

export function integer(min: number, max = Number.MAX_SAFE_INTEGER, note = "") {
  const range = max < Number.MAX_SAFE_INTEGER ? `from ${min} to ${max}` : `of ${min} or more`;
  const rule = `must be a whole number ${range}${note}`;
  return z.int(rule).min(min, rule).max(max, rule);
}

export const flag = z.boolean("must be true or false");

const isoTime = z.union([z.iso.datetime({ offset: true }), z.iso.date()]);

// An unescaped `+` in a query arrives as a space, and seconds may be left out.
export const time = z
  .string("must be an ISO 8601 date or time, as a string")
  .transform((text) => text.replace(/ (?=\d\d:\d\d$)/, "+").replace(/(T\d\d:\d\d)(?!:)/, "$1:00"))
  .refine(
    (text) => isoTime.safeParse(text).success,
    "must be an ISO 8601 date, or a time with its zone, such as 2026-01-31T12:00:00Z",
  )
  .transform((text) => Date.parse(text));

const { least, most } = LIMITS.patienceSeconds;

export const patience = integer(least, most, ", in seconds");

/** Not `z.record`, which would lose the key `__proto__`. A bad label throws its own refusal. */
export const labels = z
  .unknown()
  .transform((labels) => checkedTerms({ labels })?.labels)
  .meta({ type: "object", additionalProperties: { type: ["string", "null"] } });
