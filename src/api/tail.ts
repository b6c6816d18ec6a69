import { tailQuery } from "../contract/inputs.ts";
import { isoTime } from "../contract/message.ts";
import { type Summary, shownSummary } from "../contract/summary.ts";
import { END_FRAME, STATE_FRAME } from "../log/tails.ts";
import { notFound } from "../platform/address.ts";
import { singleHeader } from "../platform/http.ts";
import { sseEvent } from "../platform/sse.ts";
import { callSession } from "../session/calls.ts";
import { type Relay, relayStream } from "../transports/relay.ts";
import { addressOf, meantBy, readerOf, summaryOf } from "./ask.ts";
import type { Handler } from "./handler.ts";
import { parseQuery } from "./input.ts";

/**
 * Code and settings that a deploy has replaced live on in an open stream. So each tail ends after
 * this long, and its reader's next request meets the current ones.
 */
const TAIL_LIFETIME_MS = 60_000;
/** The least wait for a silence, since the session's clock may be behind this one. */
const SILENCE_RECHECK_MS = 250;

/** Always reads on from its own cursor, so history and live messages meet with no gap or repeat. */
export const tailMessages: Handler<"tailMessages"> = async (visit, { id, query, request }) => {
  // An EventSource reconnects to its first URL, so the header must win over `after`.
  const lastEventId = singleHeader(request, "Last-Event-ID");
  let seq = (lastEventId ? parseQuery(tailQuery, { after: [lastEventId] }) : query).after ?? 0;
  const meant = meantBy(query);
  const { created_at, message_count, last_message_at } = await summaryOf(visit, id, meant);
  const reader = readerOf(visit, { ...meant, created_at });
  const address = addressOf(id);
  const afterTime = seq === message_count ? last_message_at : null;
  const summary = () => callSession(visit.env, address, (stub) => stub.summary(reader));
  const { expiresAt = Infinity } = visit.principal;
  const closesAt = Math.min(Date.now() + TAIL_LIFETIME_MS, expiresAt);
  let silence: ReturnType<typeof setTimeout> | undefined;

  /** Nothing happens in a session that falls silent, so it is asked when the time has come. */
  function awaitSilence({ job }: Summary, relay: Relay): void {
    if (job?.state !== "running" || job.silent_at > closesAt) return;
    async function confirm() {
      const now = await summary();
      // Any other change comes as a frame.
      if (silence !== timer || now?.created_at !== created_at || now.message_count !== seq) return;
      if (now.job?.state === "silent") await relay.write(sessionEvent("state", now));
      else awaitSilence(now, relay);
    }
    const waitMs = Math.max(job.silent_at - Date.now(), SILENCE_RECHECK_MS);
    const timer = setTimeout(() => confirm().catch(() => relay.close()), waitMs);
    silence = timer;
  }

  const response = await relayStream(visit, address, {
    ticket: (stub) =>
      stub.tailTicket(reader, lastEventId ? seq : 0, query.stop === "end", query.state),
    lifetime: { ms: closesAt - Date.now(), last: closesAt < expiresAt ? "retry: 250\n\n" : "" },
    async onOpen(relay) {
      relay.send(`${seq}`);
      await relay.write(": connected\n\n");
    },
    async onMessage(frame, relay) {
      // A timer can be late.
      if (Date.now() >= expiresAt) return relay.close();
      clearTimeout(silence);
      silence = undefined;
      if (frame.startsWith(END_FRAME)) {
        return relay.close(sessionEvent("end", JSON.parse(frame.slice(END_FRAME.length))));
      }
      if (frame.startsWith(STATE_FRAME)) {
        const session: Summary = JSON.parse(frame.slice(STATE_FRAME.length));
        await relay.write(sessionEvent("state", session));
        awaitSilence(session, relay);
      } else {
        const events = frame.split("\n").map((line) => sseEvent(line, { id: ++seq }));
        await relay.write(events.join(""));
      }
      relay.send(`${seq}`);
    },
    async onDropped() {
      return (await summary())?.created_at === created_at ? undefined : erasure(request);
    },
  });
  if (!response) throw notFound();
  // Python's `requests` reads text as Latin-1 otherwise. MCP's streams keep the bare type, which
  // some clients compare exactly.
  response.headers.set("Content-Type", "text/event-stream; charset=utf-8");
  response.headers.set("Echo-Created-At", isoTime(created_at));
  // A reader that has had no message yet learns what to send as `after_time`.
  if (afterTime !== null) response.headers.set("Echo-After-Time", isoTime(afterTime));
  return response;
};

const sessionEvent = (event: string, session: Summary) =>
  sseEvent(JSON.stringify(shownSummary(session)), { event });

/**
 * Sets the reader back to 0, so that it enters a later log of the same name at its start. Some
 * EventSources keep an id only if it comes with data, and the first release's CLI, which sends no
 * such `Accept`, takes any data for a message.
 */
const erasure = ({ headers }: Request) =>
  headers.get("Accept")?.includes("text/event-stream")
    ? sseEvent("{}", { event: "erased", id: 0 })
    : "id: 0\n\n";
