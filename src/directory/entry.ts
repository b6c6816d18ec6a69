import { SHARED_USER, type Summary } from "../contract/summary.ts";
import { type State, silentAt, stateOf } from "../echo/state.ts";
import { periodOf, type Report } from "./records.ts";

/** What the directory keeps of a session. */
export type Entry = Required<Omit<Summary, "job">> & {
  /** The JSON of a `Tally`; null until the session has given one. */
  tally: string | null;
  /** 1 if this is the session's last word, until it says at once that it is not. */
  filed: number;
  revision: number;
  /** When the session means to erase itself; null if its release does not say. */
  expires_at: number | null;
  imported_at: number | null;
  /** The last activity, in steps so coarse that most reports leave the indexes alone. */
  period: number;
  /** As last found. It and the next two are null until a session of this format has reported. */
  state: State | null;
  /** JSON. */
  labels: string | null;
  /** The JSON of the rest of its `Job` as reported, but for `silent_at`, which depends on a setting. */
  job: string | null;
  /** 1 while time alone can make the entry untrue: it is unfiled, or running. */
  is_open: number;
};

export const ENTRY_COLUMNS = [
  "id",
  "user",
  "client",
  "transport",
  "name",
  "created_at",
  "last_message_at",
  "last_activity_at",
  "ended_at",
  "message_count",
  "rejection_count",
  "undelivered",
  "tally",
  "filed",
  "revision",
  "expires_at",
  "imported_at",
  "period",
  "state",
  "labels",
  "job",
  "is_open",
] as const;

export function entryOf({ job, ...summary }: Summary, report: Report | undefined): Entry {
  // Earlier formats count no revisions. Their sessions can only end or be shared, each once.
  const early = Number(summary.ended_at !== null) + Number(summary.user === SHARED_USER) - 2;
  const { labels, silent_at: _, ...rest } = { ...job };
  const entry = {
    ...summary,
    undelivered: summary.undelivered ?? 0,
    tally: report?.tally ?? null,
    filed: Number(report?.settled ?? true),
    revision: report?.revision ?? early,
    expires_at: report?.expires_at ?? null,
    imported_at: report?.imported_at ?? null,
    period: periodOf(summary.last_activity_at),
    labels: job ? JSON.stringify(labels) : null,
    job: job ? JSON.stringify(rest) : null,
  };
  return withState(entry, job?.state ?? null);
}

export const withState = (entry: Omit<Entry, "state" | "is_open">, state: State | null): Entry => ({
  ...entry,
  state,
  is_open: Number(entry.filed === 0 || state === "running"),
});

/** `patience` is the setting SILENT_AFTER. */
export function summaryOf(entry: Entry, patience: number | undefined): Summary {
  const { tally, filed, revision, expires_at, imported_at, period, is_open, ...rest } = entry;
  const { state, labels, job, ...summary } = rest;
  if (state === null || labels === null || job === null) return summary;
  const told = JSON.parse(job);
  const silent_at = silentAt({ ...summary, ...told }, patience);
  return { ...summary, job: { ...told, state, silent_at, labels: JSON.parse(labels) } };
}

/** The state that the entry's own facts give now, and when they give silence. */
export function judge(entry: Entry, patience: number | undefined) {
  const { job, ended_at } = summaryOf(entry, patience);
  return job && { state: stateOf({ ...job, ended_at }, Date.now()), silentAt: job.silent_at };
}

/** Whether it is running, or is taken for silent though a crash may have lost a later report. */
export const mayRun = ({ state, filed, job }: Entry): boolean =>
  state === "running" || (state === "silent" && !filed && JSON.parse(job ?? "").state !== state);

/** Orders the logs of one id. An import can bring back one that was erased, or an earlier one. */
export const storedAt = (entry: Entry | undefined) => entry?.imported_at ?? entry?.created_at ?? 0;

/** Reports can overtake each other. Within one log, neither the counts nor the revision fall. */
export function isOlder(one: Entry, other: Entry): boolean {
  const echoes = ({ message_count, rejection_count }: Entry) => message_count + rejection_count;
  const lead =
    storedAt(one) - storedAt(other) || echoes(one) - echoes(other) || one.revision - other.revision;
  return lead < 0;
}
