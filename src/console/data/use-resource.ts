import { useEffect, useState } from "preact/hooks";
import { ApiError, asError } from "./api.ts";

const RETRY_MS = 3000;

export interface Resource<T> {
  /** The latest answer. It outlives a later failure, so a page can stay up while offline. */
  data?: T;
  error?: Error;
}

const mayPass = (error: Error) =>
  error instanceof TypeError ||
  (error instanceof ApiError &&
    (error.status === 0 || error.status === 429 || error.status >= 500));

/**
 * Loads when `key` changes, again after a failure that may pass, and every `pollMs` if that is
 * given. Nothing is repeated while the tab is hidden.
 */
export function useResource<T>(
  key: string,
  load: (signal: AbortSignal) => Promise<T>,
  pollMs?: number,
): Resource<T> {
  const [state, setState] = useState<Resource<T> & { key?: string }>({});

  useEffect(() => {
    const abort = new AbortController();
    const { signal } = abort;
    let timer: number | undefined;
    let data: T | undefined;

    function runWhenVisible() {
      if (!document.hidden) void run();
      else document.addEventListener("visibilitychange", run, { once: true, signal });
    }

    async function run() {
      let error: Error | undefined;
      try {
        data = await load(signal);
      } catch (thrown) {
        error = asError(thrown);
      }
      if (signal.aborted) return;
      setState({ key, data, error });
      const wait = error ? mayPass(error) && RETRY_MS : pollMs;
      if (wait) timer = setTimeout(runWhenVisible, wait);
    }

    void run();
    return () => {
      abort.abort();
      clearTimeout(timer);
    };
  }, [key]);

  return state.key === key ? state : {};
}
