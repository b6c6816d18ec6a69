import type { Summary } from "../../contract/summary.ts";
import { invalid } from "../../echo/errors.ts";
import type { Alarm } from "../../platform/alarm.ts";
import type { Env } from "../../platform/env.ts";
import { backoff } from "../../platform/retry.ts";
import { describeError, logEvent } from "../../platform/server-log.ts";
import { settingsOf, type WebhookSettings } from "../../platform/settings.ts";
import type { Session } from "../session.ts";
import { endEvent, messageEvent, silenceEvent } from "./events.ts";
import {
  hasBacklog,
  lastOwed,
  nextMessage,
  type Progress,
  progressOf,
  saveProgress,
} from "./progress.ts";
import { type SendFailure, send } from "./send.ts";
import { silenceDueAt, watchForSilence } from "./silence.ts";

/** The longest that a crash holds up a delivery. A shorter time would cost each message a row. */
const GUARD_MS = 25_000;
/** The waits after a failure, in seconds. They grow fast, since each try costs two rows. */
const WAITS = [4, 8, 16, 60, 240, 900, 3600];
const LAST_WAIT = 5 * 3600;
/** The alarm takes over from here, with a fresh allowance: the free plan has 50 subrequests. */
const ROUND = { events: 40, ms: 15_000 };
/** A session that is ended and reopened again and again while the receiver is down keeps these. */
const MOST_ENDS = 100;

interface Host {
  env: Env;
  alarm: Alarm;
  /** Makes a change that the directory may have to hear of. */
  change(session: Session, make: () => void): Promise<void>;
}

/** Sends a session's events to the webhook, one at a time, and off the path of an echo. */
export class Outbox {
  readonly #host: Host;
  #round: { stop: AbortController; done: Promise<void> } | undefined;

  constructor(host: Host) {
    this.#host = host;
  }

