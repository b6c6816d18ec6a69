import type { Summary, Viewer } from "../contract/summary.ts";
import type { State } from "../echo/state.ts";
import { ENTRY_COLUMNS, type Entry, entryOf, isOlder, storedAt, withState } from "./entry.ts";
import { labelKey, OPEN, type Where, whereOf } from "./filter.ts";
import { type Cursor, periodOf, QUIET_MS, REPORT_EVERY_MS, type Report } from "./records.ts";
import { StateCounts } from "./state-counts.ts";

/** Far longer than a report can be on its way. */
const REMOVAL_MEMORY_MS = 60 * 60_000;
/** By now an idle session would have been filed, had its reports come through. */
export const OVERDUE_MS = QUIET_MS + REPORT_EVERY_MS + 30_000;
/** A scan reads this many entries at a time, and lets reports in between. */
const SLICE = 1000;

export type Log = Pick<Summary, "id" | "created_at">;

/** One row for each listed session, which holds the latest that it has reported. */
export class Register {
  readonly sql: SqlStorage;
  readonly counts: StateCounts;
  onWrite: ((entry: Entry) => void) | undefined;
  /** The scans under way. Each hears of an entry that leaves its period. */
  readonly #scans = new Set<(entry: Entry) => void>();
  #prunedAt = 0;

  constructor(sql: SqlStorage) {
    this.sql = sql;
    this.counts = new StateCounts(sql);
  }

  /** Tells whether the report is of a log that was not here before. */
  put(summary: Summary, report: Report | undefined): boolean {
    const entry = entryOf(summary, report);
    const known = this.#get(entry.id);
    const isNew = storedAt(entry) !== storedAt(known);
    if (known && isOlder(entry, known)) return false;
    if (isNew && (entry.expires_at ?? Infinity) <= Date.now()) return false;
    if (isNew && storedAt(entry) < this.#removedBefore(entry.id)) return false;
    this.#write(entry, known);
    return isNew;
  }

  /** For an entry whose state has changed with time alone. */
  restate(known: Entry, state: State): void {
    this.#write(withState(known, state), known);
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
    this.counts.around(id, () => this.sql.exec("DELETE FROM sessions WHERE id = ?", id));
    this.#relabel(id, known?.labels, null);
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
      .and("is_open = 1 AND filed = 0")
      .and(...isBehind());
    const select = `SELECT id, created_at FROM ${OPEN} WHERE ${where}`;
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

  #write(entry: Entry, known: Entry | undefined): void {
    // Setting a column rewrites its indexes, even to the same value.
    const changed = ENTRY_COLUMNS.filter((column) => entry[column] !== known?.[column]);
    if (changed.length === 0) return;
    const values = changed.map((column) => entry[column]);
    const insert = `INSERT INTO sessions (${changed}) VALUES (${changed.map(() => "?")})`;
    const update = `UPDATE sessions SET ${changed.map((column) => `${column} = ?`)} WHERE id = ?`;
    this.counts.around(entry.id, () =>
      known ? this.sql.exec(update, ...values, entry.id) : this.sql.exec(insert, ...values),
    );
    this.#relabel(entry.id, known?.labels, entry.labels);
    if (known && entry.period !== known.period) for (const hear of this.#scans) hear(known);
    this.onWrite?.(entry);
  }

  #relabel(id: string, before: string | null | undefined, after: string | null): void {
    if (before === after) return;
    const keysOf = (labels?: string | null) =>
      Object.entries<string>(JSON.parse(labels ?? "{}")).map(labelKey);
    const [had, has] = [keysOf(before), keysOf(after)];
    for (const key of had.filter((one) => !has.includes(one))) {
      this.sql.exec("DELETE FROM labelled WHERE label = ? AND session = ?", key, id);
    }
    for (const key of has.filter((one) => !had.includes(one))) {
      this.sql.exec("INSERT INTO labelled VALUES (?, ?)", key, id);
    }
  }

  #get(id: string): Entry | undefined {
    return this.sql
      .exec<Entry>(`SELECT ${ENTRY_COLUMNS} FROM sessions WHERE id = ?`, id)
      .toArray()[0];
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
