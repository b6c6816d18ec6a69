import { useRef, useState } from "preact/hooks";
import type { UserLogs } from "../../client/index.ts";
import { printable } from "../../echo/printable.ts";
import { count, plural } from "../../ui/format.ts";
import { LIVE } from "../../ui/pace.ts";
import { echo } from "../data/server.ts";
import { useRequest } from "../data/use-request.ts";
import { useResource } from "../data/use-resource.ts";
import { Dialog } from "../parts/dialog.tsx";
import { Problem } from "../parts/notices.tsx";
import { Progress } from "../parts/progress.tsx";

const PACE = { ...LIVE, quickMs: 500 };

interface Step {
  onClose(): void;
}

/** Three dialogs in turn: whose logs, how many will go, and how far that is. */
export function EraseUser({ suggested, onClose }: Step & { suggested: string }) {
  const [counted, setCounted] = useState<UserLogs>();
  const [started, setStarted] = useState<UserLogs>();
  if (started) return <Erasing started={started} onClose={onClose} />;
  if (counted) return <Confirm counted={counted} onDone={setStarted} onClose={onClose} />;
  return <Choose suggested={suggested} onDone={setCounted} onClose={onClose} />;
}

interface Question extends Step {
  onDone(logs: UserLogs): void;
}

function Choose({ suggested, onDone, onClose }: Question & { suggested: string }) {
  const [user, setUser] = useState(suggested);
  const { submit, isBusy, error } = useRequest(() => echo.getUser(user.trim()), onDone);
  return (
    <Dialog title="Erase a user's logs" onCancel={onClose}>
      <form
        onSubmit={(event) => {
          event.preventDefault();
          submit();
        }}
      >
        <p>You will see how many sessions would go before any does.</p>
        <label class="field">
          Whose logs
          <input
            required
            pattern=".*\S.*"
            list="users"
            placeholder="The user's exact name"
            autocomplete="off"
            autocapitalize="off"
            spellcheck={false}
            value={user}
            onInput={(event) => setUser(event.currentTarget.value)}
          />
        </label>
        <Problem error={error} />
        <div class="actions">
          <button type="button" onClick={onClose}>
            Cancel
          </button>
          <button type="submit" class="primary" aria-disabled={isBusy}>
            Count sessions
          </button>
        </div>
      </form>
    </Dialog>
  );
}

function Confirm({ counted, onDone, onClose }: Question & { counted: UserLogs }) {
  const { user, sessions, erasing } = counted;
  const { submit, isBusy, error } = useRequest(() => echo.eraseUser(user), onDone);
  const who = <b>{printable(user)}</b>;
  const howMany = plural(sessions, "session");
  return (
    <Dialog title={sessions > 0 ? `Erase ${howMany}?` : "No sessions found"} onCancel={onClose}>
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
      {erasing > 0 && <p>An earlier erasure has {plural(erasing, "session")} to go.</p>}
      <Problem error={error} />
      <div class="actions">
        <button type="button" onClick={onClose}>
          Cancel
        </button>
        <button type="button" class="destructive" aria-disabled={isBusy} onClick={submit}>
          Erase {sessions > 0 ? howMany : "anyway"}
        </button>
      </div>
    </Dialog>
  );
}

function Erasing({ started, onClose }: Step & { started: UserLogs }) {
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
  const isDone = data?.erasing === 0;
  const who = <b>{printable(user)}</b>;
  return (
    <Dialog title={isDone ? "Erased" : "Erasing…"} onCancel={onClose}>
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
      <div class="actions">
        <button type="button" onClick={onClose}>
          Close
        </button>
      </div>
    </Dialog>
  );
}
