import { randomUUID } from "node:crypto";
import { newAddress } from "../../support/oauth.js";

export const MCP_HEADERS = {
  "Content-Type": "application/json",
  Accept: "application/json, text/event-stream",
};

export const rpc = (method, params) => JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });

export const INITIALIZE = rpc("initialize", {
  protocolVersion: "2025-11-25",
  capabilities: {},
  clientInfo: { name: "probe", version: "1" },
});

export const ECHO = rpc("tools/call", {
  name: "echo",
  arguments: { schema_id: "__schemaless__", payload: { probe: true } },
});

/** The status of a request, from an address that has not failed before. */
export async function statusOf(url, headers, init) {
  const response = await fetch(url, {
    redirect: "manual",
    ...init,
    headers: { "CF-Connecting-IP": newAddress(), ...headers },
  });
  await response.body?.cancel();
  return response.status;
}

/** Opens an MCP session and emits one message. Gives the session's ids in MCP and in the log API. */
export async function emit(url, credentials) {
  const post = (body, more) =>
    fetch(`${url}/mcp`, {
      method: "POST",
      body,
      headers: { ...MCP_HEADERS, ...credentials, ...more },
    });
  const opened = await post(INITIALIZE);
  const mcpId = opened.headers.get("Mcp-Session-Id");
  if (!mcpId) throw new Error(`initialize answered ${opened.status}: ${await opened.text()}`);
  await opened.text();
  const { result } = await (await post(ECHO, { "Mcp-Session-Id": mcpId })).json();
  return { mcpId, id: result._meta["echo-mcp/session"] };
}

/** The user that a bearer's messages are logged under. */
export async function userOf(url, credentials) {
  const { id } = await emit(url, credentials);
  const response = await fetch(`${url}/api/sessions/${id}/messages`, { headers: credentials });
  return (await response.json()).messages[0].user;
}

/** "operator", "agent" or "nobody", judged by whether someone else's session can be read. */
export async function rightsOf(url, credentials, { id }) {
  const status = await statusOf(`${url}/api/sessions/${id}`, credentials);
  return { 200: "operator", 404: "agent", 401: "nobody" }[status] ?? status;
}

/** Opens a stream. `ended` settles when the server closes or drops it. */
export async function openStream(url, headers) {
  const abort = new AbortController();
  const response = await fetch(url, {
    headers: { Accept: "text/event-stream", ...headers },
    signal: abort.signal,
  });
  if (response.status !== 200) throw new Error(`${url} answered ${response.status}`);
  const stream = { text: "", open: true, close: () => abort.abort() };
  async function read() {
    for await (const text of response.body.pipeThrough(new TextDecoderStream()))
      stream.text += text;
  }
  function onEnd() {
    stream.open = false;
  }
  stream.ended = read().then(onEnd, onEnd);
  return stream;
}

export const wrongKey = () => `wrong-${randomUUID()}`;
