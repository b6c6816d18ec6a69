import { useState } from "preact/hooks";
import type { SessionDetail } from "../../client/index.ts";
import { printable } from "../../echo/printable.ts";
import { bytes, dateAndTime, duration, plural } from "../../ui/format.ts";
import { StateBadge, stateAt, timesAt } from "../../ui/state.tsx";
import { Time } from "../../ui/time.tsx";
import { unlessGone } from "../data/errors.ts";
import { useIsOperator, useMayEmit } from "../data/me.ts";
import { echo } from "../data/server.ts";
import { Button } from "../parts/controls.tsx";
import { CopyButton } from "../parts/copy-button.tsx";
import { RequestDialog } from "../parts/dialog.tsx";
import { Fact } from "../parts/fact.tsx";
import { Label, labelsOf } from "../parts/labels.tsx";
import { Link, navigate, withQuery } from "../router.tsx";
import { sessionTitle, transportOf } from "../sessions/session-name.tsx";
import { deliveryInWords } from "./delivery.tsx";
import { ExportButtons } from "./export-buttons.tsx";
import { Share } from "./share.tsx";

export function SessionHead({ session, now }: { session: SessionDetail; now: number }) {
  const isOperator = useIsOperator();
  const { id, name, client, headline, reopened_at, ended_at, expires_at, webhook } = session;
  const transport = transportOf(session);
  const { ranMs, quietMs } = timesAt(session, now);
  const mayShare = useMayEmit();
  const [open, setOpen] = useState<"share" | "erase">();
  const close = () => setOpen(undefined);

  return (
    <header class="session-head">
      <div class="page-head">
        <div class="title across">
          <StateBadge state={stateAt(session, now)} />
          <h1 class="name">
            <bdi>{sessionTitle(session)}</bdi>
          </h1>
        </div>
        <span class="session-id muted small across">
          <code class="clip">{id}</code>
          <CopyButton label="Copy the session's id" text={id} />
        </span>
        <div class="actions">
          {mayShare && (
            <Button icon="link" onClick={() => setOpen("share")}>
              Share
            </Button>
          )}
          <ExportButtons session={session} />
          {isOperator && (
            <Button icon="trash" class="cautious" onClick={() => setOpen("erase")}>
              Erase
            </Button>
          )}
        </div>
        <div class="standing across wrap">
          {headline && <p dir="auto">{printable(headline)}</p>}
          {labelsOf(session).map((label) => (
            <Label key={label} label={label} href={withQuery("/console", { label })} />
          ))}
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
        {reopened_at && <Fact name="This run">{dateAndTime(reopened_at)}</Fact>}
        <Fact name="Duration">{duration(ranMs)}</Fact>
        {!ended_at && <Fact name="Quiet for">{duration(quietMs, 1)}</Fact>}
        {ended_at && <Fact name="Ended">{dateAndTime(ended_at)}</Fact>}
        <Fact name="Size">{bytes(session.log_bytes)}</Fact>
        <Fact name="Expires">{expires_at ? <Time time={expires_at} /> : "never"}</Fact>
        {webhook && <Fact name="Webhook">{deliveryInWords(webhook, session.message_count)}</Fact>}
      </dl>
      {open === "share" && <Share id={id} onCancel={close} />}
      {open === "erase" && <EraseDialog session={session} onCancel={close} />}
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
      This erases{" "}
      <b>
        <bdi>{sessionTitle(session)}</bdi>
      </b>
      , with {plural(session.message_count, "message")} and{" "}
      {plural(session.rejection_count, "refusal")} from <b>{printable(session.user)}</b>. It cannot
      be undone.
    </p>
  </RequestDialog>
);
