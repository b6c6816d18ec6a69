// MCP clients that send and keep raw text, so that a test controls and sees every byte. They need
// only `fetch`, and so run in Node and in workerd. A target is `{ url, key, fetch? }`.
import { EventSourceParserStream } from "eventsource-parser/stream";

export const MODERN = "2026-07-28";

const CLIENT_INFO = { name: "test-client", version: "1" };

export const request = ({ url, key, fetch: send = fetch }, path, init = {}) =>
  send(url + path, { ...init, headers: { Authorization: `Bearer ${key}`, ...init.headers } });

export const post = (target, path, body, headers) =>
  request(target, path, {
    method: "POST",
    body,
    duplex: "half",
    headers: {
      "Content-Type": "application/json",
      Accept: "application/json, text/event-stream",
      ...headers,
    },
  });

export const events = (response) =>
  response.body.pipeThrough(new TextDecoderStream()).pipeThrough(new EventSourceParserStream());

export const rpcText = (id, method, paramsText = "{}") =>
  `{"jsonrpc":"2.0","id":${JSON.stringify(id)},"method":"${method}","params":${paramsText}}`;

export const echoText = (id, argumentsText) =>
  rpcText(id, "tools/call", `{"name":"echo","arguments":${argumentsText}}`);

export const initializeText = (capabilities = {}, protocolVersion = "2025-11-25") =>
  rpcText(
    0,
    "initialize",
    JSON.stringify({ protocolVersion, capabilities, clientInfo: CLIENT_INFO }),
  );

const capabilitiesOf = ({ onElicit, capabilities }) => ({
  ...(onElicit && { elicitation: {} }),
  ...capabilities,
});

const paramsText = (params, argumentsText) =>
  argumentsText === undefined
    ? JSON.stringify(params)
    : `{"arguments":${argumentsText},${JSON.stringify(params).slice(1)}`;

const answerText = async (question, onElicit) =>
  JSON.stringify({ jsonrpc: "2.0", id: question.id, result: await onElicit(question.params) });

/** `send(method, params, argumentsText)` gives the response's text. */
export function clientOf(send, more) {
  const ask = async (method, params = {}, argumentsText = undefined) => {
    const raw = await send(method, params, argumentsText);
    return { raw, ...JSON.parse(raw) };
  };
  const call = async (name, argumentsText, _meta) => {
    const { raw, result } = await ask("tools/call", { name, _meta }, argumentsText);
    if (!result) throw new Error(`Not a tool result: ${raw.slice(0, 500)}`);
    const { structuredContent: body, _meta: meta = {} } = result;
    const [session, seq] = [meta["echo-mcp/session"], meta["echo-mcp/seq"]];
    return { raw, result, body, error: body.error, meta, session, seq };
  };
  const echo = (schema_id, payload, meta) =>
    call("echo", JSON.stringify({ schema_id, payload }), meta);
  return { ask, call, echo, close: async () => {}, ...more };
}

/** `options.query` holds connection options, as in a URL. */
const pathWith = (path, { query }) => (query ? `${path}?${query}` : path);

export async function streamableClient(target, options = {}) {
  const path = pathWith("/mcp", options);
  const opened = await post(target, path, initializeText(capabilitiesOf(options)), options.headers);
  const text = await opened.text();
  const id = opened.headers.get("Mcp-Session-Id");
  if (!id) throw new Error(`initialize gave ${opened.status}: ${text}`);
  const send = (body) => post(target, path, body, { "Mcp-Session-Id": id, ...options.headers });
  let lastId = 0;
  return clientOf(
    async (method, ...params) => {
      const response = await send(rpcText(++lastId, method, paramsText(...params)));
      if (response.headers.get("Content-Type") !== "text/event-stream") return response.text();
      for await (const { data } of events(response)) {
        const message = JSON.parse(data);
        if (!message.method) return data;
        void answerText(message, options.onElicit).then(send);
      }
    },
    { id, send, instructions: JSON.parse(text).result.instructions },
  );
}

export async function sseClient(target, options = {}) {
  const stream = await request(target, pathWith(options.path ?? "/sse", options), {
    headers: options.headers,
  });
  const reader = events(stream).getReader();
  const { data: endpoint, id } = (await reader.read()).value;
  const send = (body) => post(target, endpoint, body);
  const waiting = new Map();
  const closed = (async () => {
    for (let event = await reader.read(); !event.done; event = await reader.read()) {
      const message = JSON.parse(event.value.data);
      if (message.method) void answerText(message, options.onElicit).then(send);
      else waiting.get(message.id)?.(event.value.data);
    }
  })().catch(() => {});
  async function exchange(requestId, body) {
    const reply = new Promise((resolve) => waiting.set(requestId, resolve));
    const response = await send(body);
    return response.status === 202 ? reply : response.text();
  }
  if (options.initialize !== false) {
    await exchange(0, initializeText(capabilitiesOf(options), "2024-11-05"));
  }
  let lastId = 0;
  return clientOf(
    (method, ...params) => exchange(++lastId, rpcText(lastId, method, paramsText(...params))),
    { id, send, endpoint, closed, close: () => reader.cancel() },
  );
}

/** The body and headers of one MCP 2026-07-28 request. */
export function modernRequest(method, params = {}, argumentsText = undefined, options = {}) {
  const _meta = {
    "io.modelcontextprotocol/protocolVersion": MODERN,
    "io.modelcontextprotocol/clientInfo": options.clientInfo ?? CLIENT_INFO,
    "io.modelcontextprotocol/clientCapabilities": capabilitiesOf(options),
    ...params._meta,
  };
  const name = params.name ?? params.uri;
  const headers = {
    "MCP-Protocol-Version": MODERN,
    "Mcp-Method": method,
    ...(name && { "Mcp-Name": name }),
    ...(options.name && { "Echo-Session-Name": options.name }),
    ...options.headers,
  };
  return [rpcText(1, method, paramsText({ ...params, _meta }, argumentsText)), headers];
}

/** In a session of its own, unless `name` is given; `name: null` means the daily one. */
export async function modernClient(target, given = {}) {
  const options = { name: crypto.randomUUID(), ...given };
  async function send(method, params, argumentsText) {
    const parts = modernRequest(method, params, argumentsText, options);
    const text = await (await post(target, pathWith("/mcp", options), ...parts)).text();
    if (!text.includes('"input_required"') || options.manual) return text;
    const { inputRequests, requestState } = JSON.parse(text).result;
    const [[key, question]] = Object.entries(inputRequests);
    const inputResponses = { [key]: await options.onElicit(question.params) };
    return send(method, { ...params, inputResponses, requestState }, argumentsText);
  }
  return clientOf(send);
}

export async function getJson(target, path) {
  const response = await request(target, path);
  if (!response.ok) throw new Error(`${path} gave ${response.status}: ${await response.text()}`);
  return response.json();
}

export async function postJson(target, path, body) {
  const response = await post(target, path, JSON.stringify(body));
  if (!response.ok) throw new Error(`${path} gave ${response.status}: ${await response.text()}`);
  return response.status === 204 ? undefined : response.json();
}

/** Every message of a session, through the API's paging. */
export async function logOf(target, session) {
  const all = [];
  for (let after = 0; after !== null; ) {
    const path = `/api/sessions/${session}/messages?limit=1000&after=${after}`;
    const page = await getJson(target, path);
    all.push(...page.messages);
    after = page.next_after;
  }
  return all;
}

export const upTo = (count) => Array.from({ length: count }, (_, index) => index + 1);
