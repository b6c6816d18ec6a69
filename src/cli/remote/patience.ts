import { backoff, retrying } from "../../client/backoff.ts";
import { EchoError } from "../../client/errors.ts";
import { discard, retryAfterMs } from "../../client/http.ts";
import { note } from "./terminal/output.ts";

export type Send = (url: string, init: RequestInit) => Promise<Response>;

const PATIENCE_MS = 30_000;
/** Long enough for a restart, and short enough for a wrong address. */
const ABSENCE_MS = 15_000;

/**
 * A `fetch` that waits as long as a 503 asks, and tries again. Every request of the commands is
 * safe to repeat. An outage has one allowance, however many requests meet it.
 */
export function patientFetch(server: string, send: Send = fetch) {
  let downSince: number | undefined;
  return (url: string, init: RequestInit): Promise<Response> => {
    let deadline: number | undefined;
    async function attempt() {
      const response = await send(url, init);
      const wait = response.status === 503 ? retryAfterMs(response) : 0;
      if (response.ok) downSince = undefined;
      if (wait <= 0) return response;
      deadline ??= (downSince ?? Date.now()) + PATIENCE_MS;
      if (Date.now() + wait > deadline) return response;
      if (downSince === undefined) {
        downSince = Date.now();
        note(`${server} is failing for now. Trying again for up to ${PATIENCE_MS / 1000} seconds.`);
      }
      await discard(response);
      throw new EchoError({ code: "UNAVAILABLE", message: server, retry_after_ms: wait });
    }
    const signal = init.signal ?? undefined;
    return retrying(attempt, { waitMs: (_, { failure }) => failure.retry_after_ms, signal });
  };
}

/** For a job's steps, which nobody is there to run again: also tries again if there is no answer. */
export function persistently<T>(
  attempt: () => Promise<T>,
  signal?: AbortSignal,
  ms = ABSENCE_MS,
): Promise<T> {
  const deadline = Date.now() + ms;
  function waitMs(failures: number, error: EchoError) {
    const wait = backoff(failures, error);
    if (Date.now() + wait > deadline) return undefined;
    if (failures === 0) note(`${error.message} Trying again.`);
    return wait;
  }
  return retrying(attempt, { waitMs, signal });
}
