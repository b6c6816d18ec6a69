import { type ErrorEnvelope, type Failure, Refusal } from "../echo/errors.ts";
import { exactJson } from "../echo/json-value.ts";
import { META } from "../mcp/meta.ts";
import { mayPass } from "../platform/retry.ts";

export interface Receipt<Payload> {
  /** The session's id in the log API. */
  session: string;
  seq: number;
  payload: Payload;
}

export class EchoError extends Error {
  readonly failure: Failure;

  constructor(failure: Failure) {
    const faults = failure.details?.map(({ path, message }) => `\n  ${path || "/"} ${message}`);
    super(`${failure.code}: ${failure.message}${faults?.join("") ?? ""}`);
    this.name = "EchoError";
    this.failure = failure;
  }
}

/** An outage becomes an `EchoError`. It keeps the flags by which callers decide when to come back. */
export function explained(cause: unknown, action: string): unknown {
  if (!mayPass(cause)) return cause;
  const advice = action === "emit" ? "The message may have been logged." : "Try again.";
  const message = `The server's storage is unavailable for now. ${advice}`;
  const { retryable, overloaded } = Object(cause);
  const error = new EchoError({ code: "INTERNAL_ERROR", message });
  return Object.assign(error, { cause, retryable, overloaded });
}

/** Checked here, because RPC itself throws on a value that it cannot copy, and names no path. */
export const payloadText = (payload: unknown): string => asEchoError(() => exactJson(payload));

export function asEchoError<T>(check: () => T): T {
  try {
    return check();
  } catch (error) {
    throw error instanceof Refusal ? new EchoError(error.failure) : error;
  }
}

/** Throws if `envelope` is a refusal. */
export function receiptOf<Payload>(envelope: unknown, meta?: Record<string, unknown>) {
  const result = envelope as ErrorEnvelope | { ok: true; payload: Payload };
  if (!result.ok) throw new EchoError(result.error);
  return {
    session: String(meta?.[META.session]),
    seq: Number(meta?.[META.seq]),
    payload: result.payload,
  } satisfies Receipt<Payload>;
}
