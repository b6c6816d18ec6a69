import { isoTime, type Message } from "../contract/message.ts";
import type { Details, Summary } from "../contract/summary.ts";
import type { MessagePage, Opening, Reader, Session } from "../log/session.ts";
import type { MessageQuery } from "../log/store/log-reader.ts";
import type { PageQuery, ViewMessage, ViewPage } from "../mcp/view-shapes.ts";
import { type Address, parseId } from "../platform/address.ts";
import type { Env } from "../platform/env.ts";
import { callSession } from "./calls.ts";
import { callOrOpen } from "./named-sessions.ts";

// What the view's tools ask of a session, by calls that every release has.

const PAGE_MESSAGES = 100;
/** Claude is reported to take results of about 150,000 characters at most. */
const PAGE_LENGTH = 120_000;

/** An operator's view, too, shows only the operator's own sessions. */
const ownerOf = (user: string, created_at?: number): Reader => ({
  user,
  role: "agent",
  created_at,
});

/** Opening it now gives the view one certain log to follow, and makes the link work at once. */
export const openToView = (env: Env, address: Address, opening: Opening): Promise<Summary> =>
  callOrOpen(env, address, opening, async (stub) => {
    // This counts as a use, which keeps an empty session for another day.
    await stub.isOpenTo(opening.user);
    return stub.summary(ownerOf(opening.user));
  });

/** Reads as `Logs.read` does. `here` is the session of the object that asks, if one does. */
export const viewReader =
  (env: Env, user: string, here?: Session) =>
  async (id: string, createdAt: number, query: PageQuery): Promise<ViewPage | undefined> => {
    const reader = ownerOf(user, createdAt);
    if (here?.address.id === id) {
      if (!here.isVisibleTo(reader)) return undefined;
      return pageOf(here.summary, query, {
        messages: (range) => here.messages(range),
        details: () => here.details(),
      });
    }
    const address = parseId(id);
    if (!address) return undefined;
    return callSession(env, address, async (stub) => {
      const summary = await stub.summary(reader);
      return (
        summary &&
        pageOf(summary, query, {
          messages: (range) => stub.messages(reader, range),
          details: () => stub.details(reader),
        })
      );
    });
  };

interface Reads {
  messages(range: MessageQuery): Promise<MessagePage | undefined>;
  details(): Promise<Details | undefined>;
}

async function pageOf(
  { name, ended_at, message_count, last_message_at, created_at, job }: Summary,
  { after = 0, before = Infinity, schema_id, limit = PAGE_MESSAGES, offset }: PageQuery,
  read: Reads,
): Promise<ViewPage | undefined> {
  // No message is later than the summary, so a page that says "ended" has the last one.
  const range = { after, before: Math.min(before, message_count + 1), schema_id, limit };
  const page =
    after + 1 < range.before
      ? await read.messages({ ...range, maxBytes: PAGE_LENGTH / 2, backward: true })
      : { messages: [], more: false };
  if (!page) return undefined;
  const messages = fitting(page.messages.map(forView), offset);
  const more = page.more || messages.length < page.messages.length;
  // Counting reads rows, which an ordinary poll is spared.
  const isBehind = before === Infinity && (more || (after === 0 && job?.run_after));
  const details = isBehind ? await read.details() : undefined;
  return {
    name,
    ended: ended_at !== null,
    message_count,
    quiet_ms: Math.max(0, Date.now() - (last_message_at ?? created_at)),
    messages,
    more,
    job: job && { state: job.state, run_after: job.run_after },
    runs: details?.runs,
    schema_ids: details && Object.keys(details.counts),
  };
}

/** A result crosses the host twice: as values, and as their text in a string. */
function lengthOf(value: unknown): number {
  const json = JSON.stringify(value);
  return json.length + JSON.stringify(json).length;
}

/** The latest that fit in a page. A view that gives no `offset` gets one whole, however large. */
function fitting(messages: ViewMessage[], offset: number | undefined): ViewMessage[] {
  let length = 0;
  const beyond = messages.findLastIndex((message) => {
    length += lengthOf(message);
    return length > PAGE_LENGTH;
  });
  const last = messages.at(-1);
  if (!last || beyond < messages.length - 1) return messages.slice(beyond + 1);
  if (offset === undefined) return [last];
  let part = last.payload_text.slice(offset, offset + PAGE_LENGTH / 2);
  while (lengthOf(part) > PAGE_LENGTH) part = part.slice(0, part.length * 0.8);
  part = part.replace(/[\ud800-\udbff]$/, "");
  const end = offset + part.length;
  const next_offset = end < last.payload_text.length ? end : undefined;
  return [{ ...last, payload_text: part, next_offset }];
}

const forView = ({ seq, time, schema_id, confirmed, payload }: Message) => ({
  seq,
  time: isoTime(time),
  schema_id,
  confirmed: confirmed === 1,
  payload_text: payload,
});
