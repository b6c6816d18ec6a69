import { useState } from "preact/hooks";
import type { NewKey, Role } from "../../client/index.ts";
import { printable } from "../../echo/printable.ts";
import { plural } from "../../ui/format.ts";
import { echo } from "../data/server.ts";
import { useRequest } from "../data/use-request.ts";
import { Dialog } from "../parts/dialog.tsx";
import { Caveat, Problem } from "../parts/notices.tsx";
import { Snippet } from "../parts/snippet.tsx";
import type { Change } from "./revoke.tsx";
import { setupsFor } from "./setups.ts";

const ROLES: Record<Role, string> = {
  agent: "Emits, and reads its own logs.",
  reader: "Reads and exports everyone's logs, and changes nothing.",
  operator: "Emits, reads and erases everyone's logs, and manages access.",
};

const DAYS = [1, 7, 30, 90, 365];
const DAY_MS = 86_400_000;

/** Two dialogs in turn: the key's terms, and its secret. */
export function AddKey({ onSent, onClose }: Change) {
  const [made, setMade] = useState<NewKey>();
  if (made) return <Secret made={made} onClose={onClose} />;
  return <Terms onSent={onSent} onDone={setMade} onClose={onClose} />;
}

function Terms({ onSent, onDone, onClose }: Change & { onDone(made: NewKey): void }) {
  const [name, setName] = useState("");
  const [role, setRole] = useState<Role>("agent");
  const [days, setDays] = useState(0);
  const { submit, isBusy, error } = useRequest(() => {
    const expires_at = days > 0 ? new Date(Date.now() + days * DAY_MS) : undefined;
    return echo.createKey({ name: name.trim(), role, expires_at }).finally(onSent);
  }, onDone);
  return (
    <Dialog title="Add a key" onCancel={onClose}>
      <form
        onSubmit={(event) => {
          event.preventDefault();
          submit();
        }}
      >
        <label class="field">
          Name
          <input
            required
            maxLength={256}
            placeholder="The person or job that will use it"
            autocomplete="off"
            autocapitalize="off"
            spellcheck={false}
            value={name}
            onInput={(event) => setName(event.currentTarget.value)}
          />
        </label>
        <label class="field">
          Role
          <select value={role} onChange={(event) => setRole(event.currentTarget.value as Role)}>
            {Object.keys(ROLES).map((one) => (
              <option key={one}>{one}</option>
            ))}
          </select>
        </label>
        <p class="muted" role="status">
          {ROLES[role]}
        </p>
        <label class="field">
          Expires
          <select value={days} onChange={(event) => setDays(Number(event.currentTarget.value))}>
            <option value={0}>never</option>
            {DAYS.map((count) => (
              <option key={count} value={count}>
                in {plural(count, "day")}
              </option>
            ))}
          </select>
        </label>
        <Problem error={error} />
        <div class="actions">
          <button type="button" onClick={onClose}>
            Cancel
          </button>
          <button type="submit" class="primary" aria-disabled={isBusy}>
            Add key
          </button>
        </div>
      </form>
    </Dialog>
  );
}

function Secret({ made, onClose }: { made: NewKey; onClose(): void }) {
  const setups = setupsFor(made, location.origin);
  const [chosen, setChosen] = useState(setups[0]?.host);
  const setup = setups.find(({ host }) => host === chosen);
  const name = <b>{printable(made.name)}</b>;
  return (
    <Dialog title="Copy the new key" onCancel={onClose}>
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
        <label class="field">
          Set it up in
          <select value={chosen} onChange={(event) => setChosen(event.currentTarget.value)}>
            {setups.map(({ host }) => (
              <option key={host}>{host}</option>
            ))}
          </select>
        </label>
        {setup && <p class="muted">{setup.where}</p>}
        {setup && <Snippet label="setup" text={setup.text} />}
      </div>
      <div class="actions">
        <button type="button" class="primary" onClick={onClose}>
          Done
        </button>
      </div>
    </Dialog>
  );
}
