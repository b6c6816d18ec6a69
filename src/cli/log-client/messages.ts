import type { Message, MessagePage } from "../../api/shapes.ts";
import { elementTexts, textAt } from "../../echo/json-text.ts";
import { type LogApi, sessionPath } from "./log-api.ts";

const PAGE = 1000;

/** A message whose payload is still JSON text, so that its digits and key order survive. */
export interface Entry extends Omit<Message, "payload"> {
  payload: string;
  /** The whole message, as the server wrote it. */
  text: string;
}

export type Filter = { schema_id?: string; q?: string; since?: string; until?: string };

export function toEntry(text: string): Entry {
  const message: Message = JSON.parse(text);
  return { ...message, payload: textAt(text, ["payload"]) ?? "null", text };
}

/** The server's rules for a page, applied to the tail, which takes no filter. */
export function matches(entry: Entry, { schema_id, q, since, until }: Filter): boolean {
  if (schema_id !== undefined && entry.schema_id !== schema_id) return false;
  if ((since && entry.time < since) || (until && entry.time >= until)) return false;
  return !q || entry.payload.includes(q) || entry.payload.includes(JSON.stringify(q).slice(1, -1));
}

/** The messages strictly between two seqs. */
export type Range = { after: number; before: number };

async function readPage(api: LogApi, id: string, query: Filter & Partial<Range>, limit: number) {
  const text = await api.text(`${sessionPath(id)}/messages`, { ...query, limit });
  const { next_after, next_before }: MessagePage = JSON.parse(text);
  const entries = elementTexts(textAt(text, ["messages"]) ?? "[]").map(toEntry);
  return { entries, next_after, next_before };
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
