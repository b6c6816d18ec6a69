import { useState } from "preact/hooks";
import type { SessionDetail } from "../../client/index.ts";
import { printable } from "../../echo/printable.ts";
import { bytes, dateAndTime, plural } from "../../ui/format.ts";
import { Time } from "../../ui/time.tsx";
import { unlessGone } from "../data/errors.ts";
import { useIsOperator } from "../data/me.ts";
import { echo } from "../data/server.ts";
import { Button } from "../parts/controls.tsx";
import { CopyButton } from "../parts/copy-button.tsx";
import { RequestDialog } from "../parts/dialog.tsx";
import { Fact } from "../parts/fact.tsx";
import { Link, navigate, withQuery } from "../router.tsx";
import { NameIcon, sessionTitle, transportOf } from "../sessions/session-name.tsx";
import { deliveryInWords } from "./delivery.tsx";
import { ExportButtons } from "./export-buttons.tsx";

export function SessionHead({ session }: { session: SessionDetail }) {
  const isOperator = useIsOperator();
  const { id, name, client, ended_at, expires_at, webhook } = session;
  const transport = transportOf(session);
  const [isErasing, setErasing] = useState(false);

  return (
    <header class="session-head">
      <div class="page-head">
        <div class="title across">
          {name && <NameIcon />}
          <h1 class="clip">{sessionTitle(session)}</h1>
          {ended_at && <span class="badge">Ended</span>}
        </div>
        <span class="session-id muted small across">
          <code class="clip">{id}</code>
          <CopyButton label="Copy the session's id" text={id} />
        </span>
        <div class="actions">
          <ExportButtons session={session} />
          {isOperator && (
            <Button icon="trash" class="cautious" onClick={() => setErasing(true)}>
              Erase
            </Button>
          )}
        </div>
      </div>
      <dl class="facts across wrap fine">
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
        <Fact name="Expires">{expires_at ? <Time time={expires_at} /> : "never"}</Fact>
        {webhook && <Fact name="Webhook">{deliveryInWords(webhook, session.message_count)}</Fact>}
      </dl>
      {isErasing && <EraseDialog session={session} onCancel={() => setErasing(false)} />}
    </header>
  );
}

const EraseDialog = ({ session, onCancel }: { session: SessionDetail; onCancel(): void }) => (
  <RequestDialog
    title="Erase this session?"
    action="Erase session"
    send={() => echo.eraseSession(session.id).catch(unlessGone)}
    onDone={() => navigate("/console", { replace: true })}
    onCancel={onCancel}
  >
    <p>
      This erases {plural(session.message_count, "message")} and{" "}
      {plural(session.rejection_count, "refusal")} from <b>{printable(session.user)}</b>. It cannot
      be undone.
    </p>
  </RequestDialog>
);
