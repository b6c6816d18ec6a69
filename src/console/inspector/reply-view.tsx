import type { Failure } from "../../client/index.ts";
import { JsonView } from "../../ui/json/json-view.tsx";
import { FailureView } from "../parts/failure-view.tsx";
import { Link, messageHref } from "../router.tsx";
import { resultText, type ToolResult } from "./mcp-client.ts";

export interface Reply {
  /** The payload's text as it was sent. */
  sent: string;
  result: ToolResult;
}

interface Props {
  reply: Reply;
  onLocate(path: string): void;
}

export function ReplyView({ reply: { sent, result }, onLocate }: Props) {
  const text = resultText(result);
  if (result.isError) {
    const { error }: { error: Failure } = JSON.parse(text);
    return (
      <section class="card reply" aria-label="Result">
        <header>
          <h2>Refused</h2>
          <span class="badge bad">{error.code}</span>
        </header>
        <FailureView failure={error} onLocate={onLocate} />
        {error.details && <JsonView text={sent} faults={error.details} />}
        <details>
          <summary class="muted fine">What the agent gets</summary>
          <JsonView text={text} />
        </details>
      </section>
    );
  }

  const { "echo-mcp/session": id, "echo-mcp/seq": seq, ...meta } = result._meta ?? {};
  return (
    <section class="card reply" aria-label="Result">
      <header>
        <h2>Accepted</h2>
        {meta["echo-mcp/decoded"] === true && <span class="badge">Decoded from a string</span>}
        {typeof id === "string" && typeof seq === "number" && (
          <div class="actions fine">
            <Link href={messageHref(id, seq)}>See message {seq} in its session</Link>
          </div>
        )}
      </header>
      <JsonView text={text} />
    </section>
  );
}
