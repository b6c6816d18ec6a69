import type { Agent } from "agents";
import { type ErrorEnvelope, type Failure, Refusal } from "./echo/errors.ts";
import { exactJson } from "./echo/json-value.ts";
import { META } from "./mcp/meta.ts";
import { digest } from "./platform/digest.ts";

// For an agent in any Worker. It imports none of the server.

export type { Failure };

type Caller = Pick<Agent, "name" | "mcp" | "addMcpServer" | "removeMcpServer">;

/** What is needed of the binding, so that any `DurableObjectNamespace<T>` fits. */
interface Binding {
  jurisdiction(name: "eu" | "fedramp"): unknown;
}

export interface EmitterOptions {
  /** Whom the console shows the messages under. */
  user: string;
  /** The server's JURISDICTION, if it has one. */
  jurisdiction?: "eu" | "fedramp";
}

export interface Receipt<Payload> {
  /** The session's id in the log API. */
  session: string;
  seq: number;
  payload: Payload;
}

export interface Emitter<Payloads> {
  /** Resolves once the message is durable. A refusal throws an `EchoError`. */
  emit<Id extends keyof Payloads & string>(
    schemaId: Id,
    payload: Payloads[Id],
    options?: { idempotencyKey?: string },
  ): Promise<Receipt<Payloads[Id]>>;
  /** Gives the agent's model the three tools on a live connection, and gives the server's id. */
  connect(): Promise<string>;
}

export class EchoError extends Error {
  readonly failure: Failure;

  constructor(failure: Failure) {
    const faults = failure.details?.map(({ path, message }) => `\n  ${path || "/"} ${message}`);
    super(`${failure.code}: ${failure.message}${faults?.join("") ?? ""}`);
    this.name = "EchoError";
    this.failure = failure;
  }
}

/**
 * Gives `agent` a session of its own for this user. Make one emitter and keep it.
 * `Payloads` is the `EchoPayloads` that `echo-mcp types` writes.
 */
export function echoEmitter<Payloads = Record<string, unknown>>(
  agent: Caller,
  binding: Binding,
  { user, jurisdiction }: EmitterOptions,
): Emitter<Payloads> {
  let connection: Promise<string> | undefined;

  async function add(afresh: boolean): Promise<string> {
    const name = serverName(agent, user);
    const stale = afresh ? agent.mcp.listServers().filter((server) => server.name === name) : [];
    for (const { id } of stale) await agent.removeMcpServer(id);
    const namespace = jurisdiction ? binding.jurisdiction(jurisdiction) : binding;
    return (await agent.addMcpServer(name, namespace as never, { props: { user } })).id;
  }

  /** A deploy, a reset or the session's expiry breaks the stub, so `work` gets a second try. */
  async function connected<T>(work: (serverId: string) => Promise<T>): Promise<T> {
    connection ??= add(false);
    const used = connection;
    try {
      return await work(await used);
    } catch (error) {
      // A timeout is a person who has not answered: do not ask again.
      if (Object(error).code === "REQUEST_TIMEOUT") throw error;
      if (connection === used) connection = add(true);
      return work(await connection);
    }
  }

  return {
    connect: () =>
      connected(async (serverId) => {
        const server = agent.mcp.mcpConnections[serverId];
        if (!server) throw new Error("The Echo server was removed from this agent.");
        await server.client.ping();
        return serverId;
      }),
    async emit(schemaId, payload, { idempotencyKey = crypto.randomUUID() } = {}) {
      const params = {
        name: "echo",
        arguments: { schema_id: schemaId, payload: plainCopy(payload) },
        // This is what makes the second try safe.
        _meta: { [META.idempotencyKey]: idempotencyKey },
      };
      const { isError, structuredContent, _meta } = await connected((serverId) =>
        agent.mcp.callTool({ serverId, ...params }),
      );
      if (isError) throw new EchoError((structuredContent as ErrorEnvelope).error);
      return {
        session: String(_meta?.[META.session]),
        seq: Number(_meta?.[META.seq]),
        payload: (structuredContent as { payload: typeof payload }).payload,
      };
    },
  };
}

/** Checked here, because RPC itself throws on a value that it cannot copy, and names no path. */
function plainCopy(payload: unknown): unknown {
  try {
    return JSON.parse(exactJson(payload));
  } catch (error) {
    throw error instanceof Refusal ? new EchoError(error.failure) : error;
  }
}

/** The object's id tells apart agents of one name in different classes or Workers. */
function serverName(agent: Caller, user: string): string {
  const { id }: DurableObjectState = Reflect.get(agent, "ctx");
  const hash = digest(JSON.stringify([`${id}`, agent.name, user]));
  const readable = agent.name.replace(/[^a-z0-9]+/gi, "-").slice(0, 32);
  return `${readable}-${hash.slice(0, 20)}`;
}
