import type { ComponentChildren } from "preact";
import type { AccessKey, Grant, Me } from "../../client/index.ts";
import { printable } from "../../echo/printable.ts";
import { clip } from "../../echo/text.ts";
import { unlessGone } from "../data/errors.ts";
import { echo } from "../data/server.ts";
import { RequestDialog } from "../parts/dialog.tsx";
import { Caveat } from "../parts/notices.tsx";
import { userOf } from "./access-tables.tsx";

export interface Change {
  /** A request has ended, in whatever way. */
  onSent(): void;
  onCancel(): void;
}

interface Props extends Change {
  title: string;
  send(): Promise<void>;
  children: ComponentChildren;
}

const Revoke = ({ send, onSent, ...dialog }: Props) => (
  <RequestDialog
    {...dialog}
    action="Revoke"
    send={() => send().catch(unlessGone).finally(onSent)}
    onDone={dialog.onCancel}
  />
);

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
