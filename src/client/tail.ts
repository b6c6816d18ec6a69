import { createParser } from "eventsource-parser";
import { EchoError, erased, unknownParameter } from "./errors.ts";
import { type Http, retryAfterMs, sessionPath } from "./http.ts";
import { type Message, parseMessage } from "./messages.ts";
import type { Session } from "./shapes.ts";

/** The server sends a comment every 10 seconds, so this much silence is a dead connection. */
const SILENCE_MS = 35_000;

/** A place in one log. */
export interface Cursor {
  session: string;
  after: number;
  /** The `time` of the message at `after`. A log that was restored from a copy has another. */
  after_time?: string;
  created_at?: string;
}

/** What arrives together. The session, if it is there, follows from the messages. */
export interface News<Payloads> {
  messages: Message<Payloads>[];
  session?: Session;
}

/**
 * One request for the tail, which moves `cursor` along. The first news is empty, and means that
 * it is connected. Returns the session if that has ended, and nothing if the stream just closed.
 */
export async function* tail<Payloads>(
  http: Http,
  cursor: Cursor,
  stop: "end" | false,
  state: boolean,
  outer?: AbortSignal,
): AsyncGenerator<News<Payloads>, Session | undefined> {
  const controller = new AbortController();
  const { signal } = controller;
  const abort = () => controller.abort(outer?.aborted ? outer.reason : http.lost());
  // Only waits on the server are timed: a slow consumer is no fault.
  const unlessSilent = <T>(wait: Promise<T>) => {
    const timer = setTimeout(abort, SILENCE_MS);
    return wait.finally(() => clearTimeout(timer));
  };
  const path = sessionPath(cursor.session);
  const call = { signal, type: /^text\/event-stream/, dispensable: ["after_time", "state"] };
  const open = (query: object) => unlessSilent(http.open(`${path}/tail`, { ...call, query }));

  async function sameLog(): Promise<Session> {
    const session = await unlessSilent(http.json<Session>(path, { signal }));
    cursor.created_at ??= session.created_at;
    if (session.created_at !== cursor.created_at) throw erased();
    return session;
  }

  outer?.throwIfAborted();
  outer?.addEventListener("abort", abort);
  try {
    const { after, after_time, created_at } = cursor;
    // An older server neither tells logs apart nor announces the end, so it has to be asked.
    let isOlder = false;
    const response = await open({ after, after_time, created_at, stop, state }).catch((error) => {
      if (!unknownParameter(error)) throw error;
      isOlder = true;
      return open({ after });
    });
    // An EventSource would give up at a 503, so the server tells of an outage this way.
    if (response.headers.has("Retry-After")) {
      throw new EchoError(
        {
          code: "UNAVAILABLE",
          message: `${http.url} is failing for now.`,
          retry_after_ms: retryAfterMs(response),
        },
        200,
      );
    }
    cursor.after_time ??= response.headers.get("Echo-After-Time") ?? undefined;
    const made = response.headers.get("Echo-Created-At");
    if (made && !isOlder) cursor.created_at = made;
    else await sameLog();

    const batch: Message<Payloads>[] = [];
    let ended: Session | undefined;
    let told: Session | undefined;
    let isIdle = false;
    const parser = createParser({
      onEvent({ event = "message", data }) {
        if (event === "end") ended = JSON.parse(data);
        if (event === "state" || event === "end") told = JSON.parse(data);
        if (event === "message") batch.push(parseMessage(data));
      },
      onComment() {
        isIdle = true;
      },
    });
    const reader = response.body?.getReader();
    const decoder = new TextDecoder();
    yield { messages: [] };
    while (reader) {
      const { done, value } = await unlessSilent(reader.read()).catch((error) => {
        throw http.lost(error, signal);
      });
      if (done) break;
      parser.feed(decoder.decode(value, { stream: true }));
      const last = batch.at(-1);
      if (last) {
        cursor.after = last.seq;
        cursor.after_time = last.time;
      }
      if (last || told) yield { messages: batch.splice(0), session: told };
      told = undefined;
      if (isOlder && stop && isIdle) {
        const session = await sameLog();
        if (session.ended_at) ended = session;
      }
      isIdle = false;
      if (ended && cursor.after >= ended.message_count) return ended;
    }
  } finally {
    outer?.removeEventListener("abort", abort);
    controller.abort();
  }
}
