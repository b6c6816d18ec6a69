// Each function opens one session, and gives `echo(payload)`, which checks its reply. They use
// node:http, whose cost is small beside the server's.
import { Agent, request } from "node:http";
import { createParser } from "eventsource-parser";
import { echoText, initializeText, modernRequest, upTo } from "../../test/support/wire.js";

const agent = new Agent({ keepAlive: true, timeout: 4000 });

export const SCHEMA = "zenlix-agent-stage-v1";

export const SMALL = JSON.stringify({
  stage: "retrieval",
  stage_status: "running",
  extra: { step: 3 },
});

/** A payload of about that size, made of small records. */
export function payloadOf(bytes) {
  const row = (id) => ({ id: 100_000 + id, name: "row name", tags: ["a", "b"], score: 0.25 });
  const length = Math.floor(bytes / (JSON.stringify(row(0)).length + 1));
  return JSON.stringify({
    stage: "big",
    extra: { rows: Array.from({ length }, (_, id) => row(id)) },
  });
}

export const argumentsOf = (payload, name, schemaId = SCHEMA) =>
  `{"schema_id":"${schemaId}","payload":${payload}${name ? `,"session_name":"${name}"` : ""}}`;

function open({ url, key }, method, path, headers, body) {
  const all = {
    Accept: "application/json, text/event-stream",
    ...(body && { "Content-Type": "application/json" }),
    ...(key && { Authorization: `Bearer ${key}` }),
    ...headers,
  };
  return new Promise((resolve, reject) =>
    request(url + path, { method, headers: all, agent }, resolve)
      .on("error", reject)
      .end(body),
  );
}

export async function send(target, method, path, headers, body) {
  const response = await open(target, method, path, headers, body);
  let text = "";
  for await (const chunk of response.setEncoding("utf8")) text += chunk;
  if (response.statusCode > 299) throw new Error(`${path}: ${response.statusCode} ${text}`);
  return { text, headers: response.headers };
}

export const getJson = async (target, path) => JSON.parse((await send(target, "GET", path)).text);

/** Calls `onEvent` for each event of a stream. Gives a function that closes it. */
export async function listen(target, path, onEvent) {
  const response = await open(target, "GET", path);
  const parser = createParser({ onEvent });
  response.socket.setTimeout(0);
  response
    .setEncoding("utf8")
    .on("data", parser.feed)
    .on("error", () => {});
  return () => response.destroy();
}

function checked(text, payload) {
  if (text.includes(`"payload":${payload}`) && !text.includes('"isError"')) return text;
  throw new Error(`A wrong reply: ${text.slice(0, 500)}`);
}

function posting(target, path, id, name) {
  const headers = { "Mcp-Session-Id": id, "MCP-Protocol-Version": "2025-11-25" };
  const post = async (body) => (await send(target, "POST", path, headers, body)).text;
  let lastId = 0;
  const echo = async (payload, schemaId) =>
    checked(await post(echoText(++lastId, argumentsOf(payload, name, schemaId))), payload);
  /** Logs many copies, in batches. */
  async function fill(count, payload) {
    for (let left = count; left > 0; left -= 100) {
      const batch = upTo(Math.min(left, 100)).map((id) => echoText(id, argumentsOf(payload)));
      checked(await post(`[${batch}]`), payload);
    }
  }
  return { id, post, echo, fill };
}

/** For a Worker that needs no handshake. */
export const bare = async (target) => posting(target, "/", crypto.randomUUID());

/** With `name`, each echo has that `session_name` argument. */
export async function streamable(target, path = "/mcp", name = undefined) {
  const { headers } = await send(target, "POST", path, {}, initializeText());
  const session = posting(target, path, headers["mcp-session-id"], name);
  await session.post('{"jsonrpc":"2.0","method":"notifications/initialized"}');
  return session;
}

export async function modern(target, path = "/mcp", name = crypto.randomUUID()) {
  const [template, headers] = modernRequest("tools/call", { name: "echo" }, "@", { name });
  const [before, after] = template.split("@");
  return {
    async echo(payload, schemaId) {
      const body = before + argumentsOf(payload, undefined, schemaId) + after;
      return checked((await send(target, "POST", path, headers, body)).text, payload);
    },
  };
}

export async function plainHttp(target, { withKeys = false } = {}) {
  const name = crypto.randomUUID();
  let seq = 0;
  return {
    async echo(payload) {
      const headers = withKeys ? { "Idempotency-Key": crypto.randomUUID() } : {};
      const { text } = await send(
        target,
        "POST",
        "/api/messages",
        headers,
        argumentsOf(payload, name),
      );
      if (JSON.parse(text).seq !== ++seq) throw new Error(`A wrong reply: ${text}`);
    },
  };
}

export async function sse(target) {
  let next = Promise.withResolvers();
  const close = await listen(target, "/sse", ({ data }) => next.resolve(data));
  const endpoint = await next.promise;
  async function exchange(body) {
    next = Promise.withResolvers();
    return (await Promise.all([next.promise, send(target, "POST", endpoint, {}, body)]))[0];
  }
  await exchange(initializeText());
  const echo = async (payload) =>
    checked(await exchange(echoText(1, argumentsOf(payload))), payload);
  return { echo, close };
}
