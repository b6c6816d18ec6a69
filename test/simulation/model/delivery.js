import { check } from "../violation.js";
import { statesOf } from "./standing.js";
import { HOUR, MINUTE, SECOND } from "./time.js";

// The contract bounds only the first wait. The others show that a session has not given up.
const FIRST_WAIT = 10 * SECOND;
export const LONGEST_WAIT = 5 * HOUR + MINUTE;
const PROMPT = 3 * SECOND;
const SILENCE_WAIT = 30 * SECOND;
const AFTER_CRASH = 5 * MINUTE;

/**
 * What the receiver has had of one log, and what it is still owed. An event is a message's `seq`,
 * one of the log's `ends`, or `{ silence, count, span }`.
 * A try is `{ from, to, isTaken, retryAfter }`.
 */
export class Delivery {
  tries = [];
  /** When an operator last asked for a try. */
  askedAt = -Infinity;
  #taken = new Set();
  /** For each silence, the first try that the receiver took. */
  #silences = new Map();
  #replayed = new Set();
  #clock;
  #schemas;

  /** No `schemas` means all. */
  constructor(log, schemas, clock) {
    this.#clock = clock;
    this.log = log;
    this.#schemas = schemas;
  }

  /** The `seq` of each message that is to be sent. */
  get chosen() {
    return this.log.messages.flatMap(({ schema_id }, index) =>
      (this.#schemas?.includes(schema_id) ?? true) ? [index + 1] : [],
    );
  }

  /** The first message that the receiver has never taken. */
  get firstUntaken() {
    return this.chosen.find((seq) => !this.#taken.has(seq)) ?? Infinity;
  }

  /** The span in which the first thing that is still owed came about. */
  get owedSince() {
    const { messages, ends, isEnded, erased } = this.log;
    if (erased) return undefined;
    const seq = Math.min(this.firstUntaken, ...this.#replayed);
    if (seq < Infinity) return messages[seq - 1].span;
    if (!isEnded) return this.#owedSilence;
    const wasSent = this.tries.some(({ isTaken, isMessage }) => isTaken && isMessage);
    return wasSent && !this.#taken.has(ends.at(-1)) ? ends.at(-1).span : undefined;
  }

  /** The span in which the log turned silent, if it surely has, and the receiver has yet to hear. */
  get #owedSilence() {
    const { entry } = this.log.history.at(-1);
    const { now } = this.#clock;
    const isOwed = entry.isWatched && entry.silence.isOwed && !this.#silences.has(entry.silence);
    const isSilent = isOwed && `${statesOf(entry, { from: now, to: now })}` === "silent";
    return isSilent ? entry.standing.silentAt : undefined;
  }

  add(event, attempt, killedAt) {
    const { id, erased } = this.log;
    const [previous, first] = [this.tries.at(-1), this.firstUntaken];
    const isInOrder = typeof event === "number" ? event <= first : event.count < first;
    check(isInOrder, "webhook-order", `${id} sent a later event before message ${first}.`);
    check(!erased || attempt.from <= erased.to, "webhook-erased", `${id} sent after its erasure.`);
    if (previous && !previous.isTaken && Math.max(killedAt, this.askedAt) < previous.from) {
      const waited = attempt.from - previous.to;
      const isPatient = waited >= (previous.retryAfter ?? 0) * SECOND;
      check(isPatient, "webhook-wait", `${id} did not honour Retry-After.`);
      const isLong = this.#failingSince(previous, killedAt) < previous.to - 30 * MINUTE;
      check(!isLong || waited >= MINUTE, "webhook-wait", `The waits of ${id} do not grow.`);
    }
    if (event.silence) this.#addSilence(event, attempt, killedAt);
    this.tries.push({ ...attempt, isMessage: typeof event === "number" });
    if (!attempt.isTaken) return;
    this.#taken.add(event);
    this.#replayed.delete(event);
  }

  #addSilence({ silence, span }, attempt, killedAt) {
    const { id, ends } = this.log;
    const taken = this.#silences.get(silence);
    const mayRepeat = !taken || Math.max(killedAt, this.askedAt) >= taken.from;
    check(mayRepeat, "silence-twice", `${id} announced one silence twice.`);
    const isSent = (end) => this.tries.some((one) => one.isMessage && one.to < end.span.from);
    const skipped = ends.find(
      (end) => end.span.to < span.from && isSent(end) && !this.#taken.has(end),
    );
    const isInOrder = !skipped || this.askedAt > skipped.span.from;
    check(isInOrder, "webhook-order", `${id} sent a silence before an earlier end.`);
    const isLate =
      !taken && silence.isOwed && attempt.from > this.#dueFor(span, killedAt, SILENCE_WAIT);
    check(!isLate, "webhook-late", `${id} announced its silence late.`);
    if (attempt.isTaken && !taken) this.#silences.set(silence, attempt);
  }

  /** An operator has asked for a try, and perhaps to go on from the message `after`. */
  redeliver(after, at) {
    this.askedAt = at;
    if (after === undefined) return;
    for (const seq of this.chosen) {
      if (seq > after) this.#replayed.add(seq);
      else {
        this.#taken.add(seq);
        this.#replayed.delete(seq);
      }
    }
  }

  /** By when the next try must start; Infinity if nothing is owed. */
  dueAt(killedAt) {
    const owed = this.owedSince;
    if (!owed) return Infinity;
    return this.#dueFor(owed, killedAt, owed === this.#owedSilence ? SILENCE_WAIT : PROMPT);
  }

  #dueFor(owed, killedAt, wait) {
    const last = this.tries.at(-1);
    const since = Math.max(owed.to, last?.to ?? 0, this.askedAt);
    const isFailing = last && !last.isTaken;
    if (killedAt >= Math.min(owed.from, last?.from ?? Infinity) - AFTER_CRASH) {
      const hasFailed = this.tries.some(({ isTaken }) => !isTaken);
      const afterCrash = wait === SILENCE_WAIT ? wait : AFTER_CRASH;
      return Math.max(since, killedAt) + (hasFailed ? LONGEST_WAIT : afterCrash);
    }
    if (!isFailing || this.askedAt > last.to) return since + wait;
    const isFirst = !last.retryAfter && this.tries.filter(({ isTaken }) => !isTaken).length === 1;
    return since + (isFirst ? FIRST_WAIT : LONGEST_WAIT);
  }

  #failingSince(last, killedAt) {
    const since = Math.max(killedAt, this.askedAt);
    const start = this.tries.findLastIndex(({ isTaken, from }) => isTaken || from <= since) + 1;
    return (this.tries[start] ?? last).from;
  }
}
