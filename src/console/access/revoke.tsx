import type { AccessKey, Grant, Me } from "../../client/index.ts";
import { printable } from "../../echo/printable.ts";
import { unlessGone } from "../data/errors.ts";
import { echo } from "../data/server.ts";
import { RequestDialog } from "../parts/dialog.tsx";
import { Caveat } from "../parts/notices.tsx";
import { clientOf, userOf } from "./access-tables.tsx";

export interface Change {
  /** A request has ended, in whatever way. */
  onSent(): void;
  onCancel(): void;
}

/** What the two dialogs share. */
const revoking = (send: () => Promise<void>, { onSent, onCancel }: Change) => ({
  action: "Revoke",
  send: () => send().catch(unlessGone).finally(onSent),
  onDone: onCancel,
  onCancel,
});

export function RevokeKey({ accessKey, me, ...change }: Change & { accessKey: AccessKey; me: Me }) {
  const { id, name, role } = accessKey;
  const mayBeOwn = role === "operator" && accessKey.user === me.user;
  return (
    <RequestDialog title="Revoke this key?" {...revoking(() => echo.revokeKey(id), change)}>
      <p>
        The {role} key <code>{id}</code> of <b>{printable(name)}</b> stops working within 30
        seconds, and so does every sign-in and token that came from it. It cannot be undone. The
        logs stay.
      </p>
      {mayBeOwn && <Caveat>If you signed in with this key, you will be signed out.</Caveat>}
    </RequestDialog>
  );
}

export const RevokeGrant = ({ grant, ...change }: Change & { grant: Grant }) => (
  <RequestDialog
    title="Sign this client out?"
    {...revoking(() => echo.revokeGrant(grant.id), change)}
  >
    <p>
      <b>{printable(clientOf(grant))}</b> can no longer act as <b>{printable(userOf(grant))}</b>, in
      about a minute at most. That user can still approve it again.
    </p>
  </RequestDialog>
);
