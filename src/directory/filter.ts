import type { SessionFilter } from "../contract/inputs.ts";
import type { Viewer } from "../contract/summary.ts";
import { periodOf } from "./records.ts";

export class Where {
  readonly values: (string | number)[] = [];
  readonly #conditions = ["true"];

  /** Adds the condition, unless one of its values is absent. */
  and(condition: string, ...values: (string | number | undefined)[]): this {
    if (!values.every((value) => value !== undefined)) return this;
    this.#conditions.push(condition);
    this.values.push(...values);
    return this;
  }

  toString(): string {
    return this.#conditions.join(" AND ");
  }
}

type Conditions = {
  [Name in keyof SessionFilter]-?: (
    where: Where,
    value: NonNullable<SessionFilter[Name]>,
  ) => unknown;
};

const CONDITIONS: Conditions = {
  user: (where, user) => where.and("user = ?", user),
  name: (where, name) => where.and("name = ?", name),
  // No UTF-8 text holds that byte. LIKE would ignore case, and takes only 50 bytes.
  name_prefix: (where, start) => where.and("name >= ? AND name < ? || x'FF'", start, start),
  transport: (where, transport) => where.and("transport = ?", transport),
  refused: (where, isAsked) => isAsked && where.and("rejection_count > 0"),
  undelivered: (where, isAsked) => isAsked && where.and("undelivered = 1"),
  since: (where, time) => where.and("period >= ? AND last_activity_at >= ?", periodOf(time), time),
  until: (where, time) => where.and("period <= ? AND last_activity_at < ?", periodOf(time), time),
};

/** The answers name them, since a Worker of a later release may ask for one more. */
export const FILTERS = Object.keys(CONDITIONS) as (keyof SessionFilter)[];

/** The sessions that this viewer may see, and that pass the filter. */
export function whereOf(viewer: Viewer, filter: SessionFilter): Where {
  const where = new Where();
  if (viewer.role !== "operator") where.and("user = ? AND transport != 'rpc'", viewer.user);
  for (const name of FILTERS) {
    if (filter[name] !== undefined) CONDITIONS[name](where, filter[name] as never);
  }
  return where;
}

export const UNFILED = "sessions INDEXED BY sessions_unfiled";

export type Order = "activity" | "created";

/** The table, read through the narrowest index. SQLite has no statistics here to choose by. */
export function sourceOf(viewer: Viewer, filter: SessionFilter, order: Order): string {
  const isOneUser = viewer.role !== "operator" || filter.user !== undefined;
  const index = () => {
    if (filter.name !== undefined || filter.name_prefix !== undefined) return "by_name";
    if (filter.undelivered) return "undelivered";
    if (order === "created") return isOneUser ? "by_user_creation" : "by_creation";
    if (isOneUser) return "by_user";
    if (filter.refused) return "refused";
    return filter.transport ? "by_transport" : "by_period";
  };
  return `sessions INDEXED BY sessions_${index()}`;
}
