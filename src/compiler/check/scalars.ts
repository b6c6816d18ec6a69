// The numbers and strings that several nodes allow together.
import type { Node } from "../../echo/verdict/node.ts";
import { compare } from "../../echo/verdict/numbers.ts";
import { digitsOf, type Numeric } from "../../echo/verdict/value.ts";
import { shortestMatch } from "../patterns/matches.ts";
import { tightest } from "../resolve/members.ts";

const DATE = "\\d{4}-\\d\\d-\\d\\d";
const TIME = "\\d\\d:\\d\\d:\\d\\d(\\.\\d+)?([zZ]|[+-]\\d\\d:\\d\\d)";
/** Patterns that every string of a format matches. */
const OUTLINES: Record<string, string> = {
  date: `^${DATE}$`,
  time: `^${TIME}$`,
  "date-time": `^${DATE}[tT]${TIME}$`,
  duration: "^P[\\dYMWDTHS]+$",
  email: ".@.",
  ipv4: "^\\d+\\.\\d+\\.\\d+\\.\\d+$",
  uri: "^[a-zA-Z][a-zA-Z\\d+.-]*:",
  uuid: "^\\w{8}(-\\w{4}){3}-\\w{12}$",
};

export interface Limit {
  value: Numeric;
  isExclusive: boolean;
}

/** The tightest bound on one side. An integer's is the nearest integer that passes. */
export function limitOf(parts: readonly Node[], side: "minimum" | "maximum", isWhole: boolean) {
  const [sign, exclusive] =
    side === "minimum" ? [1, "exclusiveMinimum" as const] : [-1, "exclusiveMaximum" as const];
  const limit = (value: Numeric | undefined, isExclusive: boolean): Limit[] => {
    if (value === undefined) return [];
    if (!isWhole || typeof value !== "number") return [{ value, isExclusive }];
    const next = sign * (isExclusive ? Math.floor(sign * value) + 1 : Math.ceil(sign * value));
    return [
      Number.isSafeInteger(next) ? { value: next, isExclusive: false } : { value, isExclusive },
    ];
  };
  return parts
    .flatMap((part) => [...limit(part[side], false), ...limit(part[exclusive], true)])
    .sort(
      (a, b) => sign * compare(b.value, a.value) || Number(b.isExclusive) - Number(a.isExclusive),
    )
    .at(0);
}

export function whyNoNumber(parts: readonly Node[], isWhole: boolean): string | undefined {
  const [low, high] = [limitOf(parts, "minimum", isWhole), limitOf(parts, "maximum", isWhole)];
  if (!low || !high) return undefined;
  const order = compare(low.value, high.value);
  if (order > 0 || (order === 0 && (low.isExclusive || high.isExclusive))) {
    return `has no ${isWhole ? "integer" : "number"} between its minimum and its maximum`;
  }
  const skips = (step: Numeric) => {
    const steps = ({ value }: Limit) => Number(digitsOf(value)) / Number(digitsOf(step));
    // Doubles are only near the exact quotients, so a close call counts as a hit.
    const slack = 1e-9 * Math.max(1, Math.abs(steps(low)));
    return Math.ceil(steps(low) - slack) > steps(high) + slack;
  };
  const step = parts.flatMap(({ multipleOf }) => multipleOf ?? []).find(skips);
  return (
    (step && `has no multiple of ${digitsOf(step)} between its minimum and its maximum`) ||
    undefined
  );
}

export function whyNoString(parts: readonly Node[]): string | undefined {
  const patterns = parts.flatMap(({ pattern }) => pattern ?? []);
  const formats = parts.flatMap(({ format = "" }) => OUTLINES[format] ?? []);
  const [min, max] = [tightest("minLength", parts), tightest("maxLength", parts)];
  const all = [...patterns, ...formats];
  if (all.length === 0 || shortestMatch(all, min, max) !== null) return undefined;
  const dead = patterns.find((pattern) => shortestMatch([pattern]) === null);
  if (dead !== undefined) {
    const cause = /^\/.*\/[a-z]*$/.test(dead)
      ? "write it without slashes"
      : "it has text before ^ or after $";
    return `has a pattern that matches nothing (${cause})`;
  }
  if (shortestMatch(all) !== null) return "has a length that its pattern or its format rules out";
  return "has patterns or formats that rule each other out";
}
