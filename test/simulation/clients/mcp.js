// One client for each transport. `echo(message, name)` gives `{ session, seq, payload }`, or
// `{ error }` for a tool's error, or `{ answer }` for an HTTP answer that holds no tool result.
import { initializeText, modernRequest, rpcText } from "../../support/wire.js";
import { EventSource } from "./event-source.js";
import { send } from "./http.js";

const ACCEPT = { Accept: "application/json, text/event-stream" };
/** How long a client waits for a stream to open, or for a reply on it. */
const PATIENCE_MS = 20_000;

const paramsOf = ({ schema_id, payload, key }, name) => ({
  name: "echo",
  arguments: { schema_id, payload },
  _meta: { "echo-mcp/session-name": name, "echo-mcp/idempotency-key": key },
});

function outcomeOf(answer, reply = answer.body) {
  if (!reply?.result) return { answer };
  const { structuredContent, _meta = {} } = reply.result;
  const { error, payload } = structuredContent;
  return { error, payload, session: _meta["echo-mcp/session"], seq: _meta["echo-mcp/seq"] };
}

const callText = (id, message, name) =>
  rpcText(id, "tools/call", JSON.stringify(paramsOf(message, name)));

export const statelessClient = (sim, user) => ({
  user,
  transport: "stateless-http",
  async echo(message, name) {
    const [body, headers] = modernRequest("tools/call", paramsOf(message, name));
    return outcomeOf(await send(sim, user, "POST", "/mcp", body, { ...ACCEPT, ...headers }));
  },
});

export const rpcClient = (sim, user) => ({
  user,
  transport: "rpc",
  async echo(message, name) {
    const answer = await send(
      sim,
      user,
      "POST",
      "/rpc",
      JSON.stringify({ user, name, ...message }),
    );
    return answer.body ?? { answer };
  },
});

/** It has no `id` if it could not connect, and then `answer` says why. */
export async function streamableClient(sim, user) {
  const answer = await send(sim, user, "POST", "/mcp", initializeText(), ACCEPT);
  const id = answer.headers["mcp-session-id"];
  const headers = { ...ACCEPT, "Mcp-Session-Id": id };
  let lastId = 0;
  return {
    user,
    transport: "streamable-http",
    id,
    answer,
    echo: async (message, name) =>
      outcomeOf(await send(sim, user, "POST", "/mcp", callText(++lastId, message, name), headers)),
    end: () => send(sim, user, "DELETE", "/mcp", undefined, headers),
    close() {},
  };
}

export async function sseClient(sim, user) {
  const replies = new Map();
  let endpoint;
  let lastId = 0;
  let onChange;
  const source = new EventSource(sim, user, "/sse", {
    event({ event, data }) {
      if (event === "endpoint") endpoint = data;
      else replies.set(JSON.parse(data).id, JSON.parse(data));
      onChange?.();
    },
    drop() {
      endpoint = undefined;
      onChange?.();
    },
  });
  const until = (holds) =>
    new Promise((resolve) => {
      const cancel = sim.world.after(PATIENCE_MS, resolve);
      onChange = () => holds() && resolve(cancel());
      onChange();
    });
  const connected = () => until(() => endpoint || source.refusedWith);
  const idNow = () => endpoint && new URLSearchParams(endpoint.split("?")[1]).get("sessionId");
  await connected();
  const id = idNow();
  return {
    user,
    transport: "sse",
    id,
    answer: { asked: `${user} GET /sse`, status: source.refusedWith ?? 0, headers: {} },
    /** Waits for the stream. Tells whether it is still the same session's. */
    isReady: () => connected().then(() => idNow() === id),
    async echo(message, name) {
      const call = ++lastId;
      const path = `/sse/message?sessionId=${id}`;
      const answer = await send(sim, user, "POST", path, callText(call, message, name));
      if (answer.status === 202) await until(() => replies.has(call) || !endpoint);
      return outcomeOf(answer, replies.get(call));
    },
    close: () => source.close(),
  };
}
