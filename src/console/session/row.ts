import type { Entry } from "../../api/entries.ts";
import { clip } from "../../echo/text.ts";
import { findMatch } from "../json/search.ts";

const PREVIEW = 200;
const LEAD = 24;
const KEPT_PAYLOAD = 8192;

/** What the feed keeps of a message. A large payload is dropped, and fetched when it is opened. */
export interface Row extends Omit<Entry, "payload"> {
  payload: string | undefined;
  /** The start of the payload, or the part that matches the search. */
  preview: string;
}

export function toRow(entry: Entry, q?: string): Row {
  const { payload } = entry;
  const from = Math.max((findMatch(payload, q)?.start ?? 0) - LEAD, 0);
  const rest = from > 0 ? `…${payload.slice(from).replace(/^[\udc00-\udfff]/, "")}` : payload;
  // Cloned, because a slice would keep the whole page's text alive.
  return structuredClone({
    ...entry,
    payload: payload.length <= KEPT_PAYLOAD ? payload : undefined,
    preview: clip(rest, PREVIEW),
  });
}
