import { styleText } from "node:util";
import { findMatches } from "../../../echo/matches.ts";
import { printable } from "../../../echo/printable.ts";
import { clip } from "../../../echo/text.ts";

const WIDTH = 160;
const LEAD = 50;

/** Gives a line's worth of a payload, around its first match of `q`, with the matches in colour. */
export function excerpts(q: string | undefined, ignoreCase?: boolean): (payload: string) => string {
  if (!q) return (payload) => printable(clip(payload, WIDTH));
  const search = { q, ignore_case: ignoreCase };
  const width = WIDTH + 2 * q.length;
  return (payload) => {
    const first = payload.length > width ? findMatches(payload, search, 1)[0] : undefined;
    const from = Math.max((first?.start ?? 0) - LEAD, 0);
    const shown = clip(payload.slice(from).replace(/^[\udc00-\udfff]/, ""), width);
    let line = from > 0 ? "…" : "";
    let at = 0;
    for (const { start, end } of findMatches(shown, search, width)) {
      line += printable(shown.slice(at, start));
      line += styleText(["bold", "red"], printable(shown.slice(start, end)));
      at = end;
    }
    return line + printable(shown.slice(at));
  };
}
