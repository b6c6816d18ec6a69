import type { EchoClient, Message, MessageFilter } from "../../../client/index.ts";
import { printable } from "../../../echo/printable.ts";
import { matcher } from "../../../echo/search.ts";

export const PAGE = 1000;

export type Filter = MessageFilter & { since?: string; until?: string };

/** A message as the server wrote it. */
export function jsonLine({ payload: _, payload_text, ...head }: Message): string {
  return printable(`${JSON.stringify(head).slice(0, -1)},"payload":${payload_text}}`);
}

/** The server's rules for a page, applied to the tail, which takes no filter. */
export function matching({ schema_id, q, ignore_case, since, until }: Filter) {
  const hasText = q ? matcher(q, ignore_case) : () => true;
  return (message: Message): boolean => {
    if (schema_id !== undefined && message.schema_id !== schema_id) return false;
    if ((since && message.time < since) || (until && message.time >= until)) return false;
    return hasText(message.payload_text);
  };
}

/** The end of `range`, which lies strictly between two seqs, that holds its last `count` matches. */
export async function lastOf(
  echo: EchoClient,
  id: string,
  filter: Filter,
  range: { after: number; before: number },
  count: number,
) {
  let before: number | null = range.before;
  for (let missing = count; missing > 0 && before !== null && before > range.after; ) {
    const page = await echo.getMessages(id, { ...filter, before, limit: Math.min(missing, PAGE) });
    missing -= page.messages.length;
    before = page.next_before;
  }
  return { ...range, after: Math.max(range.after, (before ?? 1) - 1) };
}
