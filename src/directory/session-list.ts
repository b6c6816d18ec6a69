import type { SessionFilter } from "../contract/inputs.ts";
import type { Summary, Viewer } from "../contract/summary.ts";
import { type Order, sourceOf, whereOf } from "./filter.ts";
import type { Cursor } from "./records.ts";
import { type Register, SUMMARY_COLUMNS } from "./register.ts";

export interface SessionQuery extends SessionFilter {
  order?: Order;
  /** The last session of the page before. */
  cursor?: Cursor;
  limit: number;
}

export const TIME_OF = { activity: "last_activity_at", created: "created_at" } as const;

/** One page, the latest first. By activity, SQLite reads whole periods and sorts within each. */
export function listSessions({ sql }: Register, viewer: Viewer, query: SessionQuery): Summary[] {
  const { order = "activity", cursor, limit } = query;
  const byActivity = order === "activity";
  // With two upper bounds SQLite might seek to the looser one, so the cursor goes into `until`.
  const until =
    cursor && byActivity ? Math.min(cursor[0] + 1, query.until ?? Infinity) : query.until;
  const where = whereOf(viewer, { ...query, until });
  if (cursor) where.and(`(${TIME_OF[order]}, id) < (?, ?)`, ...cursor);
  const select = `SELECT ${SUMMARY_COLUMNS} FROM ${sourceOf(viewer, query, order)} WHERE ${where}
    ORDER BY ${byActivity ? "period DESC," : ""} ${TIME_OF[order]} DESC, id DESC LIMIT ?`;
  return sql.exec<Summary>(select, ...where.values, limit).toArray();
}
