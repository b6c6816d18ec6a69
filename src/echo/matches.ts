import { type Rewrite, searchPlan } from "./search.ts";

export interface Search {
  q?: string;
  ignore_case?: boolean;
}

export interface Span {
  start: number;
  end: number;
}

/** Where JSON text matches by the server's rule: in order, apart, and `most` of each spelling. */
export function findMatches(text: string, { q, ignore_case }: Search, most: number): Span[] {
  if (!q) return [];
  const { rewrites, needles } = searchPlan(q, ignore_case);
  function spansIn(text: string, [rewrite, ...rest]: Rewrite[]): Span[] {
    if (!rewrite) return merged(needles.flatMap((needle) => occurrences(text, needle, most)));
    const next = rewrite.apply(text);
    if (next === text) return spansIn(text, rest);
    const asItWas = rewrite.isOptional ? spansIn(text, rest) : [];
    return merged([...asItWas, ...tracedBack(spansIn(next, rest), text, rewrite)]);
  }
  return spansIn(text, rewrites);
}

function occurrences(text: string, needle: string, most: number): Span[] {
  const spans: Span[] = [];
  for (let start = text.indexOf(needle); start >= 0 && spans.length < most; ) {
    const end = start + needle.length;
    spans.push({ start, end });
    start = text.indexOf(needle, end);
  }
  return spans;
}

function merged(spans: Span[]): Span[] {
  const apart: Span[] = [];
  for (const span of spans.sort((one, other) => one.start - other.start)) {
    const last = apart.at(-1);
    if (last && span.start < last.end) last.end = Math.max(last.end, span.end);
    else apart.push(span);
  }
  return apart;
}

/** Takes spans of the rewritten `text`, which are in order, back to whole parts of `text`. */
function tracedBack(spans: Span[], text: string, { parts, apply }: Rewrite): Span[] {
  const found = text.matchAll(parts);
  let part = found.next().value;
  /** How much longer the text before `part` has become. */
  let growth = 0;
  function sourceOf(index: number): Span {
    for (; part && part.index + growth <= index; part = found.next().value) {
      const { length } = apply(part[0]);
      if (index < part.index + growth + length) {
        return { start: part.index, end: part.index + part[0].length };
      }
      growth += length - part[0].length;
    }
    return { start: index - growth, end: index - growth + 1 };
  }
  return spans.map(({ start, end }) => ({
    start: sourceOf(start).start,
    end: sourceOf(end - 1).end,
  }));
}

/** The parts of `spans` that fall from `start` to `end`, counted from `start`. */
export const spansWithin = (spans: Span[], start: number, end: number): Span[] =>
  spans
    .filter((span) => span.end > start && span.start < end)
    .map((span) => ({
      start: Math.max(span.start, start) - start,
      end: Math.min(span.end, end) - start,
    }));
