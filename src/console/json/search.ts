import { searchSpellings } from "../../echo/json-text.ts";

/** The first match in JSON text from `from` on, by the server's rule. */
export function findMatch(text: string, q: string | undefined, from = 0) {
  if (!q) return undefined;
  for (const form of searchSpellings(q)) {
    const start = text.indexOf(form, from);
    if (start >= 0) return { start, end: start + form.length };
  }
  return undefined;
}
