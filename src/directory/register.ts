import { SHARED_USER, type Summary, type Viewer } from "../contract/summary.ts";
import { UNFILED, type Where, whereOf } from "./filter.ts";
import {
  type Cursor,
  type Entry,
  periodOf,
  QUIET_MS,
  REPORT_EVERY_MS,
  type Report,
} from "./records.ts";

export const SUMMARY_COLUMNS = [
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
] as const;

const COLUMNS = [
  ...SUMMARY_COLUMNS,
  "tally",
  "filed",
  "revision",
  "expires_at",
  "imported_at",
  "period",
] as const;

/** Far longer than a report can be on its way. */
const REMOVAL_MEMORY_MS = 60 * 60_000;
/** By now an idle session would have been filed, had its reports come through. */
const OVERDUE_MS = QUIET_MS + REPORT_EVERY_MS + 30_000;
/** A scan reads this many entries at a time, and lets reports in between. */
const SLICE = 1000;

export type Log = Pick<Summary, "id" | "created_at">;

/** Orders the logs of one id. An import can bring back one that was erased, or an earlier one. */
const storedAt = (entry: Entry | undefined) => entry?.imported_at ?? entry?.created_at ?? 0;

/** One row for each listed session, which holds the latest that it has reported. */
export class Register {
  readonly sql: SqlStorage;
  /** The scans under way. Each hears of an entry that leaves its period. */
  readonly #scans = new Set<(entry: Entry) => void>();
  #prunedAt = 0;

  constructor(sql: SqlStorage) {
    this.sql = sql;
  }

  /** Tells whether the report is of a log that was not here before. */
  put(summary: Summary, report: Report | undefined): boolean {
    const entry = entryOf(summary, report);
    const known = this.#get(entry.id);
    const isNew = storedAt(entry) !== storedAt(known);
    if (known && isOlder(entry, known)) return false;
    if (isNew && (entry.expires_at ?? Infinity) <= Date.now()) return false;
    if (isNew && storedAt(entry) < this.#removedBefore(entry.id)) return false;
    // Setting a column rewrites its indexes, even to the same value.
    const changed = COLUMNS.filter((column) => entry[column] !== known?.[column]);
    const values = changed.map((column) => entry[column]);
    if (!known) {
      this.sql.exec(
        `INSERT INTO sessions (${changed}) VALUES (${changed.map(() => "?")})`,
        ...values,
      );
    } else if (changed.length > 0) {
      const setting = changed.map((column) => `${column} = ?`);
      this.sql.exec(`UPDATE sessions SET ${setting} WHERE id = ?`, ...values, entry.id);
      if (entry.period !== known.period) for (const hear of this.#scans) hear(known);
    }
    return isNew;
  }

  /**
   * Drops the logs of this id that were stored before `before`, or whichever is here, and bars
   * their late reports. `wasListed` says that one may be on its way although none has come yet.
   * An expired log needs no bar, since its reports say that it has expired.
   */
  remove(id: string, before: number | undefined, wasListed: boolean, hasExpired = false): void {
    const known = this.#get(id);
    const bar = before ?? storedAt(known) + 1;
    if (known ? storedAt(known) >= bar : !wasListed) return;
    this.sql.exec("DELETE FROM sessions WHERE id = ?", id);
    if (hasExpired && known && storedAt(known) === bar - 1) return;
    const now = Date.now();
    if (now - this.#prunedAt > REMOVAL_MEMORY_MS) {
      this.sql.exec("DELETE FROM removed WHERE removed_at < ?", now - REMOVAL_MEMORY_MS);
      this.#prunedAt = now;
    }
    if (bar <= this.#removedBefore(id)) return;
    this.sql.exec("INSERT OR REPLACE INTO removed VALUES (?, ?, ?)", id, bar, now);
  }

  /** What to give `remove` for this log. Ask before its session is, or an import may come between. */
  barFor({ id, created_at }: Log): number {
    const known = this.#get(id);
    return (known?.created_at === created_at ? storedAt(known) : created_at) + 1;
  }

  get isEmpty(): boolean {
    return this.sql.exec("SELECT 1 FROM sessions LIMIT 1").toArray().length === 0;
  }

  /** The unfiled sessions whose entries are known to be behind, whatever time they show. */
  behind(viewer: Viewer, user: string | undefined): Log[] {
    const where = whereOf(viewer, { user })
      .and("filed = 0")
      .and(...isBehind());
    const select = `SELECT id, created_at FROM ${UNFILED} WHERE ${where}`;
    return this.sql.exec<Log>(select, ...where.values).toArray();
  }

  /** Each matching entry once, although a report between two slices moves its entry ahead. */
  async *scan(
    source: string,
    where: Where,
    since = 0,
  ): AsyncGenerator<(Log & Pick<Entry, "tally">)[]> {
    let [period, id]: Cursor = [periodOf(since), ""];
    const passed = new Set<string>();
    const hear = (moved: Entry) => {
      if (moved.period < period || (moved.period === period && moved.id <= id))
        passed.add(moved.id);
    };
    // The cursor comes first, so that SQLite seeks to it and not to the filter's own bound.
    const select = `SELECT id, created_at, period, tally FROM ${source}
      WHERE (period, id) > (?, ?) AND ${where} ORDER BY period, id LIMIT ${SLICE}`;
    this.#scans.add(hear);
    try {
      for (; ; await scheduler.wait(0)) {
        const slice = this.sql.exec<Entry>(select, period, id, ...where.values).toArray();
        const unseen = slice.filter((entry) => !passed.has(entry.id));
        const last = slice[SLICE - 1];
        if (last) ({ period, id } = last);
        yield unseen;
        if (!last) return;
      }
    } finally {
      this.#scans.delete(hear);
    }
  }

  #get(id: string): Entry | undefined {
    return this.sql.exec<Entry>(`SELECT ${COLUMNS} FROM sessions WHERE id = ?`, id).toArray()[0];
  }

  #removedBefore(id: string): number {
    const query = "SELECT created_before FROM removed WHERE id = ?";
    return this.sql.exec<{ created_before: number }>(query, id).toArray()[0]?.created_before ?? 0;
  }
}

/** The condition for an entry that has no counts, or whose promised report has not come. */
export const isBehind = (): [string, number] => [
  "(tally IS NULL OR (filed = 0 AND last_activity_at < ?))",
  Date.now() - OVERDUE_MS,
];

function entryOf(summary: Summary, report: Report | undefined): Entry {
  // Earlier formats count no revisions. Their sessions can only end or be shared, each once.
  const early = Number(summary.ended_at !== null) + Number(summary.user === SHARED_USER) - 2;
  return {
    ...summary,
    undelivered: summary.undelivered ?? 0,
    tally: report?.tally ?? null,
    filed: Number(report?.settled ?? true),
    revision: report?.revision ?? early,
    expires_at: report?.expires_at ?? null,
    imported_at: report?.imported_at ?? null,
    period: periodOf(summary.last_activity_at),
  };
}

/** Reports can overtake each other. Within one log, neither the counts nor the revision fall. */
function isOlder(one: Entry, other: Entry): boolean {
  const echoes = ({ message_count, rejection_count }: Entry) => message_count + rejection_count;
  const lead =
    storedAt(one) - storedAt(other) || echoes(one) - echoes(other) || one.revision - other.revision;
  return lead < 0;
}
