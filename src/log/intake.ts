import { type Failure, Refusal } from "../echo/errors.ts";
import { assertIsProbe, isProbeName } from "../echo/probe.ts";
import { TokenBucket } from "../echo/token-bucket.ts";
import { describeError, echoFailureOf, failureOf, logEvent } from "../platform/server-log.ts";
import { admit, firstSeqFor } from "./admit.ts";
import type { Decision, EchoRequest } from "./echo-request.ts";
import { jobOf, saveJob, withTerms } from "./job.ts";
import { keepRefusal } from "./refusals.ts";
import type { Session } from "./session.ts";

/** A flood of calls over the rate leaves one rejection in this time. */
const RATE_REJECTION_GAP_MS = 1000;
const MARKS_REMEMBERED = 1000;

/** Where every way in ends: a retry is recognised, the rate is checked, and a refusal is kept. */
export class Intake {
  readonly #session: Session;
  readonly #rate: TokenBucket;
  /** A first try that was given up for lost can still arrive after its retry. */
  readonly #retried = new Set<string>();
  #rateRejectedAt = 0;

  constructor(session: Session) {
    this.#session = session;
    this.#rate = new TokenBucket(session.settings.rateLimit);
  }

  decide(request: EchoRequest): Decision {
    const session = this.#session;
    const before = session.version;
    const decision = this.#decide(request);
    // A repeat leaves no trace, and must not undo what a later call has said.
    if (!request.terms || session.version === before || session.hasEnded) return decision;
    try {
      saveJob(session.store, withTerms(request.terms, jobOf(session.store)));
    } catch (error) {
      // A model cannot mend its program's labels, so its message stands without them.
      logEvent("warn", "labels_not_set", { session: session.address.id, ...describeError(error) });
    }
    return decision;
  }

  #decide(request: EchoRequest): Decision {
    const session = this.#session;
    const { store, settings } = session;
    try {
      const earlier = this.#earlierDecision(request);
      if (earlier) return earlier;
      this.#takeTurn();
      if ("failure" in request) return this.#refuse(request.failure, request);
      const { via } = request;
      if (via && store.log.end.seq === 0 && !session.hasEnded) session.cameFrom(via);
      const isProbe = isProbeName(store.record.name);
      if (isProbe) assertIsProbe(request);
      const webhook = isProbe ? undefined : settings.webhook;
      const isForWebhook = !!webhook && (webhook.schemas?.includes(request.schemaId) ?? true);
      return admit(store, request, isForWebhook);
    } catch (error) {
      return this.#refuse(echoFailureOf(error, { session: session.address.id }), request);
    }
  }

  /** What became of the call's other tries. An echo that is tried once reads nothing. */
  #earlierDecision({ attempt, source }: EchoRequest): Decision | undefined {
    if (!attempt || !(attempt.isRetry || this.#retried.has(attempt.mark))) return undefined;
    const { mark } = attempt;
    const { store } = this.#session;
    this.#retried.add(mark);
    const [oldest = mark] = this.#retried;
    if (this.#retried.size > MARKS_REMEMBERED) this.#retried.delete(oldest);
    const row = store.log.withMark(mark, firstSeqFor(store, mark));
    if (row) {
      return {
        logged: row,
        wasDecoded: /^\s*"/.test(source ?? "") && !row.payload.startsWith('"'),
      };
    }
    const failure = store.rejections.withMark(mark);
    return failure && { failure };
  }

  #takeTurn(): void {
    const wait = this.#rate.take(Date.now());
    if (wait === 0) return;
    throw new Refusal(
      "LIMIT_EXCEEDED",
      `This session is over its limit of ${this.#session.settings.rateLimit} echoes a second. Wait ${wait} ms, then send the message again.`,
      { retry_after_ms: wait },
    );
  }

  #refuse(failure: Failure, request: EchoRequest): Decision {
    if (failure.retry_after_ms !== undefined) {
      // An outage says nothing of the message, which may even be in the log.
      if (failure.code === "INTERNAL_ERROR") return { failure };
      if (Date.now() - this.#rateRejectedAt < RATE_REJECTION_GAP_MS) return { failure };
      this.#rateRejectedAt = Date.now();
    }
    try {
      keepRefusal(this.#session.store, failure, request);
    } catch (error) {
      // The caller still gets the first cause.
      failureOf(error, { session: this.#session.address.id });
    }
    return { failure };
  }
}
