import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import type { SessionDetail } from "../../api/shapes.ts";
import { printable } from "../../echo/printable.ts";
import { asError, isNotFound, request, sessionApi } from "../data/api.ts";
import { navigate } from "../router.tsx";
import { sessionTitle } from "../sessions/session-table.tsx";
import { TRANSPORT_NAMES } from "../sessions/transports.ts";
import { CopyButton } from "../ui/copy-button.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { bytes, dateAndTime, plural } from "../ui/format.ts";
import { Icon } from "../ui/icon.tsx";
import { Problem } from "../ui/notices.tsx";
import { FromNow } from "../ui/time.tsx";

const Fact = ({ name, children }: { name: string; children: ComponentChildren }) => (
  <div>
    <dt>{name}</dt>
    <dd class="clip">{children}</dd>
  </div>
);

export function SessionHead({
  session,
  mayDelete,
}: {
  session: SessionDetail;
  mayDelete: boolean;
}) {
  const { id, name, client, ended_at, expires_at } = session;
  const [isDeleting, setDeleting] = useState(false);
  const exportLink = (format: string, label: string) => (
    <a class="button" href={`${sessionApi(id)}/export?format=${format}`} download>
      <Icon name="download" />
      <span class="unseen">Export </span>
      {label}
    </a>
  );

  return (
    <header class="session-head">
      <div class="page-head">
        <h1 class="clip">{sessionTitle(session)}</h1>
        <span class="session-id">
          <code class="clip">{id}</code>
          <CopyButton label="Copy the session's id" text={id} />
        </span>
        <div class="actions">
          {exportLink("jsonl", "JSONL")}
          {exportLink("csv", "CSV")}
          {mayDelete && (
            <button type="button" class="cautious" onClick={() => setDeleting(true)}>
              <Icon name="trash" />
              Delete
            </button>
          )}
        </div>
      </div>
      <dl class="facts">
        <Fact name="User">{printable(session.user)}</Fact>
        {name && client && <Fact name="Client">{printable(client)}</Fact>}
        <Fact name="Transport">{TRANSPORT_NAMES[session.transport]}</Fact>
        <Fact name="Started">{dateAndTime(session.created_at)}</Fact>
        {ended_at && <Fact name="Ended">{dateAndTime(ended_at)}</Fact>}
        <Fact name="Size">{bytes(session.log_bytes)}</Fact>
        <Fact name="Expires">{expires_at ? <FromNow time={expires_at} /> : "never"}</Fact>
      </dl>
      {isDeleting && <DeleteDialog session={session} onCancel={() => setDeleting(false)} />}
    </header>
  );
}

function DeleteDialog({ session, onCancel }: { session: SessionDetail; onCancel(): void }) {
  const [state, setState] = useState<"asking" | "busy" | Error>("asking");

  async function erase() {
    setState("busy");
    try {
      await request(sessionApi(session.id), { method: "DELETE" });
    } catch (error) {
      if (!isNotFound(error)) return setState(asError(error));
    }
    navigate("/console", { replace: true });
  }

  return (
    <Dialog title="Delete this session?" onCancel={onCancel}>
      <p>
        This erases {plural(session.message_count, "message")} and{" "}
        {plural(session.rejection_count, "rejection")} from <b>{printable(session.user)}</b>. It
        cannot be undone.
      </p>
      <Problem error={state instanceof Error ? state : undefined} />
      <div class="actions">
        <button type="button" onClick={onCancel}>
          Cancel
        </button>
        <button type="button" class="destructive" disabled={state === "busy"} onClick={erase}>
          Delete session
        </button>
      </div>
    </Dialog>
  );
}
