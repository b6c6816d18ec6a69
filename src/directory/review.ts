import type { Env } from "../platform/env.ts";
import { settingsOf } from "../platform/settings.ts";
import { askSessions, BATCH } from "./ask-sessions.ts";
import { Where } from "./filter.ts";
import { isBehind, type Log, type Register } from "./register.ts";

export const DAY_MS = 24 * 60 * 60_000;
const AFTER_NO_ANSWER_MS = 60 * 60_000;

/** Asks sessions for their news. Gives those that did not answer. */
export const hearFrom = (env: Env, register: Register, logs: Log[], ms: number) =>
  askSessions(env, logs, ms, async (stub, { id, created_at }) => {
    const bar = register.barFor({ id, created_at });
    const news = await stub.report();
    // A later log of the same name reports by itself, and so meets any erasure of its user.
    if (news?.[0].created_at === created_at) register.put(...news);
    else register.remove(id, bar, true);
  });

/**
 * The daily look over all entries, which lets an idle session sleep until it expires. It wakes
 * those that a shortened RETENTION_DAYS has not reached, those that should have been heard from, and
 * those of an earlier release, whose states are not known.
 */
export class Review {
  readonly #env: Env;
  readonly #register: Register;
  /** Only in memory: a review that starts again passes over the entries that it has mended. */
  #round = { dueAt: 0, after: "", lacksAnswer: false };

  constructor(env: Env, register: Register) {
    this.#env = env;
    this.#register = register;
  }

  /** Does a batch. Gives the time at which it is next due. */
  async run(): Promise<number> {
    if (this.#round.dueAt <= Date.now()) await this.#askBatch();
    return this.#register.isEmpty ? Infinity : Math.max(this.#round.dueAt, Date.now());
  }

  async #askBatch(): Promise<void> {
    const logs = this.#outdated();
    const unanswered = await hearFrom(this.#env, this.#register, logs, BATCH.ms);
    const lacksAnswer = this.#round.lacksAnswer || unanswered.length > 0;
    const last = logs[BATCH.sessions - 1];
    this.#round = last
      ? { dueAt: 0, after: last.id, lacksAnswer }
      : {
          dueAt: Date.now() + (lacksAnswer ? AFTER_NO_ANSWER_MS : DAY_MS),
          after: "",
          lacksAnswer: false,
        };
  }

  #outdated(): Log[] {
    const [behind, overdue] = isBehind();
    const { retentionMs, webhook } = settingsOf(this.#env);
    const retention = retentionMs || Number.MAX_SAFE_INTEGER;
    // A session that found the webhook off sleeps until something wakes it.
    const waiting = webhook ? "undelivered" : "false";
    const where = new Where()
      .and("id > ?", this.#round.after)
      .and(
        `(${behind} OR state IS NULL OR ${waiting} OR expires_at - last_message_at > ? OR expires_at < ?)`,
        ...[overdue, retention, Date.now() - DAY_MS],
      );
    const select = `SELECT id, created_at FROM sessions WHERE ${where} ORDER BY id LIMIT ?`;
    return this.#register.sql.exec<Log>(select, ...where.values, BATCH.sessions).toArray();
  }
}
