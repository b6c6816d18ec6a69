import { useRef, useState } from "preact/hooks";
import type { UserLogs } from "../../client/index.ts";
import { printable } from "../../echo/printable.ts";
import { count, plural } from "../../ui/format.ts";
import { LIVE } from "../../ui/pace.ts";
import { echo } from "../data/server.ts";
import { useResource } from "../data/use-resource.ts";
import { Button, Field, VERBATIM } from "../parts/controls.tsx";
import { Dialog, RequestDialog } from "../parts/dialog.tsx";
import { Caveat, Problem, Progress } from "../parts/notices.tsx";
import { useUsers } from "../parts/param-filters.tsx";

const PACE = { ...LIVE, quickMs: 500 };

type Step = { onCancel(): void };
type Question = Step & { onDone(logs: UserLogs): void };

/** Three dialogs in turn: whose logs, how many will go, and how far that is. */
export function EraseUser({ suggested, onCancel }: Step & { suggested: string }) {
  const [counted, setCounted] = useState<UserLogs>();
  const [started, setStarted] = useState<UserLogs>();
  if (started) return <Erasing started={started} onCancel={onCancel} />;
  if (counted) return <Confirm counted={counted} onDone={setStarted} onCancel={onCancel} />;
  return <Choose suggested={suggested} onDone={setCounted} onCancel={onCancel} />;
}

function Choose({ suggested, ...step }: Question & { suggested: string }) {
  const [user, setUser] = useState(suggested);
  const send = () => echo.getUser(user.trim());
  return (
    <RequestDialog
      title="Erase a user's logs"
      action="Count sessions"
      tone="primary"
      send={send}
      {...step}
    >
      <p>You will see how many sessions would go before any does.</p>
      <Field name="Whose logs">
        <input
          required
          pattern=".*\S.*"
          list="users"
          placeholder="The user's exact name"
          {...VERBATIM}
          value={user}
          onInput={(event) => setUser(event.currentTarget.value)}
        />
      </Field>
    </RequestDialog>
  );
}

function Confirm({ counted, ...step }: Question & { counted: UserLogs }) {
  const { user, sessions, erasing } = counted;
  const who = <b>{printable(user)}</b>;
  // A key that is named like an address logs as `key:NAME`.
  const alike = useUsers().find(
    (name) => name !== user && name.toLowerCase().endsWith(user.toLowerCase()),
  );
  const howMany = plural(sessions, "session");
  return (
    <RequestDialog
      title={sessions > 0 ? `Erase ${howMany}?` : "No sessions found"}
      action={`Erase ${sessions > 0 ? howMany : "anyway"}`}
      send={() => echo.eraseUser(user)}
      {...step}
    >
      {sessions > 0 ? (
        <p>
          This erases {howMany} of {who}, and any too new to be listed. It cannot be undone.
        </p>
      ) : (
        <p>
          No session of {who} is listed. A name must match in full, with its case. Erasing anyway
          covers any that is too new to be listed.
        </p>
      )}
      {sessions === 0 && alike && (
        <Caveat>
          There are sessions of <b>{printable(alike)}</b>. To erase those, cancel and give that
          name.
        </Caveat>
      )}
      {erasing > 0 && <p>An earlier erasure has {plural(erasing, "session")} to go.</p>}
    </RequestDialog>
  );
}

function Erasing({ started, onCancel }: Step & { started: UserLogs }) {
  const { user } = started;
  const tally = useRef({ total: started.erasing, left: started.erasing }).current;
  const { data, error } = useResource(
    user,
    async (signal) => {
      const logs = await echo.getUser(user, { signal });
      // A log that was not listed yet joins the queue when it reports.
      tally.total += Math.max(logs.erasing - tally.left, 0);
      tally.left = logs.erasing;
      return logs;
    },
    ({ erasing }) => (erasing > 0 ? PACE : undefined),
  );
  const { total, left } = tally;
  const close = <Button onClick={onCancel}>Close</Button>;
  const isDone = data?.erasing === 0;
  const who = <b>{printable(user)}</b>;
  return (
    <Dialog title={isDone ? "Erased" : "Erasing…"} actions={close} onCancel={onCancel}>
      {total > 0 && <Progress label="Sessions erased" done={total - left} total={total} />}
      <p class="figures" role="status">
        Erased {!isDone && `${count(total - left)} of `}
        {plural(total, "session")} of {who}.
      </p>
      <p class="muted">
        {!isDone
          ? "The server goes on if you close this, and after a restart."
          : data.sessions > 0
            ? `The user has begun ${plural(data.sessions, "new session")} since.`
            : "The user can still sign in and emit."}
      </p>
      <Problem error={error} />
    </Dialog>
  );
}
