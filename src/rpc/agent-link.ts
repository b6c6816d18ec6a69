import type { Agent } from "agents";
import { APPROVAL_FIELD } from "../mcp/meta.ts";
import { passingError, withRetries } from "../platform/retry.ts";
import { RPC_PREFIX } from "../platform/rpc-names.ts";
import { hashOf } from "./binding.ts";
import type { Confirm } from "./session.ts";

// The MCP connection of an agent. All that the helpers rely on in the Agents SDK's client is here.

export type Caller = Pick<Agent, "name" | "mcp" | "addMcpServer" | "removeMcpServer">;

type Connection = NonNullable<Caller["mcp"]["mcpConnections"][string]>;

export interface Wanted {
  user: string;
  namespace(): DurableObjectNamespace;
  props: Record<string, unknown>;
  confirm: Confirm | undefined;
}

/** One connection. Once it has a `failure`, the next call makes another. */
type Attempt = { props: string; added: Promise<void>; failure?: { error: unknown } };

/** The emitters of one agent and user share a connection, and so its latest attempt. */
const attempts = new WeakMap<Caller, Map<string, Attempt>>();

/** The object's id tells apart agents of one name in different classes or Workers. */
export async function serverOf(agent: Caller, user: string) {
  const { id }: DurableObjectState = Reflect.get(agent, "ctx");
  const hash = await hashOf([`${id}`, agent.name, user]);
  const readable = agent.name.replace(/[^a-z0-9]+/gi, "-").slice(0, 32);
  // The name decides the session's id: never change it. With a fixed id, a new connection replaces
  // the last, even one in a jurisdiction, which the SDK keeps no record of.
  return { name: `${readable}-${hash.slice(0, 20)}`.toLowerCase(), id: `e${hash.slice(0, 7)}` };
}

/** A deploy, a reset or the session's expiry breaks the stub, so `work` must be safe to repeat. */
export async function whileConnected<T>(
  agent: Caller,
  wanted: Wanted,
  work: (serverId: string, connection: Connection) => Promise<T>,
): Promise<T> {
  const server = await serverOf(agent, wanted.user);
  const props = JSON.stringify(wanted.props);
  const known = attempts.get(agent) ?? new Map<string, Attempt>();
  attempts.set(agent, known);

  function currentAttempt(): Attempt {
    const last = known.get(server.id);
    if (last?.props === props && !last.failure) return last;
    const attempt: Attempt = {
      props,
      added: Promise.allSettled([last?.added]).then(async () => {
        await add(agent, server, wanted, last?.failure !== undefined);
        onBreak(agent.mcp.mcpConnections[server.id], (error) => {
          attempt.failure ??= { error };
        });
      }),
    };
    known.set(server.id, attempt);
    return attempt;
  }
  async function use(attempt: Attempt) {
    try {
      await attempt.added;
      const connection = agent.mcp.mcpConnections[server.id];
      if (!connection) throw new Error("The Echo server was removed from this agent.");
      takeQuestions(connection, wanted.confirm);
      return await work(server.id, connection);
    } catch (error) {
      if (isUnanswered(error)) throw error;
      // Of a connection that broke, the SDK says only that it closed.
      attempt.failure ??= { error };
      throw attempt.failure.error;
    }
  }

  // The SDK's own errors have no flags, so any may be one that a new connection mends.
  return withRetries(
    () => use(currentAttempt()),
    (error) => !isUnanswered(error) && !Object(error).overloaded,
  );
}

/** A timeout is a person who has not answered: do not ask again. */
const isUnanswered = (error: unknown) => Object(error).code === "REQUEST_TIMEOUT";

/** Keeps the connection that the SDK restored on waking, if it is the one that is wanted. */
async function add(
  agent: Caller,
  { id, name }: { id: string; name: string },
  { namespace, props }: Wanted,
  afresh: boolean,
): Promise<void> {
  const restored = agent.mcp.mcpConnections[id];
  const given: unknown = Object(restored?.options.transport).props;
  if (afresh || JSON.stringify(given) !== JSON.stringify(props)) {
    const saved = agent.mcp.listServers().filter((server) => server.name.toLowerCase() === name);
    for (const stale of saved) await agent.removeMcpServer(stale.id);
  }
  // The SDK throws an error of its own, and tells the cause only in an event, as text.
  let cause = "";
  const listener = agent.mcp.onObservabilityEvent(({ payload }) => {
    const { url, error } = Object(payload);
    if (url === RPC_PREFIX + name && error) cause = error;
  });
  try {
    await agent.addMcpServer(name, namespace() as never, { id, props });
  } catch (error) {
    if (cause.includes("Durable Object is overloaded")) throw passingError(cause, "overloaded");
    const isOutage = /Network connection lost|Durable Object reset|^internal error\b/.test(cause);
    throw isOutage ? passingError(cause, "retryable") : error;
  } finally {
    listener.dispose();
  }
}

/** The SDK drops an error in sending an answer, and the call that asked would wait for a minute. */
function onBreak(connection: Connection | undefined, note: (error: Error) => void): void {
  const transport = connection?.client.transport;
  if (!transport) return;
  transport.onerror = (error) => {
    note(error);
    void transport.close();
  };
}

/** A client restored on waking declares no elicitation, and would turn a question away. */
function takeQuestions(connection: Connection, confirm: Confirm | undefined): void {
  if (confirm) {
    connection.configureElicitationHandlers({
      form: async ({ params: { message } }) =>
        (await confirm({ message })) === true
          ? { action: "accept", content: { [APPROVAL_FIELD]: true } }
          : { action: "decline" },
    });
  }
  connection.client.fallbackRequestHandler = (request, { mcpReq }) =>
    connection.handleElicitationRequest(request as never, mcpReq.signal);
}
