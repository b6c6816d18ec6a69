import type { Summary } from "../contract/summary.ts";
import { jobOf, joinedRuns, type StoredJob } from "./job.ts";
import type { Session } from "./session.ts";

// What a saved session says beyond its messages, and how much of it is news to a log that is here.

/** A backup of an earlier release has none of these. The rest follows from the messages. */
export type SavedJob = Partial<Omit<StoredJob, "mark"> & { run_after: number }>;

/** What was imported before is no news, or a second run would undo what was done here since. */
export function hasChangedSince(own: Session, saved: Summary & SavedJob): boolean {
  const { imported, hasEnded } = own;
  if (!imported) return false;
  const hasEndedSince = !hasEnded && (saved.ended_at ?? 0) > (imported.ended_at ?? 0);
  return hasEndedSince || hasReopenedSince(own, saved) || hasNewTerms(own, saved);
}

const hasReopenedSince = ({ store }: Session, { reopened_at }: SavedJob) =>
  (reopened_at ?? 0) > (jobOf(store).reopened_at ?? 0);

export const termsText = ({ labels = {}, silent_after = null }: SavedJob) =>
  JSON.stringify([Object.entries(labels).sort(), silent_after]);

const hasNewTerms = ({ imported }: Session, saved: SavedJob) =>
  saved.labels !== undefined && termsText(saved) !== (imported?.terms ?? termsText({}));

/** The labels, the patience and the runs of a log that has taken on the saved one. */
export function jobAfter(saved: Summary & SavedJob, own: Session | undefined): StoredJob {
  const here = own && jobOf(own.store);
  const { labels = {}, silent_after = null } = here && !hasNewTerms(own, saved) ? here : saved;
  // A run may have begun between the export of the session and that of its runs.
  const last = Math.min(saved.run_after ?? 0, saved.message_count);
  const earlier = saved.runs?.filter((seq) => seq < last) ?? [];
  return {
    labels,
    silent_after,
    reopened_at: Math.max(saved.reopened_at ?? 0, here?.reopened_at ?? 0) || null,
    runs: joinedRuns(0, ...earlier, last, ...(here?.runs ?? [])),
  };
}

/** A copy that has no new messages says when the log ended only if that is the later news. */
export function endAfter(saved: Summary & SavedJob, own: Session | undefined): number | null {
  if (!own || saved.message_count > own.store.log.end.seq) return saved.ended_at;
  const { ended_at } = own.store.record;
  const isReopened = hasReopenedSince(own, saved) && (saved.reopened_at ?? 0) >= (ended_at ?? 0);
  const isNewEnd = ended_at === null && (saved.ended_at ?? 0) > (own.imported?.ended_at ?? 0);
  return isReopened || isNewEnd ? saved.ended_at : ended_at;
}
