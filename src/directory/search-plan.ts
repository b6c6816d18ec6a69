import type { SessionFilter } from "../contract/inputs.ts";
import type { Summary, Viewer } from "../contract/summary.ts";
import { OPEN, sourceOf, Where, whereOf } from "./filter.ts";
import type { Cursor } from "./records.ts";
import type { Register } from "./register.ts";

/** How many entries one step looks at, so that a narrow search does not hold the directory. */
const MOST_LOOKED_AT = 5000;

/** `since` and `until` are of the messages. */
export interface SearchFilter extends Pick<SessionFilter, "user" | "label"> {
  schema_id?: string;
  since?: number;
  until?: number;
}

export interface SearchScope {
  /** How many sessions the search will ask. */
  total: number;
  /** When the oldest of them was created. */
  oldest: number;
}

export type Candidate = Pick<Summary, "id" | "created_at" | "name">;

export interface SearchStep {
  scope: SearchScope;
  sessions: Candidate[];
  /** Where the next step starts; null if there is none. */
  next: Cursor | null;
}

export interface StepQuery {
  from?: Cursor;
  scope?: SearchScope;
  limit: number;
}

export const byCreation = ({ created_at, id }: Candidate): Cursor => [created_at, id];

/**
 * The next sessions that could hold a hit, the latest created first. Unlike the last activity,
 * that order holds while they emit, so paging can neither skip nor repeat one.
 */
export function planSearch(
  register: Register,
  viewer: Viewer,
  filter: SearchFilter,
  { from, scope = scopeOf(register, viewer, filter), limit }: StepQuery,
): SearchStep {
  const { user, label, until = Number.MAX_SAFE_INTEGER } = filter;
  const fits = filedFits(new Where(), filter);
  const labelled = whereOf(viewer, { label });
  const range = whereOf(viewer, { user })
    .and("(created_at, id) < (?, ?)", ...(from ?? [until, ""]))
    .and("created_at >= ?", scope.oldest);
  // After a crash an unfiled entry may lack its latest messages, so nothing in it rules it out.
  const rows = register.sql.exec<Candidate & { fits: number }>(
    `SELECT id, created_at, name, ${labelled} AND (filed = 0 OR (${fits})) AS fits
      FROM ${sourceOf(register.sql, viewer, { user, label }, "created")} WHERE ${range}
      ORDER BY created_at DESC, id DESC LIMIT ${MOST_LOOKED_AT}`,
    ...labelled.values,
    ...fits.values,
    ...range.values,
  );
  const sessions: Candidate[] = [];
  let lookedAt = 0;
  let next: Cursor | null = null;
  for (const { fits, ...session } of rows) {
    if (fits && sessions.length === limit) return { scope, sessions, next };
    if (fits) sessions.push(session);
    next = byCreation(session);
    lookedAt++;
  }
  return { scope, sessions, next: lookedAt === MOST_LOOKED_AT ? next : null };
}

const filedFits = (where: Where, { schema_id, since }: SearchFilter) =>
  where
    .and("filed = 1 AND message_count > 0")
    .and("last_activity_at >= ?", since)
    .and("(tally IS NULL OR instr(tally, ?) > 0)", schema_id && JSON.stringify(schema_id));

function scopeOf({ sql }: Register, viewer: Viewer, filter: SearchFilter): SearchScope {
  const { user, label, since, until } = filter;
  const count = (source: string, where: Where) =>
    sql
      .exec<{ total: number; oldest: number | null }>(
        `SELECT count(*) AS total, min(created_at) AS oldest FROM ${source}
          WHERE ${where.and("created_at < ?", until)}`,
        ...where.values,
      )
      .one();
  const filed = count(
    sourceOf(sql, viewer, { user, label }, "activity"),
    filedFits(whereOf(viewer, { user, label, since }), filter),
  );
  const unfiled = count(OPEN, whereOf(viewer, { user, label }).and("is_open = 1 AND filed = 0"));
  const now = Date.now();
  return {
    total: filed.total + unfiled.total,
    oldest: Math.min(filed.oldest ?? now, unfiled.oldest ?? now),
  };
}
