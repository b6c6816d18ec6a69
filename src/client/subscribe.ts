import { backoff, retrier } from "./backoff.ts";
import { type EchoError, erased, hasCode } from "./errors.ts";
import { type CallOptions, type ClientOptions, Http } from "./http.ts";
import type { AnyPayloads, Message } from "./messages.ts";
import type { Session } from "./shapes.ts";
import { type Cursor, type News, tail } from "./tail.ts";

/** A stream that closes sooner than this, with no message, has failed. */
const HEALTHY_MS = 1000;

export type Connection =
  /** `after_time` is the `time` of the message that it reads on from, if that is known. */
  | { state: "live"; created_at: string; after_time?: string }
  /** Told at each failed try. `after` is the `seq` that it will resume after. */
  | { state: "reconnecting"; error: EchoError; after: number; wait_ms: number }
  | { state: "ended"; session: Session };

export interface FollowOptions extends CallOptions {
  /** Starts after this `seq`. The default, 0, gives the log from its first message. */
  after?: number;
  /** The `time` of the message at `after`. Keep the two together: they stand for one log. */
  after_time?: string;
  /** Follows only the log that was made at this time. */
  created_at?: string;
  /** With `never` it goes on past the session's end, until the log is erased. */
  stop?: "end" | "never";
  /** The server's routine renewal of the stream is not a change. */
  onConnection?(connection: Connection): void;
  /**
   * Gets the session once its messages are read, and after each change, a silence included. It may
   * repeat. A server before 0.4.0 tells the end at most.
   */
  onSession?(session: Session): void;
}

export interface SubscribeOptions extends ClientOptions, FollowOptions {
  /** The session's id. */
  session: string;
}

/**
 * A session's messages, past and then live, each once and in order, across lost connections.
 * Returns at the session's end. Throws an `EchoError` when access is lost, or when the log is
 * erased or is put back to a copy that lacks what has been read.
 */
export const subscribe = <Payloads = AnyPayloads>(options: SubscribeOptions) =>
  oneByOne(subscribeBatches<Payloads>(options), options.signal);

/** As `subscribe`, with the messages that arrive together in one array. */
export const subscribeBatches = <Payloads = AnyPayloads>(options: SubscribeOptions) =>
  batches<Payloads>(new Http(options), options.session, options);

export async function* oneByOne<T>(
  arrays: AsyncIterable<T[]>,
  signal?: AbortSignal,
): AsyncGenerator<T, void> {
  for await (const batch of arrays) {
    for (const item of batch) {
      signal?.throwIfAborted();
      yield item;
    }
  }
}

export async function* batches<Payloads>(
  http: Http,
  id: string,
  options: FollowOptions = {},
): AsyncGenerator<Message<Payloads>[], void> {
  const { onSession } = options;
  for await (const { messages, session } of follow<Payloads>(http, id, options, !!onSession)) {
    if (messages.length > 0) yield messages;
    if (session) onSession?.(session);
  }
}

/** With `state`, the news also has each change of the session. */
export async function* follow<Payloads>(
  http: Http,
  session: string,
  { after = 0, after_time, created_at, stop, signal, onConnection }: FollowOptions,
  state: boolean,
): AsyncGenerator<News<Payloads>, void> {
  const cursor: Cursor = { session, after, after_time, created_at };
  let isLive = false;
  const tries = retrier({
    signal,
    waitMs(failures, error) {
      isLive = false;
      const wait_ms = backoff(failures, error);
      onConnection?.({ state: "reconnecting", error, after: cursor.after, wait_ms });
      return wait_ms;
    },
  });
  for (;;) {
    const stream = tail<Payloads>(http, cursor, stop !== "never" && "end", state, signal);
    const from = cursor.after;
    let openedAt = Infinity;
    const wasHealthy = () => cursor.after > from || Date.now() - openedAt >= HEALTHY_MS;
    try {
      await stream.next();
      openedAt = Date.now();
      const { created_at = "", after_time } = cursor;
      if (!isLive) onConnection?.({ state: "live", created_at, ...(after_time && { after_time }) });
      isLive = true;
      const ended = yield* stream;
      if (ended) return onConnection?.({ state: "ended", session: ended });
      if (!wasHealthy()) throw http.lost();
      tries.reset();
    } catch (error) {
      signal?.throwIfAborted();
      if (hasCode(error, "NOT_FOUND") && (cursor.created_at || after_time)) throw erased();
      if (wasHealthy()) tries.reset();
      await tries.waitAfter(error);
    } finally {
      await stream.return(undefined);
    }
  }
}
