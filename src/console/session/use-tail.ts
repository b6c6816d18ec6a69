import { useEffect, useReducer, useRef, useState } from "preact/hooks";
import { EchoError, hasCode } from "../../client/errors.ts";
import type { Message, Session } from "../../client/index.ts";
import { echo } from "../data/server.ts";
import { useResource } from "../data/use-resource.ts";

const BATCH_MS = 80;

interface TailEvents {
  onMessages(messages: Message[]): void;
  onSession(session: Session): void;
  onGone(): void;
}

/** Hands on what follows the messages that `session` first had, in batches that cost few renders. */
export function useTail(session: Session, { onMessages, onSession, onGone }: TailEvents) {
  const { id, created_at, message_count, last_message_at, ended_at } = session;
  const [isConnected, setConnected] = useState(true);
  const [sawEnd, setSawEnd] = useState(false);
  // With the time, the server refuses to go on in a log that was restored since.
  const cursor = useRef({ after: message_count, after_time: last_message_at ?? undefined });
  const arrived = useRef<Message[]>([]).current;
  const [connections, reconnect] = useReducer<number, void>((before) => before + 1, 0);

  async function read(signal: AbortSignal) {
    const batches = echo.subscribeBatches(id, {
      ...cursor.current,
      created_at,
      signal,
      onSession,
      onConnection({ state }) {
        setConnected(state !== "reconnecting");
        if (state === "live") setSawEnd(false);
      },
    });
    for await (const batch of batches) {
      if (signal.aborted) return;
      if (arrived.length === 0) setTimeout(() => onMessages(arrived.splice(0)), BATCH_MS);
      arrived.push(...batch);
      const last = batch.at(-1);
      if (last) cursor.current = { after: last.seq, after_time: last.time };
    }
    setSawEnd(true);
  }

  useResource(`${connections}`, async (signal) => {
    // Over HTTP/1.1 a browser opens six connections to a host, so hidden tabs give theirs up.
    document.addEventListener("visibilitychange", () => reconnect(), { signal });
    if (document.hidden) return;
    await read(signal).catch((error) => {
      if (signal.aborted) return;
      if (hasCode(error, "ERASED")) return onGone();
      setConnected(false);
      // The client gives up on a proxy's own page, which may pass.
      throw new EchoError({ code: "UNAVAILABLE", message: error.message });
    });
  });

  // The tail stops at the end, so only the details tell that the log was reopened or restored.
  useEffect(() => {
    const isAsLeft =
      ended_at !== null && (last_message_at ?? undefined) === cursor.current.after_time;
    if (sawEnd && !isAsLeft) reconnect();
  }, [ended_at, last_message_at]);

  return { isConnected, sawEnd };
}
