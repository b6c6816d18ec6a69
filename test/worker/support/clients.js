import { runInDurableObject } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { getAgentByName } from "agents";
import { createClient } from "../../../src/client/index.ts";
import { textAt } from "../../../src/echo/json-text.ts";
import { echoEmitter } from "../../../src/rpc.ts";
import {
  clientOf,
  modernClient,
  post,
  request,
  sseClient,
  streamableClient,
} from "../../support/wire.js";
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

/** The library's client. */
export const libraryClient = ({ url, key, fetch }, options) =>
  createClient({ url, token: key, fetch, ...options });

/** `POST /api/messages` in the place of the tool `echo`. The payload is read back from the log. */
export async function plainClient(target, { name = crypto.randomUUID() } = {}) {
  async function send(_, { _meta = {} }, text = "") {
    const idempotency_key = _meta["echo-mcp/idempotency-key"];
    const head = JSON.stringify({ session_name: name, idempotency_key }).slice(0, -1);
    const response = await post(target, "/api/messages", text.replace(/^\{/, `${head},`));
    let json = await response.text();
    const { ok, schema_id, session, seq } = JSON.parse(json);
    if (ok) {
      const path = `/api/sessions/${session}/messages?after=${seq - 1}&limit=1`;
      const [, message] = /^\{"messages":\[(.*)\]/s.exec(
        await (await request(target, path)).text(),
      );
      json = `{"ok":true,"schema_id":${JSON.stringify(schema_id)},"payload":${textAt(message, ["payload"])}}`;
    }
    const rest = JSON.stringify({
      content: [{ type: "text", text: json }],
      isError: !ok || undefined,
      _meta: { "echo-mcp/session": session, "echo-mcp/seq": seq },
    });
    return `{"result":{"structuredContent":${json},${rest.slice(1)}}`;
  }
  return clientOf(send);
}

export const TRANSPORTS = [
  ["streamable-http", streamableClient],
  ["sse", sseClient],
  ["stateless-http", modernClient],
  ["rpc", rpcClient],
];
