// The one policy for a call that Cloudflare fails. The RPC helpers share it, so it imports nothing.

/** What the Agents SDK aborts a destroyed object with. */
export const DESTROYED = "destroyed";

const TRIES = 3;
const FIRST_WAIT_MS = 100;

/**
 * For a stub. The runtime would repeat some calls by itself, and so multiply our tries. It would
 * also repeat a first try as it is, which no session would know for a retry.
 */
export const NO_RUNTIME_RETRIES = { retry: { maxRetries: 0 } };

/** Whether the call may succeed at once. It may also have done its work already. */
export function mayRetry(error: unknown): boolean {
  const { retryable, overloaded, durableObjectReset, message } = Object(error);
  if (overloaded) return false;
  return (
    Boolean(retryable || durableObjectReset) ||
    message === DESTROYED ||
    /^internal error\b/.test(message)
  );
}

/** Whether the object still runs an earlier release, as it can for some minutes after a deploy. */
export const lacksMethod = (error: unknown): boolean =>
  /does not implement the method/.test(Object(error).message);

/** Whether the platform failed, and not this code, so that the caller should come back later. */
export const mayPass = (error: unknown): boolean =>
  mayRetry(error) || Boolean(Object(error).overloaded) || lacksMethod(error);

/** For a failure of the platform that does not say so itself. */
export const passingError = (message: string, kind: "retryable" | "overloaded"): Error =>
  Object.assign(new Error(message), { [kind]: true });

/** The wait after so many earlier failures. It varies, so that callers do not return as one. */
export const backoff = (failures: number, firstMs: number, longestMs = Infinity): number =>
  Math.round(Math.min(firstMs * 2 ** failures, longestMs) * (1 - Math.random() / 2));

/** `call` must be safe to repeat, and must make a stub of its own: an error kills the last one. */
export async function withRetries<T>(
  call: (isRetry: boolean) => Promise<T>,
  isWorthRetrying = mayRetry,
): Promise<T> {
  for (let failures = 0; ; failures++) {
    try {
      return await call(failures > 0);
    } catch (error) {
      if (failures + 1 === TRIES || !isWorthRetrying(error)) throw error;
      await new Promise((resolve) => setTimeout(resolve, backoff(failures, FIRST_WAIT_MS)));
    }
  }
}

/** For KV and the rate limiters, whose errors carry no flags: at most an HTTP status in their text. */
export const callService = <T>(call: () => Promise<T>): Promise<T> =>
  withRetries(() =>
    call().catch((error) => {
      const status = /failed: (4\d\d)\b/.exec(Object(error).message)?.[1];
      const isOurs = error instanceof SyntaxError || (status !== undefined && status !== "429");
      if (isOurs) throw error;
      throw passingError(String(Object(error).message), status ? "overloaded" : "retryable");
    }),
  );

/** One try of a call that must take effect once. All its tries have one mark, which its row keeps. */
export interface Attempt {
  mark: string;
  isRetry: boolean;
}

/** It starts with its time, which tells a retry how far back to look. */
export const newMark = (): string => `${Date.now().toString(36)}.${crypto.randomUUID().slice(-12)}`;

export const timeOfMark = (mark: string): number => Number.parseInt(mark, 36);
