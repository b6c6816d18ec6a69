import type { SessionFilter } from "../contract/inputs.ts";
import type { Summary, Viewer } from "../contract/summary.ts";
import { ENTRY_COLUMNS, type Entry, summaryOf } from "./entry.ts";
import { type Order, sourceOf, whereOf } from "./filter.ts";
import type { Cursor } from "./records.ts";

export interface SessionQuery extends SessionFilter {
  order?: Order;
  /** The last session of the page before. */
  cursor?: Cursor;
  limit: number;
}

export const TIME_OF = { activity: "last_activity_at", created: "created_at" } as const;

/** One page, the latest first. `patience` is the setting SILENT_AFTER. */
export function listSessions(
  sql: SqlStorage,
  viewer: Viewer,
  query: SessionQuery,
  patience: number | undefined,
): Summary[] {
  const time = TIME_OF[query.order ?? "activity"];
  // An index is in order only within one state.
  const parts = query.state
    ? [...new Set(query.state)].map((one) => ({ ...query, state: [one] }))
    : [query];
  return parts
    .flatMap((part) => pageOf(sql, viewer, part))
    .sort((one, other) => other[time] - one[time] || (other.id > one.id ? 1 : -1))
    .slice(0, query.limit)
    .map((entry) => summaryOf(entry, patience));
}

/** By activity, SQLite reads whole periods and sorts within each. */
function pageOf(sql: SqlStorage, viewer: Viewer, query: SessionQuery): Entry[] {
  const { order = "activity", cursor, limit } = query;
  const byActivity = order === "activity";
  // With two upper bounds SQLite might seek to the looser one, so the cursor goes into `until`.
  const until =
    cursor && byActivity ? Math.min(cursor[0] + 1, query.until ?? Infinity) : query.until;
  const where = whereOf(viewer, { ...query, until });
  if (cursor) where.and(`(${TIME_OF[order]}, id) < (?, ?)`, ...cursor);
  const columns = ENTRY_COLUMNS.filter((column) => column !== "tally");
  const select = `SELECT ${columns} FROM ${sourceOf(sql, viewer, query, order)} WHERE ${where}
    ORDER BY ${byActivity ? "period DESC," : ""} ${TIME_OF[order]} DESC, id DESC LIMIT ?`;
  return sql.exec<Entry>(select, ...where.values, limit).toArray();
}
