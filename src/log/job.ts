import { changedLabels, type Labels, type Terms } from "../echo/labels.ts";
import { LIMITS } from "../echo/limits.ts";
import { oncePer } from "../platform/once.ts";
import type { Session } from "./session.ts";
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

const parsed = oncePer(({ job }: Store["record"]): StoredJob => (job ? JSON.parse(job) : BLANK));

export const jobOf = ({ record }: Store): StoredJob => parsed(record);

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

/** Sets the terms, and with a mark begins a new run. Bad terms throw, and change nothing. */
export function arrange(session: Session, terms: Terms | undefined, runMark: string | undefined) {
  const { store } = session;
  const job = withTerms(terms, jobOf(store));
  if (runMark === undefined || runMark === job.mark) return saveJob(store, job);
  const runs = joinedRuns(...job.runs, store.log.end.seq);
  store.inOneWrite(() => {
    session.reopen();
    saveJob(store, { ...job, reopened_at: Date.now(), runs, mark: runMark });
  });
}