  /** When the alarm must ring for it. */
  dueAt(session: Session): number {
    const { store } = session;
    const { webhook_seq, time } = store.log.end;
    const now = Date.now();
    if (!isOwing(session)) {
      // While messages keep coming, one alarm stands behind several of them.
      const isBusy = this.#webhook && webhook_seq > 0 && now - time < GUARD_MS;
      return Math.min(isBusy ? now + GUARD_MS : Infinity, silenceDueAt(session));
    }
    const { failing } = progressOf(store);
    if (failing) return failing.nextAt ?? (this.#webhook ? now : Infinity);
    return this.#round ? now + GUARD_MS : now;
  }

  /** Call this in the turn of each change. */
  notice(session: Session): void {
    const { store } = session;
    if (store.record.erased || (!this.#webhook && store.record.outbox === null)) return;
    watchForSilence(session);
    const { failing, lapsed } = progressOf(store);
    // The event that failed may have been skipped, or have been a silence that is over.
    if (failing && !isOwing(session)) saveProgress(store, { failing: undefined, lapsed: failing });
    if (lapsed && isOwing(session)) {
      const isWaiting = (lapsed.nextAt ?? 0) > Date.now();
      saveProgress(store, { failing: isWaiting ? lapsed : undefined, lapsed: undefined });
    }
  }

  /** Starts a round if anything is due. Resolves when the one under way has ended. */
  async deliver(session: Session): Promise<void> {
    if (!this.#round && this.#isDue(session)) {
      const stop = new AbortController();
      this.#round = { stop, done: this.#run(session, stop.signal) };
    }
    await this.#round?.done;
  }

  stop(): void {
    this.#round?.stop.abort();
    this.#round = undefined;
  }

  /** Call this as the session ends. */
  announceEnd({ store, summary }: Session): void {
    if (!this.#webhook || lastOwed(store) === 0) return;
    const end = { ...summary, undelivered: undefined };
    saveProgress(store, { ends: [...progressOf(store).ends, end].slice(-MOST_ENDS) });
  }

  /** Makes the next try due now. With `after`, the messages go on from that `seq`. */
  rewind(session: Session, after: number | undefined): void {
    const { store } = session;
    const { seq: last } = store.log.end;
    if (!this.#webhook) throw invalid("The webhook is off. Set WEBHOOK_URL and WEBHOOK_SECRET.");
    if (after !== undefined && after > last) throw invalid(`after must be from 0 to ${last}.`);
    this.stop();
    const { failing, ends } = progressOf(store);
    const due = failing && { ...failing, tries: 0, nextAt: Date.now() };
    if (store.record.outbox) saveProgress(store, { failing: due, lapsed: undefined });
    if (after === undefined) return;
    saveProgress(store, { delivered: after, replayTo: last });
    const isEndOwed = ends.at(-1)?.ended_at === store.record.ended_at;
    if (session.hasEnded && !isEndOwed && after < last) this.announceEnd(session);
  }

  /** Gives up the event whose delivery is failing, whatever its type, and tries the next now. */
  skip(session: Session, mark: string): void {
    const { store } = session;
    const { failing, ends, delivered, skipMark } = progressOf(store);
    if (mark === skipMark) return;
    if (!failing) throw invalid("No event of this session is failing, so there is none to skip.");
    this.rewind(session, undefined);
    // A failed try leaves `delivered` just before its message, or else at the end of the messages.
    let skipped: Partial<Progress> = { silenceToldAt: Date.now() };
    if (delivered < (ends[0]?.message_count ?? lastOwed(store)))
      skipped = { delivered: delivered + 1 };
    else if (ends.length > 0) skipped = { ends: ends.slice(1) };
    saveProgress(store, { ...skipped, failing: undefined, skipMark: mark });
  }

  get #webhook(): WebhookSettings | undefined {
    return settingsOf(this.#host.env).webhook;
  }

  #isDue(session: Session): boolean {
    const { store } = session;
    if (store.record.erased || !isOwing(session)) return false;
    return !progressOf(store).failing || this.dueAt(session) <= Date.now();
  }

  async #run(session: Session, stopped: AbortSignal): Promise<void> {
    const deadline = Date.now() + ROUND.ms;
    try {
      // The echo's reply goes first.
      await scheduler.wait(0);
      for (let sent = 0; !stopped.aborted && this.#isDue(session); sent++) {
        const isSpent = sent === ROUND.events || Date.now() > deadline;
        if (isSpent) return void (await this.#host.alarm.by(Date.now()));
        const change = await this.#sendNext(session, stopped);
        if (stopped.aborted) return;
        await this.#host.change(session, () => saveProgress(session.store, change));
      }
    } catch (error) {
      if (stopped.aborted) return;
      logEvent("error", "upkeep_failed", { session: session.address.id, ...describeError(error) });
      // Not at once, or a full disk would send one event without end.
      await scheduler.wait(GUARD_MS);
    } finally {
      if (!stopped.aborted) this.#round = undefined;
    }
  }

  async #sendNext(session: Session, stopped: AbortSignal): Promise<Partial<Progress>> {
    const { store } = session;
    const webhook = this.#webhook;
    if (!webhook) return { failing: { tries: 0, error: "The webhook was turned off." } };
    if (!hasBacklog(store)) return this.#sendSilence(session, webhook, stopped);
    const { ends, hasDelivered } = progressOf(store);
    const [end] = ends;
    const last = end?.message_count ?? lastOwed(store);
    const row = await nextMessage(store, last, webhook.schemas);
    // A replay may have found nothing to send, and then there is no end to tell of.
    const isKnown = hasDelivered || store.log.end.webhook_seq > 0;
    const event = row ? messageEvent(session, row) : isKnown && end && endEvent(end);
    const failure = event && (await send(webhook, event, stopped));
    if (stopped.aborted) return {};
    // `after` may have skipped past an end that was waiting.
    const passed = Math.max(last, progressOf(store).delivered);
    if (failure) {
      return { delivered: row ? row.seq - 1 : passed, failing: this.#failed(session, failure) };
    }
    if (row) return { delivered: row.seq, hasDelivered: true, failing: undefined };
    const endsLeft = progressOf(store).ends.filter((other) => !isSameEnd(other, end));
    return { delivered: passed, ends: endsLeft, failing: undefined };
  }

  async #sendSilence(session: Session, webhook: WebhookSettings, stopped: AbortSignal) {
    const silenceToldAt = Date.now();
    const failure = await send(webhook, silenceEvent(session), stopped);
    if (stopped.aborted) return {};
    return failure
      ? { failing: this.#failed(session, failure) }
      : { silenceToldAt, failing: undefined };
  }

  #failed({ store, address }: Session, { error, retryAfterMs = 0 }: SendFailure) {
    const tries = progressOf(store).failing?.tries ?? 0;
    const wait = Math.max(retryAfterMs, backoff(0, (WAITS[tries] ?? LAST_WAIT) * 1000));
    logEvent("warn", "webhook_failed", { session: address.id, error, retry_in_ms: wait });
    return { tries: tries + 1, error, nextAt: Date.now() + wait };
  }
}

/** For a log that is expiring. */
export function warnIfUndelivered({ store, address }: Session): void {
  if (!hasBacklog(store)) return;
  const counts = { delivered_seq: progressOf(store).delivered, last_seq: store.log.end.seq };
  logEvent("warn", "expired_undelivered", { session: address.id, ...counts });
}

const isOwing = (session: Session) =>
  hasBacklog(session.store) || silenceDueAt(session) <= Date.now();

const isSameEnd = (one: Summary, other: Summary | undefined) =>
  one.ended_at === other?.ended_at && one.message_count === other.message_count;
