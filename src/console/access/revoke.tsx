import type { ComponentChildren } from "preact";
import { hasCode } from "../../client/errors.ts";
import type { AccessKey, Grant, Me } from "../../client/index.ts";
import { printable } from "../../echo/printable.ts";
import { clip } from "../../echo/text.ts";
import { echo } from "../data/server.ts";
import { useRequest } from "../data/use-request.ts";
import { Dialog } from "../parts/dialog.tsx";
import { Caveat, Problem } from "../parts/notices.tsx";
import { userOf } from "./access-tables.tsx";

export interface Change {
  /** A request has ended, in whatever way. */
  onSent(): void;
  onClose(): void;
}

interface Props extends Change {
  title: string;
  send(): Promise<void>;
  children: ComponentChildren;
}

/** Another operator may have been quicker. */
function unlessGone(error: unknown) {
  if (!hasCode(error, "NOT_FOUND")) throw error;
}

function Revoke({ title, send, onSent, onClose, children }: Props) {
  const request = useRequest(() => send().catch(unlessGone).finally(onSent), onClose);
  return (
    <Dialog title={title} onCancel={onClose}>
      {children}
      <Problem error={request.error} />
      <div class="actions">
        <button type="button" onClick={onClose}>
          Cancel
        </button>
        <button
          type="button"
          class="destructive"
          aria-disabled={request.isBusy}
          onClick={request.submit}
        >
          Revoke
        </button>
      </div>
    </Dialog>
  );
}

export function RevokeKey({ accessKey, me, ...change }: Change & { accessKey: AccessKey; me: Me }) {
  const { id, name, role } = accessKey;
  const mayBeOwn = role === "operator" && [name, `key:${name}`].includes(me.user);
  return (
    <Revoke title="Revoke this key?" send={() => echo.revokeKey(id)} {...change}>
      <p>
        The {role} key <code>{id}</code> of <b>{printable(name)}</b> stops working within 30
        seconds, and so does every sign-in and token that came from it. It cannot be undone. The
        logs stay.
      </p>
      {mayBeOwn && <Caveat>If you signed in with this key, you will be signed out.</Caveat>}
    </Revoke>
  );
}

export const RevokeGrant = ({ grant, ...change }: Change & { grant: Grant }) => (
  <Revoke title="Sign this client out?" send={() => echo.revokeGrant(grant.id)} {...change}>
    <p>
      <b>{clip(printable(grant.client), 80)}</b> can no longer act as{" "}
      <b>{printable(userOf(grant))}</b>, in about a minute at most. That user can still approve it
      again.
    </p>
  </Revoke>
);
