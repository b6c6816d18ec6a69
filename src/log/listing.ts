import type { Summary } from "../contract/summary.ts";
import { QUIET_MS, REPORT_EVERY_MS, type Report } from "../directory/records.ts";
import { callDirectory } from "../directory/session-directory.ts";
import type { Alarm } from "../platform/alarm.ts";
import type { Env } from "../platform/env.ts";
import { within } from "../platform/objects.ts";
import { backoff, lacksMethod } from "../platform/retry.ts";
import { describeError, logEvent } from "../platform/server-log.ts";
import type { ImportPart } from "./import.ts";
import type { Session } from "./session.ts";
import { jobNow } from "./standing.ts";
import { LogErased } from "./store/log-reader.ts";

/** The directory hears of a change this soon, but of a busy session only once in `NEWS_GAP_MS`. */
const NEWS_DELAY_MS = 100;
const NEWS_GAP_MS = 2000;
/** The alarm behind urgent news. */
const GUARD_MS = 3000;
const DIRECTORY_TIMEOUT_MS = 5000;
/** The waits stop growing here, so further failures cost no row to count. */
const MOST_FAILURES = 8;

/** Files the session if it is quiet. The object's output gate stores that before anyone hears it. */
export async function reportOf(session: Session): Promise<[Summary, Report]> {
  const tally = JSON.stringify(await session.tally());
  const { store, summary, listedSince, expiresAt } = session;
  store.update("listing", { filed: Number(Date.now() - summary.last_activity_at >= QUIET_MS) });
  const { filed, revision, imported_at } = store.record;
  const expires_at = Math.min(Math.round(expiresAt), Number.MAX_SAFE_INTEGER);
  return [
    summary,
    { tally, settled: filed === 1, listed_since: listedSince, revision, expires_at, imported_at },
  ];
}

/** An unfinished import is in no list, and an erasure of its user must reach it all the same. */
export async function noteUnfinished(env: Env, { session, messages }: ImportPart): Promise<void> {
  if ((messages.at(-1)?.seq ?? 0) === session.message_count) return;
  await callDirectory(env, (directory) => directory.noteImport(session.id, session.user)).catch(
    (error) => {
      if (!lacksMethod(error)) throw error;
    },
  );
}

/** What decides which lists a session is in. A change of it is urgent, and one of counts is not. */
export function listsOf(session: Session) {
  const { isListed, user, transport, store } = session;
  const { undelivered, job } = store.record;
  return {
    kind: [isListed, transport, store.rejections.last.number > 0, undelivered, user].join(),
    job: `${jobNow(session).state} ${job}`,
  };
}

/**
 * Keeps the directory's entry true, off the path of an echo. Each alarm is a billed row, so news
 * goes by a plain timer, and one alarm stands behind minutes of it.
 */
export class Listing {
  readonly #env: Env;
  readonly #alarm: Alarm;
  readonly #otherwiseDue: () => number;
  /** The session whose news is waiting for the timer. */
  #pending: { session: Session; guard: number | undefined } | undefined;
  #sentAt = 0;
  /** Only the latest urgent report may put its guard off. */
  #guards = 0;

  /** `otherwiseDue` gives the time by which the alarm must ring for its other duties. */
  constructor(env: Env, alarm: Alarm, otherwiseDue: () => number) {
    this.#env = env;
    this.#alarm = alarm;
    this.#otherwiseDue = otherwiseDue;
  }

  /** Call this in the turn that made the change, so that the alarm is committed with it. */
  changed(session: Session, before?: ReturnType<typeof listsOf>): Promise<void> {
    const { kind, job } = listsOf(session);
    // A search passes over a missing entry, and over a filed one that does not fit.
    const isAtOnce = kind !== before?.kind || session.store.record.filed === 1;
    const isUrgent = isAtOnce || job !== before?.job;
    const guard = isUrgent ? ++this.#guards : this.#pending?.guard;
    const armed = this.#alarm.by(Date.now() + (isUrgent ? GUARD_MS : REPORT_EVERY_MS));
    if (isAtOnce) {
      void this.#tell(session, guard);
      return armed;
    }
    // Also for urgent news, since a job's state can change with each message.
    if (!this.#pending) {
      // Only the alarm backs off. The directory may be well again, and this news must reach it.
      const wait = Math.max(NEWS_DELAY_MS, this.#sentAt + NEWS_GAP_MS - Date.now());
      setTimeout(() => this.#tellPending(), wait);
    }
    this.#pending = { session, guard };
    return armed;
  }

  /**
   * Every ring reports, since a crash may have lost any report before it. Gives the time at which
   * the next is due, or Infinity once the directory has the session's last word.
   */
  onAlarm(session: Session): Promise<number> {
    this.#guards++;
    return this.report(session);
  }

  /** Tells the directory of the session, or that it is gone. Gives the time to do so again. */
  async report(session: Session): Promise<number> {
    const { store } = session;
    try {
      const isLastWord = await within(DIRECTORY_TIMEOUT_MS, this.#send(session));
      store.update("listing", { report_failures: 0 });
      return isLastWord ? Infinity : Date.now() + REPORT_EVERY_MS;
    } catch (error) {
      if (error instanceof LogErased) return Date.now();
      logEvent("warn", "directory_down", { session: session.address.id, ...describeError(error) });
      const failures = store.record.report_failures;
      store.update("listing", { report_failures: Math.min(failures + 1, MOST_FAILURES) });
      return Date.now() + backoff(failures, NEWS_GAP_MS, REPORT_EVERY_MS);
    }
  }

  async #send(session: Session): Promise<boolean> {
    const { id } = session.address;
    const { erased } = session.store.record;
    if (session.isListed && !erased) {
      const [summary, report] = await reportOf(session);
      await callDirectory(this.#env, (directory) => directory.put(summary, report));
      return report.settled;
    }
    // An unlisted session may have taken the place of an erased one that is still listed.
    const { isListed, expiresAt, storedAt } = session;
    await callDirectory(this.#env, (stub) =>
      stub.remove(id, storedAt + erased, isListed, expiresAt <= Date.now()),
    );
    return true;
  }

  #tellPending(): void {
    const pending = this.#pending;
    this.#pending = undefined;
    this.#sentAt = Date.now();
    if (pending) void this.#tell(pending.session, pending.guard);
  }

  async #tell(session: Session, guard?: number): Promise<void> {
    const { store } = session;
    try {
      if (store.record.erased) return;
      const due = await this.report(session);
      if (store.record.erased) return;
      if (store.record.report_failures > 0) await this.#alarm.by(due);
      else if (guard === this.#guards) {
        await this.#alarm.at(Math.min(Date.now() + REPORT_EVERY_MS, this.#otherwiseDue()));
      }
    } catch (error) {
      logEvent("error", "upkeep_failed", { session: session.address.id, ...describeError(error) });
    }
  }
}
