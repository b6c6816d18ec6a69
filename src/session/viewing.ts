import { isoTime, type Message } from "../contract/message.ts";
import type { Details, Summary } from "../contract/summary.ts";
import type { MessagePage, Opening, Reader, Session } from "../log/session.ts";
import type { MessageQuery } from "../log/store/log-reader.ts";
import type { PageQuery, ViewPage } from "../mcp/view-shapes.ts";
import { type Address, parseId } from "../platform/address.ts";
import type { Env } from "../platform/env.ts";
import { callSession } from "./calls.ts";
import { callOrOpen } from "./named-sessions.ts";

// What the view's tools ask of a session, by calls that every release has.

const PAGE_MESSAGES = 100;
/** A page crosses the host twice, as text and as values. One message always fits. */
const PAGE_BYTES = 256 * 1024;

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
  { after = 0, before = Infinity, schema_id, limit = PAGE_MESSAGES }: PageQuery,
  read: Reads,
): Promise<ViewPage | undefined> {
  // No message is later than the summary, so a page that says "ended" has the last one.
  const range = { after, before: Math.min(before, message_count + 1), schema_id, limit };
  const page =
    after + 1 < range.before
      ? await read.messages({ ...range, maxBytes: PAGE_BYTES, backward: true })
      : { messages: [], more: false };
  // Counting reads rows, which an ordinary poll is spared.
  const isBehind = before === Infinity && (page?.more || (after === 0 && job?.run_after));
  const details = isBehind ? await read.details() : undefined;
  return (
    page && {
      name,
      ended: ended_at !== null,
      message_count,
      quiet_ms: Math.max(0, Date.now() - (last_message_at ?? created_at)),
      messages: page.messages.map(forView),
      more: page.more,
      job: job && { state: job.state, run_after: job.run_after },
      runs: details?.runs,
      schema_ids: details && Object.keys(details.counts),
    }
  );
}

const forView = ({ seq, time, schema_id, confirmed, payload }: Message) => ({
  seq,
  time: isoTime(time),
  schema_id,
  confirmed: confirmed === 1,
  payload_text: payload,
});
