import type { Viewer } from "../contract/summary.ts";
import type { Env } from "../platform/env.ts";
import { settingsOf } from "../platform/settings.ts";
import { BATCH } from "./ask-sessions.ts";
import { ENTRY_COLUMNS, type Entry, judge, mayRun } from "./entry.ts";
import { OPEN, type Where, whereOf } from "./filter.ts";
import { type Log, OVERDUE_MS, type Register } from "./register.ts";
import { hearFrom } from "./review.ts";

/** How long an answer waits for the sessions whose entries are behind. */
export const CATCH_UP_MS = 2000;
/** So many entries turn silent at a time, before reports are let in. */
const SLICE = 1000;

const UNKNOWN = "sessions INDEXED BY sessions_unknown";

/**
 * Makes the entries' states true before a list or a count reads them. Time alone makes a session
 * silent, and it costs no row until somebody looks.
 */
export class CatchUp {
  readonly #env: Env;
  readonly #register: Register;
  /** No open entry can be untrue before this time. */
  #calmUntil = 0;
  /** The SILENT_AFTER under which the stored states were found. */
  #storedPatience: number | null | undefined;

  constructor(env: Env, register: Register) {
    this.#env = env;
    this.#register = register;
    register.onWrite = (entry) => {
      this.#calmUntil = Math.min(this.#calmUntil, this.#dueAt(entry));
    };
  }

  /** Gives how many of the viewer's entries are still known to be behind. */
  async run(viewer: Viewer, user: string | undefined): Promise<number> {
    const deadline = Date.now() + CATCH_UP_MS;
    const seen = () => whereOf(viewer, { user });
    let behind = this.#sweep(seen(), false);
    while (behind.isCut && Date.now() < deadline) {
      await scheduler.wait(0);
      behind = this.#sweep(seen(), false);
    }
    const unknown = seen().and("state IS NULL");
    const asked = [...behind.logs, ...this.#latest(unknown)].slice(0, BATCH.sessions);
    if (asked.length === 0) return 0;
    await hearFrom(this.#env, this.#register, asked, CATCH_UP_MS);
    const count = `SELECT count(*) AS count FROM ${UNKNOWN} WHERE ${unknown}`;
    const left = this.#register.sql.exec<{ count: number }>(count, ...unknown.values).one();
    return this.#sweep(seen(), true).logs.length + left.count;
  }

  /** A longer SILENT_AFTER makes some silent sessions running again. Call this before any use. */
  followSetting(): void {
    const { sql } = this.#register;
    const patience = this.#patience ?? null;
    if (this.#storedPatience === undefined) {
      const [row] = sql.exec<{ seconds: number | null }>("SELECT seconds FROM patience").toArray();
      this.#storedPatience = row?.seconds ?? null;
    }
    if (patience === this.#storedPatience) return;
    const silent = sql.exec<Entry>(`SELECT ${ENTRY_COLUMNS} FROM sessions
      INDEXED BY sessions_by_state WHERE state != 'running' AND state = 'silent'`);
    const revived: Entry[] = [];
    for (const entry of silent) if (this.#stateOf(entry) === "running") revived.push(entry);
    for (const entry of revived) this.#register.restate(entry, "running");
    sql.exec("INSERT OR REPLACE INTO patience VALUES (1, ?)", patience);
    this.#storedPatience = patience;
    this.#calmUntil = 0;
  }

  /**
   * Turns silent the entries whose time has come, and gives those that are in doubt. A crash may have
   * lost an unfiled session's latest report, so it is asked first, and is in doubt until it answers.
   */
  #sweep(seen: Where, hasAsked: boolean): { logs: Log[]; isCut: boolean } {
    const now = Date.now();
    if (now < this.#calmUntil) return { logs: [], isCut: false };
    const open = this.#register.sql.exec<Entry & { is_seen: number }>(
      `SELECT ${ENTRY_COLUMNS}, ${seen} AS is_seen FROM ${OPEN} WHERE is_open = 1 AND state IS NOT NULL`,
      ...seen.values,
    );
    const logs: Log[] = [];
    let [turned, calmUntil] = [0, Infinity];
    for (const { is_seen, ...entry } of open.toArray()) {
      const mayTurn = entry.state === "running" && (entry.filed || (hasAsked && is_seen));
      if (mayTurn && this.#stateOf(entry) === "silent" && turned++ < SLICE) {
        this.#register.restate(entry, "silent");
        if (entry.filed) continue;
      }
      const dueAt = this.#dueAt(entry);
      calmUntil = Math.min(calmUntil, dueAt);
      if (dueAt <= now && is_seen) logs.push(entry);
    }
    this.#calmUntil = calmUntil;
    return { logs, isCut: turned > SLICE };
  }

  #latest(where: Where): Log[] {
    const select = `SELECT id, created_at FROM ${UNKNOWN} WHERE ${where} ORDER BY period DESC LIMIT ?`;
    return this.#register.sql.exec<Log>(select, ...where.values, BATCH.sessions).toArray();
  }

  /** From when the entry cannot be taken as it is. */
  #dueAt(entry: Entry): number {
    const silentAt = mayRun(entry) && judge(entry, this.#patience)?.silentAt;
    const overdueAt = entry.filed ? Infinity : entry.last_activity_at + OVERDUE_MS;
    return Math.min(silentAt || Infinity, overdueAt);
  }

  #stateOf(entry: Entry) {
    return judge(entry, this.#patience)?.state;
  }

  get #patience(): number | undefined {
    return settingsOf(this.#env).silentAfter;
  }
}
