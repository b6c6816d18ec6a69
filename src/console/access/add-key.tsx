import { useState } from "preact/hooks";
import type { NewKey, Role } from "../../client/index.ts";
import { printable } from "../../echo/printable.ts";
import { plural } from "../../ui/format.ts";
import { echo } from "../data/server.ts";
import { asOptions, Button, Field, Select, VERBATIM } from "../parts/controls.tsx";
import { Snippet } from "../parts/copy-button.tsx";
import { Dialog, RequestDialog } from "../parts/dialog.tsx";
import { Caveat } from "../parts/notices.tsx";
import type { Change } from "./revoke.tsx";
import { setupsFor } from "./setups.ts";

const ROLES: Record<Role, string> = {
  agent: "Emits, and reads its own logs.",
  reader: "Reads and exports everyone's logs, and changes nothing.",
  operator: "Emits, reads and erases everyone's logs, and manages access.",
};

const EXPIRIES = [0, 1, 7, 30, 90, 365].map(
  (days) => [`${days}`, days > 0 ? `in ${plural(days, "day")}` : "never"] as const,
);
const DAY_MS = 86_400_000;

/** Two dialogs in turn: the key's terms, and its secret. */
export function AddKey({ onSent, onCancel }: Change) {
  const [made, setMade] = useState<NewKey>();
  if (made) return <Secret made={made} onCancel={onCancel} />;
  return <Terms onSent={onSent} onDone={setMade} onCancel={onCancel} />;
}

function Terms({ onSent, ...step }: Change & { onDone(made: NewKey): void }) {
  const [name, setName] = useState("");
  const [role, setRole] = useState<Role>("agent");
  const [days, setDays] = useState(0);
  function send() {
    const expires_at = days > 0 ? new Date(Date.now() + days * DAY_MS) : undefined;
    return echo.createKey({ name: name.trim(), role, expires_at }).finally(onSent);
  }
  return (
    <RequestDialog title="Add a key" action="Add key" tone="primary" send={send} {...step}>
      <Field name="Name">
        <input
          required
          maxLength={256}
          placeholder="The person or job that will use it"
          {...VERBATIM}
          value={name}
          onInput={(event) => setName(event.currentTarget.value)}
        />
      </Field>
      <Field name="Role">
        <Select
          options={asOptions(Object.keys(ROLES))}
          value={role}
          onChange={(id) => setRole(id as Role)}
        />
      </Field>
      <p class="muted" role="status">
        {ROLES[role]}
      </p>
      <Field name="Expires">
        <Select options={EXPIRIES} value={`${days}`} onChange={(id) => setDays(Number(id))} />
      </Field>
    </RequestDialog>
  );
}

function Secret({ made, onCancel }: { made: NewKey; onCancel(): void }) {
  const setups = setupsFor(made, location.origin);
  const hosts = setups.map(({ host }) => host);
  const [chosen, setChosen] = useState(hosts[0] ?? "");
  const setup = setups.find(({ host }) => host === chosen);
  const name = <b>{printable(made.name)}</b>;
  return (
    <Dialog
      title="Copy the new key"
      actions={
        <Button class="primary" onClick={onCancel}>
          Done
        </Button>
      }
    >
      <div class="new-secret">
        <p>
          This is the secret of the {made.role} key for {name}. It will not be shown again.
        </p>
        <Snippet label="secret" text={made.secret} />
        {made.inherited_sessions > 0 && (
          <Caveat>
            This key inherits the {plural(made.inherited_sessions, "session")} that {name} has
            already. If it is for someone else, revoke it and choose another name.
          </Caveat>
        )}
        <Field name="Set it up in">
          <Select options={asOptions(hosts)} value={chosen} onChange={setChosen} />
        </Field>
        {setup && <p class="muted">{setup.where}</p>}
        {setup && <Snippet label="setup" text={setup.text} />}
      </div>
    </Dialog>
  );
}
