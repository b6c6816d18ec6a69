import type { InitializeRequest, JSONRPCRequest } from "@modelcontextprotocol/sdk/types.js";
import { clientName } from "../../log/echo-request.ts";
import type { Session } from "../../log/session.ts";
import type { Parts, SessionRecord } from "../../log/store/record.ts";
import { canAsk } from "../../mcp/elicitation.ts";
import { canShow } from "../../mcp/view.ts";

// The connection's part of its session's record: what a client does not say again after an eviction.

/** What `initialize` says of its client. Knowing it at the opening saves a write. */
export type Client = Pick<SessionRecord, "client" | "can_ask" | "can_show">;

export function clientIn(initialize: JSONRPCRequest): Client {
  const { clientInfo, capabilities } = initialize.params as InitializeRequest["params"];
  return {
    client: clientName(clientInfo.name),
    can_ask: Number(canAsk(capabilities)),
    can_show: Number(canShow(capabilities)),
  };
}

export const remember = ({ store }: Session, said: Partial<Parts["connection"]>): void =>
  store.update("connection", said);

export function meet(session: Session, { client, can_ask, can_show }: Client): void {
  const { address, store } = session;
  // One RPC caller must not take this from another. One that cannot ask answers with an error.
  const kept = address.transport === "rpc" ? store.record.can_ask : 0;
  store.inOneWrite(() => {
    session.cameFrom({ client: client ?? undefined });
    remember(session, { can_show, can_ask: Math.max(kept, can_ask) });
  });
}
