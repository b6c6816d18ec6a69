import { useEffect, useRef, useState } from "preact/hooks";
import { hasCode } from "../../client/errors.ts";
import type { Message, Session } from "../../client/index.ts";
import { longerRetry, RETRYING } from "../../ui/pace.ts";
import { echo } from "../data/server.ts";

const BATCH_MS = 80;

interface TailEvents {
  onMessages(messages: Message[]): void;
  onEnd(): void;
  onGone(): void;
}

/** Hands on what follows the messages that `session` first had, in batches that cost few renders. */
export function useTail(session: Session, { onMessages, onEnd, onGone }: TailEvents) {
  const { id, created_at, message_count, last_message_at, ended_at } = session;
  const [isConnected, setConnected] = useState(true);
  const [sawEnd, setSawEnd] = useState(false);
  // With the time, the server refuses to go on in a log that was restored since.
  const place = useRef({ after: message_count, after_time: last_message_at ?? undefined });
  const reconnect = useRef(() => {});

  useEffect(() => {
    const arrived: Message[] = [];
    let retryMs = RETRYING.quickMs;
    let reading: AbortController | undefined;
    let flush: number | undefined;
    let retry: number | undefined;

    async function read(signal: AbortSignal) {
      const batches = echo.subscribeBatches(id, {
        ...place.current,
        created_at,
        signal,
        onConnection({ state }) {
          setConnected(state !== "reconnecting");
          if (state !== "live") return;
          retryMs = RETRYING.quickMs;
          setSawEnd(false);
        },
      });
      for await (const batch of batches) {
        if (signal.aborted) return;
        if (arrived.length === 0) flush = setTimeout(() => onMessages(arrived.splice(0)), BATCH_MS);
        arrived.push(...batch);
        const last = batch.at(-1);
        if (last) place.current = { after: last.seq, after_time: last.time };
      }
      setSawEnd(true);
      onEnd();
    }

    function connect() {
      reading?.abort();
      clearTimeout(retry);
      // Over HTTP/1.1 a browser opens six connections to a host, so hidden tabs give theirs up.
      if (document.hidden) return;
      reading = new AbortController();
      const { signal } = reading;
      read(signal).catch((error) => {
        if (signal.aborted) return;
        if (hasCode(error, "ERASED")) return onGone();
        // The client gives up on a proxy's own page, which may pass.
        setConnected(false);
        retry = setTimeout(connect, retryMs);
        retryMs = longerRetry(retryMs);
      });
    }

    connect();
    reconnect.current = connect;
    document.addEventListener("visibilitychange", connect);
    return () => {
      document.removeEventListener("visibilitychange", connect);
      reading?.abort();
      clearTimeout(retry);
      clearTimeout(flush);
    };
  }, [id, created_at]);

  // The tail stops at the end, so only the details tell that the log was reopened or restored.
  useEffect(() => {
    const isAsLeft =
      ended_at !== null && (last_message_at ?? undefined) === place.current.after_time;
    if (sawEnd && !isAsLeft) reconnect.current();
  }, [ended_at, last_message_at]);

  return { isConnected, sawEnd };
}
