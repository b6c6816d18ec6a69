import type { Answer } from "../../log/echo-request.ts";
import { failureText, type RequestId } from "../../mcp/json-rpc.ts";
import { passingError } from "../../platform/retry.ts";
import { echoFailureOf } from "../../platform/server-log.ts";

/** Under the 60 seconds after which the SDKs' clients give up on the call. */
export const ANSWER_TIMEOUT_MS = 55_000;

interface Asker {
  callId: RequestId;
  mark: string | undefined;
}

type Finish = (action: Answer["action"]) => Promise<string>;

interface Open extends Asker {
  end: Finish;
  drop(): void;
}

function callIdOf(id: unknown): RequestId | undefined {
  const [, type, callId = ""] = /^confirm:[^:]+:(string|number):(.*)$/s.exec(String(id)) ?? [];
  return type && (type === "number" ? Number(callId) : callId);
}

/**
 * The reply that ends a tool call whose question is no longer open, if `id` is a question's. On a
 * retry, the first try may be what closed it.
 */
export function tooLate(id: unknown, isRetry = false): string | undefined {
  const callId = callIdOf(id);
  if (callId === undefined) return undefined;
  return failureText(
    { id: callId, method: "tools/call" },
    isRetry
      ? echoFailureOf(passingError("The session was reset as an answer came.", "retryable"))
      : { code: "NOT_CONFIRMED", message: "The answer came too late. Nothing was logged." },
  );
}

/** The questions that were pushed to the client, and whose tool calls are waiting. */
export class OpenQuestions {
  readonly #open = new Map<string, Open>();
  readonly #prefix = `confirm:${crypto.randomUUID().slice(0, 8)}.`;

  /** It holds the call's id, so that even an answer that comes too late can end that call. */
  idOf(token: string, callId: RequestId): string {
    return `${this.#prefix}${token}:${typeof callId}:${callId}`;
  }

  askedHere(id: unknown): boolean {
    return String(id).startsWith(this.#prefix);
  }

  /** Resolves to what `finish` makes of the answer, or of its absence. */
  wait(id: string, asker: Asker, finish: Finish): Promise<string> {
    // The question of an earlier try never reached the client, and must not count as unanswered.
    for (const open of this.#open.values()) if (open.mark && open.mark === asker.mark) open.drop();
    return new Promise((resolve) => {
      const timer = setTimeout(() => this.answer(id, "timeout"), ANSWER_TIMEOUT_MS);
      const drop = () => {
        clearTimeout(timer);
        this.#open.delete(id);
      };
      const end: Finish = (action) => {
        drop();
        const reply = finish(action);
        resolve(reply);
        return reply;
      };
      this.#open.set(id, { ...asker, end, drop });
    });
  }

  /** The reply to the waiting call, if there is one. */
  answer(id: unknown, action: Answer["action"]): Promise<string> | undefined {
    return this.#open.get(String(id))?.end(action);
  }

  /** The questions that calls of this id wait for. Callers that share a session share ids too. */
  heldBy(callId: unknown): string[] {
    return [...this.#open].flatMap(([id, open]) => (open.callId === callId ? id : []));
  }

  cancelAll(): void {
    for (const open of this.#open.values()) void open.end("cancel");
  }
}
