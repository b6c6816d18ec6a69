import type { Summary } from "../contract/summary.ts";
import type { Env } from "../platform/env.ts";
import { backoff } from "../platform/retry.ts";
import { logEvent } from "../platform/server-log.ts";
import { askSessions, BATCH } from "./ask-sessions.ts";
import type { Log, Register } from "./register.ts";

const LONGEST_WAIT_MS = 60 * 60_000;
/** For this long, a log that was there but not yet listed is erased as soon as it reports. */
const MEMORY_MS = 7 * 24 * 60 * 60_000;

/** A session forgets an import after a day. Its note is renewed at most this often, and outlasts it. */
const IMPORT = { renewedMs: 60 * 60_000, keptMs: 26 * 60 * 60_000, batch: 50, retryMs: 30_000 };

const DIRECTORY = { user: "directory", role: "operator" } as const;

export interface UserStatus {
  user: string;
  sessions: number;
  /** How many of them wait to be erased. */
  erasing: number;
}

/** Erases all of a user's logs. Its queue is durable, so a crash only delays it. */
export class UserErasure {
  readonly #env: Env;
  readonly #register: Register;

  constructor(env: Env, register: Register) {
    this.#env = env;
    this.#register = register;
  }

  status(user: string): UserStatus {
    return {
      user,
      sessions: this.#number("SELECT count(*) FROM sessions WHERE user = ?", user),
      erasing: this.#number(
        `SELECT count(*) FROM (SELECT id FROM erasing WHERE user = ?1
          UNION SELECT id FROM importing WHERE user = ?1 AND is_doomed)`,
        user,
      ),
    };
  }

  start(user: string): void {
    const { sql } = this.#register;
    sql.exec("INSERT OR REPLACE INTO erased_users VALUES (?, ?)", user, Date.now());
    sql.exec(
      "INSERT OR REPLACE INTO erasing SELECT id, user, created_at, 0 FROM sessions WHERE user = ?",
      user,
    );
    sql.exec("UPDATE importing SET is_doomed = 1 WHERE user = ?", user);
  }

  noteImport(id: string, user: string): void {
    this.#register.sql.exec(
      `INSERT INTO importing VALUES (?1, ?2, ?3, 0) ON CONFLICT DO UPDATE
        SET user = ?2, noted_at = ?3 WHERE user != ?2 OR noted_at < ?3 - ${IMPORT.renewedMs}`,
      ...[id, user, Date.now()],
    );
  }

  /** The users that have a log here, in order. Each costs one seek, however many logs it has. */
  users(prefix: string, limit: number): string[] {
    const next = "SELECT min(user) FROM sessions INDEXED BY sessions_by_user WHERE user";
    const select = `WITH RECURSIVE found(user) AS (
        ${next} >= ?1
        UNION ALL SELECT (${next} > found.user) FROM found WHERE user < ?1 || x'FF' LIMIT ?2
      ) SELECT user FROM (SELECT user FROM found UNION SELECT user FROM importing)
      WHERE user >= ?1 AND user < ?1 || x'FF' ORDER BY user LIMIT ?2`;
    return [...this.#register.sql.exec(select, prefix, limit).raw<[string]>()].flat();
  }

  /** For a log that the directory has just heard of. Tells whether it is now to be erased. */
  catchLate({ id, user, created_at }: Summary, listedSince: number): boolean {
    const askedAt = this.#number("SELECT asked_at FROM erased_users WHERE user = ?", user);
    if (listedSince > askedAt) return false;
    this.#register.sql.exec(
      "INSERT OR REPLACE INTO erasing VALUES (?, ?, ?, 0)",
      id,
      user,
      created_at,
    );
    return true;
  }

  /** Erases a batch. Gives the time at which it is next due. */
  async run(): Promise<number> {
    const { sql } = this.#register;
    const next = "SELECT id, user, created_at FROM erasing ORDER BY tries LIMIT ?";
    const batch = sql.exec<Log & { user: string }>(next, BATCH.sessions).toArray();
    const unanswered = await askSessions(this.#env, batch, BATCH.ms, async (stub, log) => {
      const bar = this.#register.barFor(log);
      const erased = await stub.erase(DIRECTORY, log.created_at);
      this.#register.remove(log.id, bar, true);
      sql.exec("DELETE FROM erasing WHERE id = ? AND created_at = ?", log.id, log.created_at);
      if (erased) logEvent("info", "session_erased", { session: log.id, with_user: log.user });
    });
    for (const { id } of unanswered)
      sql.exec("UPDATE erasing SET tries = tries + 1 WHERE id = ?", id);
    const importsDue = batch.length < BATCH.sessions ? await this.#dropImports() : Date.now();

    const now = Date.now();
    sql.exec("DELETE FROM erased_users WHERE asked_at <= ?", now - MEMORY_MS);
    const tries = this.#number("SELECT min(tries) + 1 FROM erasing") - 1;
    if (tries >= 0)
      return Math.min(importsDue, now + (tries && backoff(tries, 500, LONGEST_WAIT_MS)));
    const forgetAt =
      (this.#number("SELECT min(asked_at) FROM erased_users") || Infinity) + MEMORY_MS;
    return Math.min(importsDue, forgetAt);
  }

  /** Gives the time at which it is next due. */
  async #dropImports(): Promise<number> {
    const { sql } = this.#register;
    sql.exec("DELETE FROM importing WHERE noted_at <= ?", Date.now() - IMPORT.keptMs);
    const doomed = "SELECT id, user FROM importing WHERE is_doomed LIMIT ?";
    const batch = sql.exec<{ id: string; user: string }>(doomed, IMPORT.batch).toArray();
    const unanswered = await askSessions(this.#env, batch, BATCH.ms, async (stub, { id, user }) => {
      await stub.dropImport(DIRECTORY, user);
      sql.exec("DELETE FROM importing WHERE id = ? AND is_doomed", id);
    });
    if (batch.length > 0) return Date.now() + (unanswered.length > 0 ? IMPORT.retryMs : 0);
    return (this.#number("SELECT min(noted_at) FROM importing") || Infinity) + IMPORT.keptMs;
  }

  /** The query's one value; 0 for none. */
  #number(query: string, ...values: string[]): number {
    const [row] = [...this.#register.sql.exec(query, ...values).raw<[number | null]>()];
    return row?.[0] ?? 0;
  }
}
