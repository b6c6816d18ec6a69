// What sessions, the directory and the Worker hand each other. Times are ms since the epoch.

/** What a session tells beside its summary. One of format 1 tells none of it. */
export interface Report {
  tally: string;
  /** `filed`, under its released name. If not, it reports again within minutes, crash or not. */
  settled: boolean;
  /** Since when it has been worth listing. */
  listed_since: number;
  /** With the counts, this orders a log's reports. Format 2 tells neither it nor the expiry. */
  revision?: number;
  expires_at?: number;
  /** When an import made the session, whose `created_at` is then the saved log's. */
  imported_at?: number | null;
}

/** An unfiled session reports at least this often, so a crash leaves its counts no further behind. */
export const REPORT_EVERY_MS = 4 * 60_000;
/** A session that has been idle for this long is filed by its next report. */
export const QUIET_MS = 60_000;

/** Stored, so a change needs a migration. */
const PERIOD_MS = 10 * 60_000;

export const periodOf = (time: number) => Math.floor(time / PERIOD_MS);

/** Where a page ends, in a list that falls by a time and then by id. */
export type Cursor = [time: number, id: string];
