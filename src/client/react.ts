"use client";

import { useEffect, useRef, useState } from "react";
// Through the index, so that the CommonJS build has one copy of the client, and one `EchoError`.
import {
  type AnyPayloads,
  type ClientOptions,
  type Connection,
  type EchoError,
  followJob,
  type Message,
  type Session,
  subscribeBatches,
} from "./index.ts";

export interface UseMessagesOptions extends ClientOptions {
  /** The session's id. The hook is idle until there is one, and a token or a `fetch`. */
  session: string | null | undefined;
  /** Starts after this `seq`. */
  after?: number;
  /** The `time` of the message at `after`, if you show the messages up to there. */
  after_time?: string;
  /** Keeps only this many of the latest messages. The default is all. */
  keep?: number;
  /** In place of `after`: only the current run's messages, and those of each run that follows. */
  run?: "current";
}

export interface LiveMessages<Payloads = AnyPayloads> {
  messages: Message<Payloads>[];
  /** How the session stands, once its messages are read. */
  session?: Session;
  /** Of the connection. The job's own is in `session`. */
  state: "idle" | "connecting" | Connection["state"] | "failed";
  /** Why it is reconnecting, or has failed. What a token function throws is passed on as it is. */
  error?: EchoError | (Error & { code?: undefined });
}

/** How far the hook has read, in the log that `log` stands for. */
type Progress = { log: string; after: number; after_time?: string; created_at?: string };

const IDLE = { messages: [], state: "idle" } satisfies LiveMessages;
const CONNECTING = { messages: [], state: "connecting" } satisfies LiveMessages;

/**
 * A session's messages so far, kept current while the component is mounted. A new token resumes
 * where the last one stopped; another session starts afresh. A server renders no messages.
 */
export function useMessages<Payloads = AnyPayloads>(
  options: UseMessagesOptions,
): LiveMessages<Payloads> {
  const { session, after = 0, after_time, token, run } = options;
  const url = String(options.url);
  const isReady = session && (token || options.fetch);
  const log = isReady ? JSON.stringify([url, session, after, after_time, run]) : undefined;
  // A function is read when it is needed, so an inline one does not subscribe on each render.
  const fixedToken = typeof token === "function" ? undefined : token;
  const latest = useRef(options);
  const progress = useRef<Progress>(undefined);
  const [shown, setShown] = useState<{ log: string; view: LiveMessages<Payloads> }>();

  useEffect(() => {
    latest.current = options;
  });

  useEffect(() => {
    if (!log || !session) return;
    const controller = new AbortController();
    const { signal } = controller;
    const isFresh = progress.current?.log !== log;
    const cursor: Progress =
      !isFresh && progress.current ? progress.current : { log, after, after_time };
    progress.current = cursor;

    function show(change: (view: LiveMessages<Payloads>) => Partial<LiveMessages<Payloads>>) {
      if (signal.aborted) return;
      setShown((old) => {
        const view = old?.log === cursor.log ? old.view : CONNECTING;
        return { log: cursor.log, view: { ...view, ...change(view) } };
      });
    }

    function currentToken() {
      const { token = "" } = latest.current;
      return typeof token === "function" ? token() : token;
    }

    async function follow(session: string) {
      const source = {
        url,
        session,
        signal,
        token: fixedToken ?? currentToken,
        fetch: latest.current.fetch,
        onConnection(connection: Connection) {
          if (connection.state === "live") {
            cursor.created_at = connection.created_at;
            cursor.after_time = connection.after_time;
          }
          const error = connection.state === "reconnecting" ? connection.error : undefined;
          show(() => ({ state: connection.state, error }));
        },
      };
      if (run) {
        const { keep } = latest.current;
        for await (const job of followJob<Payloads>({ ...source, keep, stop: "never" }))
          show(() => job);
        return;
      }
      const onSession = (session: Session) => show(() => ({ session }));
      for await (const batch of subscribeBatches<Payloads>({ ...cursor, ...source, onSession })) {
        if (signal.aborted) return;
        cursor.after = batch.at(-1)?.seq ?? cursor.after;
        cursor.after_time = batch.at(-1)?.time;
        const { keep = Infinity } = latest.current;
        show(({ messages }) => {
          const all = messages.concat(batch);
          return { messages: all.length > keep ? all.slice(all.length - keep) : all };
        });
      }
    }

    if (isFresh) setShown(undefined);
    follow(session).catch((error) => show(() => ({ state: "failed", error })));
    return () => controller.abort();
  }, [log, url, session, after, after_time, run, fixedToken]);

  if (!log) return IDLE;
  return shown?.log === log ? shown.view : CONNECTING;
}
