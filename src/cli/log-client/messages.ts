import * as shared from "../../api/entries.ts";
import { searchSpellings } from "../../echo/json-text.ts";
import { type LogApi, sessionPath } from "./log-api.ts";

const PAGE = 1000;

export interface Entry extends shared.Entry {
  /** The whole message, as the server wrote it. */
  text: string;
}

export type Filter = { schema_id?: string; q?: string; since?: string; until?: string };

export const toEntry = (text: string): Entry => ({ ...shared.toEntry(text), text });

/** The server's rules for a page, applied to the tail, which takes no filter. */
export function matches(entry: Entry, { schema_id, q, since, until }: Filter): boolean {
  if (schema_id !== undefined && entry.schema_id !== schema_id) return false;
  if ((since && entry.time < since) || (until && entry.time >= until)) return false;
  return !q || searchSpellings(q).some((spelling) => entry.payload.includes(spelling));
}

/** The messages strictly between two seqs. */
export type Range = { after: number; before: number };

async function readPage(api: LogApi, id: string, query: Filter & Partial<Range>, limit: number) {
  const text = await api.text(`${sessionPath(id)}/messages`, { ...query, limit });
  return shared.toPage(text, toEntry);
}

export async function* pages(api: LogApi, id: string, filter: Filter, range: Range) {
  for (let after: number | null = range.after; after !== null; ) {
    const page = await readPage(api, id, { ...filter, ...range, after }, PAGE);
    yield page.entries;
    after = page.next_after;
  }
}

/** The end of `range` that holds its last `count` matches. */
export async function lastOf(api: LogApi, id: string, filter: Filter, range: Range, count: number) {
  let before: number | null = range.before;
  for (let missing = count; missing > 0 && before !== null && before > range.after; ) {
    const page = await readPage(api, id, { ...filter, before }, Math.min(missing, PAGE));
    missing -= page.entries.length;
    before = page.next_before;
  }
  return { ...range, after: Math.max(range.after, (before ?? 1) - 1) };
}
