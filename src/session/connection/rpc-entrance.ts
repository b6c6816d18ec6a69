import type { JSONRPCMessage } from "@modelcontextprotocol/sdk/types.js";
import { SHARED_ADVICE } from "../../contract/summary.ts";
import type { Lifetime } from "../../log/lifetime.ts";
import { bodyOfValue, failAll, type Inbound, inboundOf } from "../../mcp/inbound.ts";
import { idOf, ProtocolFault } from "../../mcp/json-rpc.ts";
import { PROPS } from "../../mcp/meta.ts";
import { readOptions } from "../../mcp/options.ts";
import { rpcServerName } from "../../platform/address.ts";
import { catalog } from "../../platform/catalog.ts";
import { echoFailureOf, logEvent } from "../../platform/server-log.ts";
import { rpcUser } from "../rpc-caller.ts";
import type { Connection } from "./connection.ts";
import { remember } from "./memory.ts";
import { tooLate } from "./open-questions.ts";

// How an agent that called `addMcpServer` reaches the connection.

const SESSION_GONE =
  "This Echo session has expired. Call removeMcpServer, then addMcpServer, to start a new one.";

const optionsIn = (query: string | null) =>
  query ? readOptions(new URLSearchParams(query), catalog) : {};

/** A second user is let in and noted, since a refusal's message would never reach it. */
export async function admitRpcCaller(lifetime: Lifetime, props: unknown): Promise<void> {
  const user = rpcUser(props);
  const options = String(Object(props)[PROPS.options] ?? "") || null;
  optionsIn(options);
  const said = { options, ...(Object(props)[PROPS.canAsk] === true && { can_ask: 1 }) };
  const name = rpcServerName(lifetime.address.objectName);
  const session = await lifetime.open({ user, name }, said);
  remember(session, said);
  if (user === session.store.record.user) return;
  if (!(await lifetime.change(session, () => session.join(user)))) return;
  logEvent("warn", "rpc_session_shared", { session: session.address.id, fix: SHARED_ADVICE });
}

/** A question ends this call, and the call that brings its answer gets the tool's result. */
export async function receiveRpc(lifetime: Lifetime, connection: Connection, body: unknown) {
  let inbound: Inbound;
  try {
    inbound = inboundOf(bodyOfValue(body));
  } catch (error) {
    if (!(error instanceof ProtocolFault) || idOf(body) === null) throw error;
    return JSON.parse(error.text) as JSONRPCMessage;
  }
  const texts = await repliesTo(inbound, lifetime, connection).catch((error) =>
    failAll(inbound, echoFailureOf(error, { session: lifetime.address.id })),
  );
  if (!texts) throw new Error(SESSION_GONE);
  const messages: JSONRPCMessage[] = texts.map((text) => JSON.parse(text));
  return inbound.batch || messages.length > 1 ? messages : messages[0];
}

async function repliesTo(inbound: Inbound, lifetime: Lifetime, connection: Connection) {
  const session = lifetime.live;
  if (!session) {
    // The SDK drops an error in sending an answer, and its tool call would wait for a minute.
    const ended = inbound.items.flatMap(({ message }) =>
      "method" in message ? [] : (tooLate(message.id) ?? []),
    );
    return ended.length > 0 ? ended : undefined;
  }
  const options = optionsIn(session.store.record.options);
  const { now, resumed } = await connection.receive(inbound, { session, options, canPush: true });
  return [...now, ...resumed];
}
