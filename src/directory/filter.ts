import type { SessionFilter } from "../contract/inputs.ts";
import type { Viewer } from "../contract/summary.ts";
import { digest } from "../platform/digest.ts";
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
  // SQLite takes a partial index only if the query repeats its condition.
  state: (where, states) =>
    where
      .and(`state IN (${states.map(() => "?")})`, ...states)
      .and(states.every((state) => state === "running") ? "is_open = 1" : "true")
      .and(states.includes("running") ? "true" : "state != 'running'"),
  label: (where, labels) =>
    labels.map((label) => where.and("instr(labels, ?) > 0", labelText(label))),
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

type Label = [key: string, value: string];

/** As it stands in the JSON of an entry's labels, where no value can hold these bare quotes. */
const labelText = ([key, value]: Label) => `"${key}":${JSON.stringify(value)}`;

/** How the table `labelled` knows a label. */
export const labelKey = (label: Label): string => digest(labelText(label)).slice(0, 32);

/** The sessions of a label that has fewer are sorted. Those of any other soon fill a page. */
const RARE = 1000;

/** `labelled` is in no order of time, since that would cost each label a row as its session goes on. */
function rarestOf(sql: SqlStorage, labels: Label[] = []): string | undefined {
  const count = `SELECT count(*) AS count FROM (SELECT 1 FROM labelled WHERE label = ? LIMIT ${RARE})`;
  return labels
    .map(labelKey)
    .map((key) => ({ key, ...sql.exec<{ count: number }>(count, key).one() }))
    .filter(({ count }) => count < RARE)
    .sort((one, other) => one.count - other.count)[0]?.key;
}

export const OPEN = "sessions INDEXED BY sessions_open";

export type Order = "activity" | "created";

/** The table, read through the narrowest index. SQLite has no statistics here to choose by. */
export function sourceOf(
  sql: SqlStorage,
  viewer: Viewer,
  filter: SessionFilter,
  order: Order,
): string {
  const rare = rarestOf(sql, filter.label);
  if (rare) return `labelled CROSS JOIN sessions ON label = '${rare}' AND id = session`;
  const state = filter.state?.length === 1 ? filter.state[0] : undefined;
  const isOneUser = viewer.role !== "operator" || filter.user !== undefined;
  const index = () => {
    if (filter.name !== undefined || filter.name_prefix !== undefined) return "by_name";
    if (filter.undelivered) return "undelivered";
    if (state === "running") return "open";
    if (order === "created") return isOneUser ? "by_user_creation" : "by_creation";
    if (state) return "by_state";
    if (isOneUser) return "by_user";
    if (filter.refused) return "refused";
    return filter.transport ? "by_transport" : "by_period";
  };
  return `sessions INDEXED BY sessions_${index()}`;
}
