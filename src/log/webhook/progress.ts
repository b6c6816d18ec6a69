import type { Delivery, Summary } from "../../contract/summary.ts";
import type { Store } from "../store/store.ts";

/** How far a log has been delivered. The log itself is the queue. */
export interface Progress {
  delivered: number;
  /** A replay sends the messages up to here, also those that came while the webhook was off. */
  replayTo: number;
  /** Whether the receiver has taken any message. */
  hasDelivered?: true;
  /** The session at each end that is still to be announced. One that was reopened can have several. */
  ends: Summary[];
  /** Whether its silences are to be announced, and when the last one was. */
  isWatched?: boolean;
  silenceToldAt?: number;
  /** With no `nextAt`, it is tried as soon as the webhook is on. */
  failing?: { tries: number; error: string; nextAt?: number };
  /** The last failure, if its event is no longer owed. The receiver still gets the rest of its wait. */
  lapsed?: Progress["failing"];
  /** Of the latest call that skipped an event. */
  skipMark?: string;
}

export const progressOf = ({ record }: Store): Progress =>
  record.outbox === null ? { delivered: 0, replayTo: 0, ends: [] } : JSON.parse(record.outbox);

export function saveProgress(store: Store, change: Partial<Progress>): void {
  const progress = { ...progressOf(store), ...change };
  store.update("webhook", {
    outbox: JSON.stringify(progress),
    undelivered: Number(!!progress.failing),
  });
}

/** The last message that is for the webhook; 0 if none ever was. */
export const lastOwed = (store: Store, { replayTo } = progressOf(store)): number =>
  Math.max(store.log.end.webhook_seq, replayTo);

export const hasBacklog = (store: Store, progress = progressOf(store)): boolean =>
  progress.delivered < lastOwed(store, progress) || progress.ends.length > 0;

/** No message up to this one waits: each was delivered or skipped, or is not for the webhook. */
function clearedTo(store: Store): number {
  const { delivered, replayTo } = progressOf(store);
  return delivered < replayTo ? delivered : store.reader.nextForWebhook(delivered) - 1;
}

/** The first waiting message up to `last`. Its schema must still be among the chosen ones. */
export async function nextMessage(store: Store, last: number, schemaIds: string[] | undefined) {
  const { replayTo } = progressOf(store);
  for await (const slice of store.reader.slices({ first: clearedTo(store) + 1, last })) {
    const row = store.log.firstForWebhook(slice, replayTo, schemaIds);
    if (row) return row;
  }
  return undefined;
}

export function deliveryOf(store: Store): Delivery {
  const { failing } = progressOf(store);
  return {
    delivered_seq: clearedTo(store),
    last_error: failing?.error ?? null,
    next_attempt_at: failing?.nextAt ?? null,
  };
}
