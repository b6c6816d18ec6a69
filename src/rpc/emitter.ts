import { checkedTerms } from "../echo/labels.ts";
import { META, PROPS } from "../mcp/meta.ts";
import { RPC_PREFIX } from "../platform/rpc-names.ts";
import { type Caller, serverOf, whileConnected } from "./agent-link.ts";
import { type Binding, type CallerOptions, namespaceOf } from "./binding.ts";
import { asEchoError, explained, payloadText, receiptOf } from "./receipt.ts";
import { type Confirm, type EchoSession, echoSession, sessionAt } from "./session.ts";

export interface EmitterOptions extends CallerOptions {
  /** Sends the agent's messages and its model's to this named session, in place of its own. */
  name?: string;
  /** Answers for the agent and for its model. Without it, the agent's elicitation handler does. */
  confirm?: Confirm;
  /** The connection options, for the tools that `connect` gives the model. */
  naming?: "model";
  tools?: "typed";
  schemas?: string[];
  result?: "receipt";
}

export interface Emitter<Payloads> extends EchoSession<Payloads> {
  /** Gives the agent's model the tools on a live connection, and gives the server's id. */
  connect(): Promise<string>;
}

/**
 * Gives `agent` a session of its own for this user, or the named one.
 * `Payloads` is the `EchoPayloads` that `echo-mcp types` writes.
 */
export function echoEmitter<Payloads = Record<string, unknown>>(
  agent: Caller,
  binding: Binding,
  options: EmitterOptions,
): Emitter<Payloads> {
  const { user, name, confirm } = options;
  // `addMcpServer` would hide the server's refusal.
  asEchoError(() => checkedTerms({ labels: options.labels, silent_after: options.silentAfter }));
  const props = { user, [PROPS.canAsk]: true, [PROPS.options]: queryOf(options) };
  const wanted = { user, props, confirm, namespace: () => namespaceOf(binding, options) };
  const connect = () =>
    whileConnected(agent, wanted, async (serverId, { client }) => {
      await client.ping();
      return serverId;
    }).catch((error) => Promise.reject(explained(error, "connect")));
  if (name !== undefined) return { ...echoSession(binding, { ...options, name }), connect };

  const objectName = async () => RPC_PREFIX + (await serverOf(agent, user)).name;
  return {
    ...sessionAt<Payloads>(binding, objectName, options),
    connect,
    // Through MCP, which a server of any release understands.
    async emit(schemaId, payload, { idempotencyKey = crypto.randomUUID() } = {}) {
      const sent = JSON.parse(payloadText(payload));
      const params = {
        name: "echo",
        arguments: { schema_id: schemaId, payload: sent },
        // This is what makes a further try safe.
        _meta: { [META.idempotencyKey]: idempotencyKey },
      };
      const { structuredContent, _meta } = await whileConnected(agent, wanted, (serverId) =>
        agent.mcp.callTool({ serverId, ...params }),
      ).catch((error) => Promise.reject(explained(error, "emit")));
      // With `result: "receipt"` the payload does not come back, and is the one that was sent.
      const logged = _meta?.[META.decoded] ? JSON.parse(sent) : sent;
      return receiptOf({ payload: logged, ...Object(structuredContent) }, _meta);
    },
  };
}

function queryOf(options: EmitterOptions): string {
  const { name, naming, tools, result, schemas = [], labels = {}, silentAfter } = options;
  const query = new URLSearchParams(schemas.map((id) => ["schemas", id]));
  const single = { session_name: name, naming, tools, result, silent_after: silentAfter };
  for (const [option, value] of Object.entries(single)) {
    if (value !== undefined && value !== null) query.set(option, `${value}`);
  }
  for (const [key, value] of Object.entries(labels)) {
    if (value !== undefined && value !== null) query.append("label", `${key}=${value}`);
  }
  return `${query}`;
}
