import { createHash } from "node:crypto";
import type { Agent } from "agents";
import type { ErrorEnvelope, Failure } from "./echo/errors.ts";
import { META } from "./mcp/meta.ts";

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
  /** Connects now, so that the agent's model gets the three tools. Gives the MCP server's id. */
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

  async function add(staleId?: string): Promise<string> {
    if (staleId !== undefined) await agent.removeMcpServer(staleId);
    const namespace = jurisdiction ? binding.jurisdiction(jurisdiction) : binding;
    const name = serverName(agent, user);
    const added = await agent.addMcpServer(name, namespace as never, { props: { user } });
    return added.id;
  }

  function connect(staleId?: string): Promise<string> {
    connection ??= add(staleId).catch((error) => {
      connection = undefined;
      throw error;
    });
    return connection;
  }

  async function call(params: {
    arguments: Record<string, unknown>;
    _meta: Record<string, string>;
  }) {
    const used = connect();
    const serverId = await used;
    try {
      return await agent.mcp.callTool({ serverId, name: "echo", ...params });
    } catch (error) {
      // A timeout is a person who has not answered: do not ask again.
      if (Object(error).code === "REQUEST_TIMEOUT") throw error;
      // A deploy, a reset or the session's expiry breaks the stub. The key makes a retry safe.
      if (connection === used) connection = undefined;
      return agent.mcp.callTool({ serverId: await connect(serverId), name: "echo", ...params });
    }
  }

  return {
    connect: () => connect(),
    async emit(schemaId, payload, { idempotencyKey = crypto.randomUUID() } = {}) {
      const { isError, structuredContent, _meta } = await call({
        arguments: { schema_id: schemaId, payload },
        _meta: { [META.idempotencyKey]: idempotencyKey },
      });
      if (isError) throw new EchoError((structuredContent as ErrorEnvelope).error);
      return {
        session: String(_meta?.[META.session]),
        seq: Number(_meta?.[META.seq]),
        payload: (structuredContent as { payload: typeof payload }).payload,
      };
    },
  };
}

/** The object's id tells apart agents of one name in different classes or Workers. */
function serverName(agent: Caller, user: string): string {
  const { id }: DurableObjectState = Reflect.get(agent, "ctx");
  const hash = createHash("sha256").update(JSON.stringify([`${id}`, agent.name, user]));
  const readable = agent.name.replace(/[^a-z0-9]+/gi, "-").slice(0, 32);
  return `${readable}-${hash.digest("hex").slice(0, 20)}`;
}
