import { findMatches, type Search, type Span, spansWithin } from "../../echo/matches.ts";
import { clip } from "../../echo/text.ts";

const LENGTH = 200;

export interface Preview {
  text: string;
  matches: Span[];
}

/** A line's worth of a payload: its start, or from `lead` characters before its first match. */
export function previewOf(payload: string, search: Search, lead = 24): Preview {
  const spans = findMatches(payload, search, LENGTH);
  let from = Math.max((spans[0]?.start ?? 0) - lead, 0);
  if (/[\udc00-\udfff]/.test(payload.charAt(from))) from++;
  // The ellipsis takes the place of the character before.
  const start = from > 0 ? from - 1 : 0;
  const text = clip(from > 0 ? `…${payload.slice(from)}` : payload, LENGTH);
  return { text, matches: spansWithin(spans, start, start + text.length) };
}
