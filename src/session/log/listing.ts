import type { Report, Summary } from "../../directory/records.ts";
import { directory } from "../../directory/session-directory.ts";
import type { Env } from "../../platform/env.ts";
import { within } from "../../platform/objects.ts";
import { describeError, logEvent } from "../../platform/server-log.ts";
import type { Alarm } from "../lazy-agent.ts";
import type { Session } from "./session.ts";
import { LogErased } from "./store/log-reader.ts";

/** The directory hears of a change this soon, but of a busy session only once in `NEWS_GAP_MS`. */
const NEWS_DELAY_MS = 100;
const NEWS_GAP_MS = 2000;
/** The alarm behind that news, and so the longest that a crash leaves the counts behind. */
const BACKSTOP_MS = 5 * 60_000;
/** A session that the backstop finds idle for this long is filed. */
const QUIET_MS = 60_000;
/** The alarm behind a first listing, and behind a report that failed. */
const RETRY_MS = 3000;
const DIRECTORY_TIMEOUT_MS = 5000;

export async function reportOf(session: Session): Promise<[Summary, Report]> {
  const tally = JSON.stringify(await session.tally());
  const { summary, hasEnded, listedSince } = session;
  const settled = hasEnded || Date.now() - summary.last_activity_at >= QUIET_MS;
  return [summary, { tally, settled, listed_since: listedSince }];
}

/**
 * Keeps the directory's entry true, off the path of an echo. Each alarm is a billed row, so news
 * goes by a plain timer, and one alarm stands behind minutes of it.
 */
export class Listing {
  readonly #env: Env;
  readonly #alarm: Alarm;
  /** The session whose news is waiting for the timer. */
  #pending: Session | undefined;
  #sentAt = 0;

  constructor(env: Env, alarm: Alarm) {
    this.#env = env;
    this.#alarm = alarm;
  }

  async changed(session: Session, wasListed: boolean): Promise<void> {
    if (!session.isListed) return;
    const now = Date.now();
    const wasFiled = this.#alarm.dueAt > now + BACKSTOP_MS;
    const armed = this.#alarm.by(now + (wasListed ? BACKSTOP_MS : RETRY_MS));
    // A search goes by the filed entry, so the directory must hear at once that it is outdated.
    if (!wasListed || wasFiled) void this.#announce(session, !wasListed);
    else {
      if (!this.#pending) {
        const delay = Math.max(NEWS_DELAY_MS, this.#sentAt + NEWS_GAP_MS - now);
        setTimeout(() => this.#sendPending(), delay);
      }
      this.#pending = session;
    }
    await armed;
  }

  /** The alarm's report. Gives the time at which the next is due. */
  check(session: Session): Promise<number> {
    const { id, created_at } = session.summary;
    // An erased log of the same id may still be listed.
    if (!session.isListed) return this.#tell(id, () => this.#remove(id, created_at, false));
    return this.#tell(id, async () => {
      const news = await reportOf(session);
      await directory(this.#env).put(...news);
      return news[1].settled ? Infinity : Date.now() + BACKSTOP_MS;
    });
  }

  /** For an erased log. Gives the time to try again, or Infinity once the directory has heard. */
  withdraw(session: Session): Promise<number> {
    const { id, created_at } = session.summary;
    return this.#tell(id, () => this.#remove(id, created_at + 1, session.isListed));
  }

  #sendPending(): void {
    const session = this.#pending;
    this.#pending = undefined;
    this.#sentAt = Date.now();
    if (session) void this.#announce(session, false);
  }

  async #announce(session: Session, isFirst: boolean): Promise<void> {
    const isErased = () => session.store.record.erased === 1;
    if (isErased()) return;
    const guard = this.#alarm.dueAt;
    const due = await this.check(session);
    if (isErased()) return;
    // Once it is listed, the alarm that stood behind that can wait.
    const isSpare = isFirst && this.#alarm.dueAt === guard;
    const backstop = Math.min(due, Date.now() + BACKSTOP_MS, session.expiresAt);
    await (isSpare ? this.#alarm.at(backstop) : this.#alarm.by(due)).catch((error) =>
      logEvent("error", "alarm_failed", { session: session.address.id, ...describeError(error) }),
    );
  }

  async #remove(id: string, createdBefore: number, wasListed: boolean): Promise<number> {
    await directory(this.#env).remove(id, createdBefore, wasListed);
    return Infinity;
  }

  async #tell(session: string, call: () => Promise<number>): Promise<number> {
    try {
      return await within(DIRECTORY_TIMEOUT_MS, call());
    } catch (error) {
      if (!(error instanceof LogErased)) {
        logEvent("warn", "directory_down", { session, ...describeError(error) });
      }
      return Date.now() + RETRY_MS * (1 + Math.random());
    }
  }
}
