import { retrying } from "../../client/backoff.ts";
import { EchoError } from "../../client/errors.ts";
import { discard, retryAfterMs } from "../../client/http.ts";
import { note } from "./terminal/output.ts";

const PATIENCE_MS = 30_000;

/**
 * A `fetch` that waits as long as a 503 asks, and tries again. Every request of the commands is
 * safe to repeat. An outage has one allowance, however many requests meet it.
 */
export function patientFetch(server: string) {
  let downSince: number | undefined;
  return (url: string, init: RequestInit): Promise<Response> => {
    let deadline: number | undefined;
    async function attempt() {
      const response = await fetch(url, init);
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
