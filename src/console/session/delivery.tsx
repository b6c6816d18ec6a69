import { useState } from "preact/hooks";
import type { Delivery } from "../../client/index.ts";
import { printable } from "../../echo/printable.ts";
import { count, dateAndTime } from "../../ui/format.ts";
import { useIsOperator } from "../data/me.ts";
import { echo, serverNow } from "../data/server.ts";
import { useRequest } from "../data/use-request.ts";
import { Button } from "../parts/controls.tsx";
import { RequestDialog } from "../parts/dialog.tsx";
import { Caveat, Problem } from "../parts/notices.tsx";

export function deliveryInWords({ delivered_seq, last_error }: Delivery, lastSeq: number): string {
  if (delivered_seq < lastSeq) return `at ${count(delivered_seq)} of ${count(lastSeq)}`;
  // Messages that were not for the webhook count as passed, and the news of an end may still fail.
  return last_error === null ? "nothing waiting" : "failing";
}

interface Props extends Delivery {
  id: string;
  onRetried(): void;
}

export function FailingDelivery({ id, last_error, next_attempt_at, onRetried }: Props) {
  const mayRetry = useIsOperator();
  const retry = useRequest(() => echo.redeliver(id), onRetried);
  const [isSkipping, setSkipping] = useState(false);
  if (last_error === null) return null;
  const isTrying = retry.isBusy || Date.parse(next_attempt_at ?? "") <= serverNow();
  return (
    <>
      <Caveat>
        <div class="delivery across wrap">
          <div>
            <b>Delivery to the webhook is failing.</b> <span>{printable(last_error)}</span>
            <p class="fine">
              {isTrying
                ? "Trying now…"
                : next_attempt_at && `Next try: ${dateAndTime(next_attempt_at)}`}
            </p>
          </div>
          {mayRetry && (
            <Button aria-disabled={retry.isBusy} onClick={retry.submit}>
              Try again now
            </Button>
          )}
          {mayRetry && <Button onClick={() => setSkipping(true)}>Skip…</Button>}
        </div>
      </Caveat>
      <Problem error={retry.error} />
      {isSkipping && (
        <RequestDialog
          title="Skip this event?"
          action="Skip it"
          send={() => echo.redeliver(id, { skip: true }).finally(onRetried)}
          onDone={() => setSkipping(false)}
          onCancel={() => setSkipping(false)}
        >
          <p>
            The receiver will not get the event that is failing. Delivery goes on with the next.
          </p>
        </RequestDialog>
      )}
    </>
  );
}
