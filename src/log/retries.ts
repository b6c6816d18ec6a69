import { failedResult } from "../mcp/tool-result.ts";
import { firstSeqFor, loggedResult } from "./admit.ts";
import type { EchoRequest, Outcome } from "./echo-request.ts";
import type { Store } from "./store/store.ts";

const REMEMBERED = 1000;

/** Finds what became of an echo's other tries. An echo that is tried once reads nothing. */
export class Retries {
  /** A first try that was given up for lost can still arrive after its retry. */
  readonly #retried = new Set<string>();

  outcomeOf(
    store: Store,
    sessionId: string,
    { attempt, source }: EchoRequest,
  ): Outcome | undefined {
    if (!attempt || !(attempt.isRetry || this.#retried.has(attempt.mark))) return undefined;
    const { mark } = attempt;
    remember(this.#retried, mark);
    const row = store.log.withMark(mark, firstSeqFor(store, mark));
    if (row) {
      const wasDecoded = /^\s*"/.test(source ?? "") && !row.payload.startsWith('"');
      return loggedResult(sessionId, row, wasDecoded);
    }
    const failure = store.rejections.withMark(mark);
    return failure && failedResult(failure);
  }
}

function remember(marks: Set<string>, mark: string): void {
  marks.add(mark);
  for (const oldest of marks) {
    if (marks.size <= REMEMBERED) return;
    marks.delete(oldest);
  }
}
