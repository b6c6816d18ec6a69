import { useEffect, useRef, useState } from "preact/hooks";
import { isRetryable } from "../../client/errors.ts";
import { onUse, type Pace, RETRYING, waitAt } from "../../ui/pace.ts";
import { asError } from "./errors.ts";

interface Resource<T> {
  /** The latest answer. It outlives a later failure, so a page can stay up while offline. */
  data?: T;
  /** The same, or while a new key loads, the answer for the one before. */
  last?: T;
  error?: Error;
  /** Tells the polling of a change that was learned of in another way. */
  hurry(): void;
}

const askedWaitMs = (error?: Error) => (isRetryable(error) && error.failure.retry_after_ms) || 0;

/** For what is loaded in another way: calls `retry` after a failure that may pass, later each time. */
export function useRetry(error: Error | undefined, retry: () => void): void {
  const nextMs = useRef(RETRYING.quickMs);
  useEffect(() => {
    if (!isRetryable(error)) return;
    const waitMs = Math.max(nextMs.current, askedWaitMs(error));
    nextMs.current = Math.min(nextMs.current * 2, RETRYING.slowestMs);
    const timer = setInterval(() => document.hidden || retry(), waitMs);
    return () => clearInterval(timer);
  }, [error]);
}

/**
 * Loads when `key` changes, again after a failure that may pass, and at `pace` for as long as there
 * is one. Nothing is repeated while the tab is hidden, nor sooner than the server has asked.
 */
export function useResource<T>(
  key: string,
  load: (signal: AbortSignal) => Promise<T>,
  pace?: Pace | ((data: T) => Pace | undefined),
): Resource<T> {
  const [state, setState] = useState<{ key?: string; data?: T; error?: Error }>({});
  const hurry = useRef(() => {});

  useEffect(() => {
    const abort = new AbortController();
    const { signal } = abort;
    let timer: number | undefined;
    let data: T | undefined;
    let shown: string | undefined;
    let usedAt = performance.now();
    let stirredAt = usedAt;
    /** The next load, unless one is under way or there is to be none. */
    let next: { pace: Pace; from: number; leastMs: number } | undefined;

    function schedule() {
      clearTimeout(timer);
      if (!next || document.hidden) return;
      const { pace, from, leastMs } = next;
      const wait = Math.max(waitAt(pace, from - stirredAt, from - usedAt), leastMs);
      timer = setTimeout(run, from + wait - performance.now());
    }

    async function run() {
      next = undefined;
      let error: Error | undefined;
      let then: Pace | undefined;
      try {
        data = await load(signal);
        then = typeof pace === "function" ? pace(data) : pace;
      } catch (thrown) {
        error = asError(thrown);
        if (isRetryable(error)) then = RETRYING;
      }
      if (signal.aborted) return;
      setState({ key, data, error });
      if (!then) return;
      const from = performance.now();
      const news = error ? "failing" : JSON.stringify(data);
      if (news !== shown) stirredAt = from;
      shown = news;
      next = { pace: then, from, leastMs: askedWaitMs(error) };
      schedule();
    }

    hurry.current = () => {
      stirredAt = performance.now();
      schedule();
    };
    onUse(() => {
      usedAt = performance.now();
      hurry.current();
    }, signal);
    void run();
    return () => {
      abort.abort();
      next = undefined;
      clearTimeout(timer);
    };
  }, [key]);

  const { data, error } = state.key === key ? state : { data: undefined, error: undefined };
  return { data, last: state.data, error, hurry: () => hurry.current() };
}
