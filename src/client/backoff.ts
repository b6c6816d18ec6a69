import { type EchoError, isRetryable } from "./errors.ts";

const FIRST_WAIT_MS = 250;
const LONGEST_WAIT_MS = 5000;

/** The wait after so many failures in a row. It varies, so that readers do not return as one. */
export function backoff(failures: number, error?: EchoError): number {
  const wait = Math.min(FIRST_WAIT_MS * 2 ** failures, LONGEST_WAIT_MS) * (1 - Math.random() / 2);
  return Math.max(Math.round(wait), error?.failure.retry_after_ms ?? 0);
}

export interface Retries {
  /** The most failures in a row that are tried again. By default there is no end. */
  retries?: number;
  /** In place of `backoff`. With no answer, the error is thrown. */
  waitMs?(failures: number, error: EchoError): number | undefined;
  signal?: AbortSignal;
}

/** For a stream, whose failures count anew once it has made progress. */
export function retrier({ retries = Infinity, waitMs = backoff, signal }: Retries) {
  let failures = 0;
  return {
    reset() {
      failures = 0;
    },
    /** Returns when it is time for the next try. Throws `error` if there is to be none. */
    async waitAfter(error: unknown): Promise<void> {
      const ms = isRetryable(error) && failures < retries ? waitMs(failures++, error) : undefined;
      if (ms === undefined) throw error;
      await sleep(ms, signal);
    },
  };
}

/** Calls `attempt` again after each failure that may pass. It must be safe to repeat. */
export async function retrying<T>(attempt: () => Promise<T>, options: Retries = {}): Promise<T> {
  for (const { waitAfter } = retrier(options); ; ) {
    try {
      return await attempt();
    } catch (error) {
      await waitAfter(error);
    }
  }
}

export function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const end = () => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", end);
      if (signal?.aborted) reject(signal.reason);
      else resolve();
    };
    const timer = setTimeout(end, ms);
    signal?.addEventListener("abort", end);
  });
}
