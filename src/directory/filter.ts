import type { Viewer } from "../contract/summary.ts";
import { periodOf, type SessionFilter } from "./records.ts";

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

/** The sessions that this viewer may see, and that pass the filter. */
export function whereOf(viewer: Viewer, filter: SessionFilter): Where {
  const { user, name, name_prefix, transport, refused, undelivered, since, until } = filter;
  const where = new Where();
  if (viewer.role !== "operator") where.and("user = ? AND transport != 'rpc'", viewer.user);
  if (refused) where.and("rejection_count > 0");
  if (undelivered) where.and("undelivered = 1");
  return (
    where
      .and("user = ?", user)
      .and("name = ?", name)
      // No UTF-8 text holds that byte. LIKE would ignore case, and takes only 50 bytes.
      .and("name >= ? AND name < ? || x'FF'", name_prefix, name_prefix)
      .and("transport = ?", transport)
      .and("period >= ? AND last_activity_at >= ?", periodOf(since ?? 0), since)
      .and("period <= ? AND last_activity_at < ?", periodOf(until ?? 0), until)
  );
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
