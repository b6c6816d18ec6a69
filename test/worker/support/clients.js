import { runInDurableObject } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { getAgentByName } from "agents";
import { echoEmitter } from "../../../src/rpc.ts";
import { clientOf, modernClient, sseClient, streamableClient } from "../../support/wire.js";
import { ANY } from "./front-door.js";

export { modernClient, sseClient, streamableClient };

/** Gives a function that runs its argument inside one new agent. */
export async function newAgent(name = crypto.randomUUID()) {
  const started = () => getAgentByName(env.CALLER, name);
  await started();
  // The agent sleeps whenever a test takes 10 seconds, and `runInDurableObject` would not start it.
  return async (work) => runInDurableObject(await started(), work);
}

/** A real agent, behind the same face as the wire clients. Options go through `echoEmitter`. */
export async function rpcClient(_target, options = {}) {
  const { onElicit, name, query, props = { user: "alice" } } = options;
  const agentName = crypto.randomUUID();
  const inAgent = await newAgent(agentName);
  const { id } = await inAgent(async (agent) => {
    if (onElicit)
      agent.mcp.configureElicitationHandlers({ form: async ({ params }) => onElicit(params) });
    if (query) {
      const { session_name, schemas, ...rest } = Object.fromEntries(new URLSearchParams(query));
      const chosen = { ...props, ...rest, name: session_name, schemas: schemas?.split(",") };
      return { id: await echoEmitter(agent, env.ECHO, chosen).connect() };
    }
    return agent.addMcpServer(name ?? crypto.randomUUID(), env.ECHO, props ? { props } : undefined);
  });
  const send = (method, params) =>
    inAgent(({ mcp }) =>
      mcp.mcpConnections[id].client.request({ method, params }).then(
        (result) => JSON.stringify({ result }),
        ({ code, message }) => JSON.stringify({ error: { code, message } }),
      ),
    );
  return clientOf(
    (method, params, text) =>
      send(method, { ...params, ...(text && { arguments: JSON.parse(text) }) }),
    {
      inAgent,
      agentName,
      serverId: id,
      echoValue: async (payload) => {
        const params = { name: "echo", arguments: { schema_id: ANY, payload } };
        return JSON.parse(await send("tools/call", params)).result.structuredContent;
      },
    },
  );
}

export const TRANSPORTS = [
  ["streamable-http", streamableClient],
  ["sse", sseClient],
  ["stateless-http", modernClient],
  ["rpc", rpcClient],
];
