import { useState } from "preact/hooks";
import type { Delivery } from "../../client/index.ts";
import { printable } from "../../echo/printable.ts";
import { count, dateAndTime } from "../../ui/format.ts";
import { asError } from "../data/errors.ts";
import { echo } from "../data/server.ts";
import { Caveat, Problem } from "../parts/notices.tsx";

export function deliveryInWords({ delivered_seq, last_error }: Delivery, lastSeq: number): string {
  if (delivered_seq < lastSeq) return `at ${count(delivered_seq)} of ${count(lastSeq)}`;
  // What fails after the last message is the news of the session's end.
  return last_error === null ? "up to date" : "failing";
}

interface Props {
  id: string;
  error: string;
  nextAttemptAt: string | null;
  mayRetry: boolean;
  onRetried(): void;
}

export function FailingDelivery({ id, error, nextAttemptAt, mayRetry, onRetried }: Props) {
  const [state, setState] = useState<"busy" | Error>();

  async function retry() {
    if (state === "busy") return;
    setState("busy");
    try {
      await echo.redeliver(id);
      setState(undefined);
      onRetried();
    } catch (thrown) {
      setState(asError(thrown));
    }
  }

  return (
    <>
      <Caveat>
        <div class="delivery">
          <p>
            <b>Delivery to the webhook is failing.</b> <span>{printable(error)}</span>
            {nextAttemptAt && <span class="next">Next try: {dateAndTime(nextAttemptAt)}</span>}
          </p>
          {mayRetry && (
            <button type="button" aria-disabled={state === "busy"} onClick={retry}>
              Try again now
            </button>
          )}
        </div>
      </Caveat>
      <Problem error={state instanceof Error ? state : undefined} />
    </>
  );
}
