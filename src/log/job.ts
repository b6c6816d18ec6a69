import { changedLabels, type Labels, type Terms } from "../echo/labels.ts";
import { LIMITS } from "../echo/limits.ts";
import type { Store } from "./store/store.ts";

// What programs have said of a session, as against what its messages say.

export interface StoredJob {
  labels: Labels;
  silent_after: number | null;
  reopened_at: number | null;
  /** The `seq` after which each run began, ascending. */
  runs: number[];
  /** Of the call that began this run. */
  mark?: string;
}

const BLANK: StoredJob = { labels: {}, silent_after: null, reopened_at: null, runs: [0] };

const parsed = new WeakMap<Store["record"], StoredJob>();

export function jobOf({ record }: Store): StoredJob {
  if (record.job === null) return BLANK;
  const job: StoredJob = parsed.get(record) ?? JSON.parse(record.job);
  parsed.set(record, job);
  return job;
}

export const runAfter = ({ runs }: Pick<StoredJob, "runs">): number => runs.at(-1) ?? 0;

/** Throws if there would be too many labels. */
export const withTerms = (terms: Terms | undefined, job = BLANK): StoredJob => ({
  ...job,
  labels: changedLabels(job.labels, terms?.labels),
  silent_after: terms?.silent_after === undefined ? job.silent_after : terms.silent_after,
});

export const assertRoomFor = (store: Store, terms: Terms | undefined): void =>
  void (terms && withTerms(terms, jobOf(store)));

export const joinedRuns = (...seqs: number[]): number[] =>
  [...new Set(seqs)].sort((one, other) => one - other).slice(-LIMITS.runs);

/** What the record holds. A session of which nothing was said has nothing there. */
export function jobText(job: StoredJob): string | null {
  const text = JSON.stringify(job);
  return text === JSON.stringify(BLANK) ? null : text;
}

export const saveJob = (store: Store, job: StoredJob): void =>
  store.update("job", { job: jobText(job) });
