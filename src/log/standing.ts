import type { Job } from "../contract/summary.ts";
import { type Standing, silentAt, standingAfter, stateOf } from "../echo/state.ts";
import { statusOf } from "../echo/status.ts";
import { catalog, statusRuleFor } from "../platform/catalog.ts";
import { jobOf, runAfter } from "./job.ts";
import type { Session } from "./session.ts";
import type { Store } from "./store/store.ts";

// Each message's row holds its run's standing so far. So the state costs no row of its own, is as
// durable as the message, and is known from the log's last row alone.

/** A standing that took more reading than this to work out is worth a row. */
const CHEAP = { messages: 200, bytes: 1024 * 1024 };

export const statusIn = (schemaId: string, payload: string) =>
  statusOf(statusRuleFor(schemaId), payload);

export function standingOf(store: Store): Standing {
  const { seq, standing } = store.log.end;
  if (seq <= runAfter(jobOf(store))) return {};
  if (!standing) throw new Error("The log's standing has not been worked out.");
  return standing;
}

/** How the session stands at this moment. */
export function jobNow({ store, settings, lastActivityAt }: Session): Job {
  const { labels, silent_after, reopened_at, runs } = jobOf(store);
  const { outcome = null, headline = null } = standingOf(store);
  const quiet = { last_activity_at: lastActivityAt, reopened_at, silent_after };
  const silent_at = silentAt(quiet, settings.silentAfter);
  const state = stateOf({ outcome, ended_at: store.record.ended_at, silent_at }, Date.now());
  const run_after = runAfter({ runs });
  return { state, outcome, headline, silent_at, run_after, labels, silent_after, reopened_at };
}

const underWay = new WeakMap<Store, Promise<void>>();

/** Every call and the alarm wait for this, so a summary is never a guess. */
export function knowStanding(store: Store | undefined): Promise<void> | undefined {
  if (!store || store.log.end.standing) return undefined;
  const work = underWay.get(store) ?? workOutStanding(store).finally(() => underWay.delete(store));
  underWay.set(store, work);
  return work;
}

/** An earlier release stored no standing. This reads back from the end, as far as it must. */
async function workOutStanding(store: Store): Promise<void> {
  const { seq: last, log_bytes } = store.log.end;
  const first = runAfter(jobOf(store)) + 1;
  if (last < first) return;
  const telling = catalog.named.map(({ id }) => id).filter(statusRuleFor);
  let decided: Standing | undefined;
  let headline: string | undefined;
  let reached = first;
  for await (const { seq, schema_id, payload } of store.reader.backward({ first, last }, telling)) {
    const status = statusIn(schema_id, payload);
    headline ??= status.headline;
    if (status.outcome || status.stage?.state === "start")
      decided ??= standingAfter({}, status, seq);
    if (!decided || headline === undefined) continue;
    reached = seq;
    break;
  }
  const isCheap = last - reached < CHEAP.messages && log_bytes <= CHEAP.bytes;
  store.log.setStanding({ ...decided, headline }, { isSaved: !isCheap });
}
