// One client for each transport, which gives its `terms`, labels and a patience, with each message.
// `echo(message, name)` gives `{ session, seq, payload }`, or
// `{ error }` for a tool's error, or `{ answer }` for an HTTP answer that holds no tool result.
import { initializeText, modernRequest, rpcText } from "../../support/wire.js";
import { EventSource } from "./event-source.js";
import { pathOf, send } from "./http.js";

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

const withOptions = (path, { labels = {}, silent_after } = {}) =>
  pathOf(path, { label: Object.entries(labels).map((pair) => pair.join("=")), silent_after });

export const statelessClient = (sim, user, terms) => ({
  user,
  terms,
  transport: "stateless-http",
  async echo(message, name) {
    const [body, headers] = modernRequest("tools/call", paramsOf(message, name));
    const path = withOptions("/mcp", terms);
    return outcomeOf(await send(sim, user, "POST", path, body, { ...ACCEPT, ...headers }));
  },
});

export const apiClient = (sim, user, terms) => ({
  user,
  terms,
  transport: "api",
  async echo({ key, ...message }, session_name) {
    const body = JSON.stringify({ ...message, session_name, ...terms });
    const headers = key && { "Idempotency-Key": key };
    const answer = await send(sim, user, "POST", "/api/messages", body, headers);
    const { status, body: reply } = answer;
    if (status === 201) return { ...reply, payload: message.payload };
    const isRefusal = status === (reply?.error.code === "INVALID_REQUEST" ? 409 : 422);
    return isRefusal ? reply : { answer };
  },
});

export const rpcClient = (sim, user, terms) => ({
  user,
  terms,
  transport: "rpc",
  async echo(message, name) {
    const answer = await send(
      sim,
      user,
      "POST",
      "/rpc",
      JSON.stringify({ user, name, terms, ...message }),
    );
    return answer.body ?? { answer };
  },
});

/** It has no `id` if it could not connect, and then `answer` says why. */
export async function streamableClient(sim, user, terms) {
  const path = withOptions("/mcp", terms);
  const answer = await send(sim, user, "POST", path, initializeText(), ACCEPT);
  const id = answer.headers["mcp-session-id"];
  const headers = { ...ACCEPT, "Mcp-Session-Id": id };
  let lastId = 0;
  return {
    user,
    terms,
    transport: "streamable-http",
    id,
    answer,
    echo: async (message, name) =>
      outcomeOf(await send(sim, user, "POST", path, callText(++lastId, message, name), headers)),
    end: () => send(sim, user, "DELETE", "/mcp", undefined, headers),
    close() {},
  };
}

export async function sseClient(sim, user, terms) {
  const replies = new Map();
  let endpoint;
  let lastId = 0;
  let onChange;
  const source = new EventSource(sim, user, withOptions("/sse", terms), {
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
  const [id, path] = [idNow(), endpoint];
  return {
    user,
    terms,
    transport: "sse",
    id,
    answer: { asked: `${user} GET /sse`, status: source.refusedWith ?? 0, headers: {} },
    /** Waits for the stream. Tells whether it is still the same session's. */
    isReady: () => connected().then(() => idNow() === id),
    async echo(message, name) {
      const call = ++lastId;
      const answer = await send(sim, user, "POST", path, callText(call, message, name));
      if (answer.status === 202) await until(() => replies.has(call) || !endpoint);
      return outcomeOf(answer, replies.get(call));
    },
    close: () => source.close(),
  };
}
