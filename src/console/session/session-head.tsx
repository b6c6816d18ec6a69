import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { hasCode } from "../../client/errors.ts";
import type { SessionDetail } from "../../client/index.ts";
import { printable } from "../../echo/printable.ts";
import { bytes, dateAndTime, plural } from "../../ui/format.ts";
import { Icon } from "../../ui/icon.tsx";
import { FromNow } from "../../ui/time.tsx";
import { asError } from "../data/errors.ts";
import { echo } from "../data/server.ts";
import { CopyButton } from "../parts/copy-button.tsx";
import { Dialog } from "../parts/dialog.tsx";
import { Problem } from "../parts/notices.tsx";
import { Link, navigate, withQuery } from "../router.tsx";
import { NameMark, sessionTitle } from "../sessions/session-name.tsx";
import { transportOf } from "../sessions/transports.ts";
import { deliveryInWords } from "./delivery.tsx";
import { ExportButtons } from "./export-buttons.tsx";

const Fact = ({ name, children }: { name: string; children: ComponentChildren }) => (
  <div>
    <dt>{name}</dt>
    <dd class="clip">{children}</dd>
  </div>
);

export function SessionHead({
  session,
  isOperator,
}: {
  session: SessionDetail;
  isOperator: boolean;
}) {
  const { id, name, client, ended_at, expires_at, webhook } = session;
  const transport = transportOf(session);
  const [isErasing, setErasing] = useState(false);

  return (
    <header class="session-head">
      <div class="page-head">
        <div class="title">
          {name && <NameMark />}
          <h1 class="clip">{sessionTitle(session)}</h1>
          {ended_at && <span class="badge">Ended</span>}
        </div>
        <span class="session-id">
          <code class="clip">{id}</code>
          <CopyButton label="Copy the session's id" text={id} />
        </span>
        <div class="actions">
          <ExportButtons session={session} />
          {isOperator && (
            <button type="button" class="cautious" onClick={() => setErasing(true)}>
              <Icon name="trash" />
              Erase
            </button>
          )}
        </div>
      </div>
      <dl class="facts">
        <Fact name="User">
          <Link
            href={withQuery("/console", { user: session.user })}
            title="All of this user's sessions"
          >
            {printable(session.user)}
          </Link>
        </Fact>
        {name && client && <Fact name="Client">{printable(client)}</Fact>}
        {transport && <Fact name="Transport">{transport}</Fact>}
        <Fact name="Started">{dateAndTime(session.created_at)}</Fact>
        {ended_at && <Fact name="Ended">{dateAndTime(ended_at)}</Fact>}
        <Fact name="Size">{bytes(session.log_bytes)}</Fact>
        <Fact name="Expires">{expires_at ? <FromNow time={expires_at} /> : "never"}</Fact>
        {webhook && <Fact name="Webhook">{deliveryInWords(webhook, session.message_count)}</Fact>}
      </dl>
      {isErasing && <EraseDialog session={session} onCancel={() => setErasing(false)} />}
    </header>
  );
}

function EraseDialog({ session, onCancel }: { session: SessionDetail; onCancel(): void }) {
  const [state, setState] = useState<"asking" | "busy" | Error>("asking");

  async function erase() {
    setState("busy");
    try {
      await echo.eraseSession(session.id);
    } catch (error) {
      if (!hasCode(error, "NOT_FOUND")) return setState(asError(error));
    }
    navigate("/console", { replace: true });
  }

  return (
    <Dialog title="Erase this session?" onCancel={onCancel}>
      <p>
        This erases {plural(session.message_count, "message")} and{" "}
        {plural(session.rejection_count, "refusal")} from <b>{printable(session.user)}</b>. It
        cannot be undone.
      </p>
      <Problem error={state instanceof Error ? state : undefined} />
      <div class="actions">
        <button type="button" onClick={onCancel}>
          Cancel
        </button>
        <button type="button" class="destructive" disabled={state === "busy"} onClick={erase}>
          Erase session
        </button>
      </div>
    </Dialog>
  );
}
