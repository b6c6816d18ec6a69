import { type Entry, toEntry } from "../../api/entries.ts";
import { sessionApi } from "./api.ts";

const BATCH_MS = 80;
const RETRY_MS = 1500;

interface Listener {
  /** Consecutive messages, batched so that a fast session costs few renders. */
  onEntries(entries: Entry[]): void;
  onConnected(connected: boolean): void;
}

/** Follows a session from after `start`, with no gap or repeat. Returns what stops it. */
export function followTail(id: string, start: number, listener: Listener): () => void {
  let after = start;
  let source: EventSource | undefined;
  let retry: number | undefined;
  let flush: number | undefined;
  const batch: Entry[] = [];

  function connect() {
    source?.close();
    clearTimeout(retry);
    // Over HTTP/1.1 a browser opens six connections to a host, so hidden tabs give theirs up.
    if (document.hidden) return;
    source = new EventSource(`${sessionApi(id)}/tail?after=${after}`);
    source.onopen = () => listener.onConnected(true);
    source.onmessage = ({ data }: MessageEvent<string>) => {
      const entry = toEntry(data);
      after = entry.seq;
      if (batch.push(entry) === 1) {
        flush = setTimeout(() => listener.onEntries(batch.splice(0)), BATCH_MS);
      }
    };
    // EventSource would give up for good on one error status, such as a proxy's 502.
    source.onerror = () => {
      source?.close();
      listener.onConnected(false);
      retry = setTimeout(connect, RETRY_MS);
    };
  }

  connect();
  document.addEventListener("visibilitychange", connect);
  return () => {
    document.removeEventListener("visibilitychange", connect);
    source?.close();
    clearTimeout(retry);
    clearTimeout(flush);
  };
}
