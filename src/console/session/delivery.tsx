import type { Delivery } from "../../client/index.ts";
import { printable } from "../../echo/printable.ts";
import { count, dateAndTime } from "../../ui/format.ts";
import { useIsOperator } from "../data/me.ts";
import { echo } from "../data/server.ts";
import { useRequest } from "../data/use-request.ts";
import { Button } from "../parts/controls.tsx";
import { Caveat, Problem } from "../parts/notices.tsx";

export function deliveryInWords({ delivered_seq, last_error }: Delivery, lastSeq: number): string {
  if (delivered_seq < lastSeq) return `at ${count(delivered_seq)} of ${count(lastSeq)}`;
  // What fails after the last message is the news of the session's end.
  return last_error === null ? "up to date" : "failing";
}

interface Props extends Delivery {
  id: string;
  onRetried(): void;
}

export function FailingDelivery({ id, last_error, next_attempt_at, onRetried }: Props) {
  const mayRetry = useIsOperator();
  const retry = useRequest(() => echo.redeliver(id), onRetried);
  if (last_error === null) return null;
  return (
    <>
      <Caveat>
        <div class="delivery across wrap">
          <div>
            <b>Delivery to the webhook is failing.</b> <span>{printable(last_error)}</span>
            {next_attempt_at && <p class="fine">Next try: {dateAndTime(next_attempt_at)}</p>}
          </div>
          {mayRetry && (
            <Button aria-disabled={retry.isBusy} onClick={retry.submit}>
              Try again now
            </Button>
          )}
        </div>
      </Caveat>
      <Problem error={retry.error} />
    </>
  );
}
