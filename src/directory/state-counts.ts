import type { SessionFilter } from "../contract/inputs.ts";
import type { Viewer } from "../contract/summary.ts";
import { STATES, type State } from "../echo/state.ts";
import { sourceOf, whereOf } from "./filter.ts";

export type Counts = Record<State, number>;

const MOST_KEPT = 20;
const KEPT_MS = 10 * 60_000;
/** This few entries cost less to count again after a sleep than their totals cost to store. */
const FEW = 200;

interface Kept {
  counts: Counts;
  askedAt: number;
  isStored: boolean;
}

/**
 * How many sessions have each state. Totals that were kept at all times would cost every job rows,
 * and counting afresh would make an open list read every entry. So a filter's totals are counted
 * when it is first asked about, and are kept up for as long as someone goes on asking.
 */
export class StateCounts {
  readonly #sql: SqlStorage;
  #loaded: Map<string, Kept> | undefined;

  constructor(sql: SqlStorage) {
    this.#sql = sql;
  }

  of({ user, role }: Viewer, filter: SessionFilter): Counts {
    const viewer = { user: role === "operator" ? "" : user, role };
    // A page that shows the last hour gives another time with each request.
    if ((filter.since ?? filter.until) !== undefined) return this.#count(viewer, filter).counts;
    const question = JSON.stringify([viewer, filter]);
    const kept = this.#kept.get(question) ?? this.#count(viewer, filter);
    kept.askedAt = Date.now();
    // A map keeps its order, so the one that was asked about longest ago comes first.
    const isNew = !this.#kept.delete(question);
    this.#kept.set(question, kept);
    if (isNew) this.#store(question, kept);
    const [oldest = question] = this.#kept.keys();
    if (this.#kept.size > MOST_KEPT) this.#forget(oldest);
    return { ...kept.counts };
  }

  /** Every write of an entry goes through here. */
  around(id: string, write: () => void): void {
    for (const [question, { askedAt }] of this.#kept) {
      if (askedAt < Date.now() - KEPT_MS) this.#forget(question);
    }
    const before = [...this.#kept.keys()].map((question) => this.#stateFor(question, id));
    write();
    for (const [at, [question, kept]] of [...this.#kept].entries()) {
      const [was, is] = [before[at], this.#stateFor(question, id)];
      if (was === is) continue;
      if (was) kept.counts[was]--;
      if (is) kept.counts[is]++;
      this.#store(question, kept);
    }
  }

  #count(viewer: Viewer, filter: SessionFilter): Kept {
    const where = whereOf(viewer, filter).and("state IS NOT NULL");
    const select = `SELECT state, count(*) FROM ${sourceOf(this.#sql, viewer, filter, "activity")}
      WHERE ${where} GROUP BY state`;
    const found = this.#sql.exec(select, ...where.values).raw<[State, number]>();
    const counts = Object.fromEntries([...STATES.map((state) => [state, 0]), ...found]);
    return { counts, askedAt: 0, isStored: false };
  }

  /** The entry's state, if it is there and passes that filter. */
  #stateFor(question: string, id: string): State | undefined {
    const where = whereOf(...(JSON.parse(question) as [Viewer, SessionFilter])).and("id = ?", id);
    const select = `SELECT state FROM sessions WHERE ${where}`;
    const [row] = this.#sql.exec<{ state: State | null }>(select, ...where.values).toArray();
    return row?.state ?? undefined;
  }

  /** A filter holds users' text, which so goes from storage with the sessions that it matches. */
  #store(question: string, kept: Kept): void {
    const { counts, askedAt } = kept;
    const isMany = Object.values(counts).reduce((sum, count) => sum + count) > FEW;
    const save = "INSERT OR REPLACE INTO state_counts VALUES (?, ?, ?)";
    if (isMany) this.#sql.exec(save, question, JSON.stringify(counts), askedAt);
    else if (kept.isStored) this.#sql.exec("DELETE FROM state_counts WHERE question = ?", question);
    kept.isStored = isMany;
  }

  #forget(question: string): void {
    this.#sql.exec("DELETE FROM state_counts WHERE question = ?", question);
    this.#kept.delete(question);
  }

  get #kept(): Map<string, Kept> {
    if (this.#loaded) return this.#loaded;
    const select = "SELECT question, counts, asked_at FROM state_counts ORDER BY asked_at";
    this.#loaded = new Map();
    for (const [question, counts, askedAt] of this.#sql
      .exec(select)
      .raw<[string, string, number]>()) {
      this.#loaded.set(question, { counts: JSON.parse(counts), askedAt, isStored: true });
    }
    return this.#loaded;
  }
}
