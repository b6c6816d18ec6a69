import type { Summary } from "../contract/summary.ts";
import type { Env } from "../platform/env.ts";
import { backoff } from "../platform/retry.ts";
import { logEvent } from "../platform/server-log.ts";
import { askSessions, BATCH } from "./ask-sessions.ts";
import type { Log, Register } from "./register.ts";

const LONGEST_WAIT_MS = 60 * 60_000;
/** For this long, a log that was there but not yet listed is erased as soon as it reports. */
const MEMORY_MS = 7 * 24 * 60 * 60_000;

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
      erasing: this.#number("SELECT count(*) FROM erasing WHERE user = ?", user),
    };
  }

  start(user: string): void {
    const { sql } = this.#register;
    sql.exec("INSERT OR REPLACE INTO erased_users VALUES (?, ?)", user, Date.now());
    sql.exec(
      "INSERT OR REPLACE INTO erasing SELECT id, user, created_at, 0 FROM sessions WHERE user = ?",
      user,
    );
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

    const now = Date.now();
    sql.exec("DELETE FROM erased_users WHERE asked_at <= ?", now - MEMORY_MS);
    const tries = this.#number("SELECT min(tries) + 1 FROM erasing") - 1;
    if (tries >= 0) return now + (tries && backoff(tries, 500, LONGEST_WAIT_MS));
    return (this.#number("SELECT min(asked_at) FROM erased_users") || Infinity) + MEMORY_MS;
  }

  /** The query's one value; 0 for none. */
  #number(query: string, ...values: string[]): number {
    const [row] = [...this.#register.sql.exec(query, ...values).raw<[number | null]>()];
    return row?.[0] ?? 0;
  }
}
