import { expect, test } from "vitest";
import { startMockedServer } from "../support/mocked-server.js";
import { authorization, newAddress, REDIRECT_URI, register } from "../support/oauth.js";
import { seeded } from "../support/random.js";
import {
  echoText,
  initializeText,
  modernRequest,
  rpcText,
  sseClient,
  streamableClient,
  upTo,
} from "../support/wire.js";

const RUNS = Number(process.env.FUZZ_RUNS ?? 600);
const { below, pick } = seeded(Number(process.env.FUZZ_SEED ?? 20261220));

const VALUES = [
  ...[
    "null",
    "true",
    "0",
    "-1",
    "1.5",
    "1e400",
    "9007199254740993",
    '""',
    '"\\ud800"',
    '"\\u0000"',
  ],
  ...['"__proto__"', '{"__proto__":null}', '{"toString":1}', "[]", "{}", "[[]]", '"%"', '"{}"'],
  JSON.stringify("x".repeat(20_000)),
  "[".repeat(20_000) + "]".repeat(20_000),
  `${'{"a":'.repeat(20_000)}1${"}".repeat(20_000)}`,
];
const FRAGMENTS = [...'"\\{}[],:%&=+/?#;.- ', "%00", "%ff", "%ed%a0%80", "..", "9".repeat(30), "é"];

function scramble(text) {
  const at = below(text.length + 1);
  return text.slice(0, at) + pick(["", ...FRAGMENTS]) + text.slice(at + pick([0, 1, 1, 5, 1e6]));
}

/** Still JSON, with one value replaced, dropped or given a new sibling. */
function reshape(text) {
  const root = { body: JSON.parse(text) };
  const places = [];
  const visit = (holder) => {
    for (const [key, value] of Object.entries(holder)) {
      places.push([holder, key]);
      if (value && typeof value === "object") visit(value);
    }
  };
  visit(root);
  const [holder, key] = pick(places);
  const extra = ["_meta", "requestState", "inputResponses", "task", "cursor", "result"];
  const action = holder === root ? 2 : below(6);
  if (action === 0) delete holder[key];
  else holder[action === 1 ? pick(extra) : key] = "@@";
  return JSON.stringify(root.body).replace('"@@"', () => pick(VALUES));
}

function mutate(original) {
  const request = { ...original, headers: { ...original.headers } };
  const kind = below(10);
  if (kind < 5 && /^[[{]/.test(request.body)) request.body = reshape(request.body);
  else if (kind < 7 && request.body) request.body = scramble(request.body);
  else if (kind === 7) {
    const name = pick([...Object.keys(request.headers), "Last-Event-ID", "Cookie", "Origin"]);
    request.headers[name] = scramble(request.headers[name] ?? "1");
  } else if (kind === 8) request.method = pick(["POST", "PUT", "DELETE", "PATCH", "OPTIONS"]);
  else request.path = `/${scramble(request.path.slice(1))}`;
  return request;
}

async function validRequests(server) {
  const alice = { url: server.url, key: server.keys.alice };
  const [http, sse] = [await streamableClient(alice), await sseClient(alice)];
  const { id: readable, ...reader } = await streamableClient(alice);
  await reader.echo("__schemaless__", 1);
  const clientId = await register(server.url);
  const auth = { Authorization: `Bearer ${alice.key}` };
  const json = { ...auth, "Content-Type": "application/json" };
  const form = { "Content-Type": "application/x-www-form-urlencoded" };
  const post = (path, body, headers) => ({ method: "POST", path, body, headers });
  const get = (path) => ({ method: "GET", path, headers: auth });
  const args =
    '{"schema_id":"task-result-v1","payload":{"status":"success","summary":"s","data":{"a":[1]}}}';
  const meta = { "echo-mcp/idempotency-key": "k", "echo-mcp/session-name": "n" };
  const legacy = [
    echoText(1, args),
    rpcText(1, "tools/call", `{"name":"echo","arguments":${args},"_meta":${JSON.stringify(meta)}}`),
    rpcText(1, "tools/call", '{"name":"get_schema","arguments":{"schema_id":"task-result-v1"}}'),
    rpcText(1, "resources/read", '{"uri":"echo://messages/latest"}'),
    initializeText({ elicitation: { form: {} } }),
    `[${rpcText(1, "tools/list")},${echoText(2, args)}]`,
    '{"jsonrpc":"2.0","method":"notifications/cancelled","params":{"requestId":1}}',
    '{"jsonrpc":"2.0","id":"confirm:t:number:1","result":{"action":"accept"}}',
  ];
  const modern = [
    modernRequest("tools/call", { name: "echo", _meta: meta }, args, { onElicit: true }),
    modernRequest("tools/call", { name: "echo" }, args, { name: "n" }),
    modernRequest("resources/read", { uri: "echo://messages/latest" }),
    modernRequest("server/discover"),
  ];
  const reads = [
    "",
    "/messages?after=0&before=9&limit=5&q=1&since=2026-01-01T00:00:00Z",
    "/rejections",
    "/timeline?buckets=9",
    "/export?format=csv",
    "/tail?after=0",
  ];
  return [
    ...legacy.map((body) => post("/mcp", body, { ...json, "Mcp-Session-Id": http.id })),
    ...legacy.slice(0, 2).map((body) => post(sse.endpoint, body, json)),
    ...[...modern, ...modern].map(([body, headers]) => post("/mcp", body, { ...json, ...headers })),
    post("/mcp", initializeText({ elicitation: {} }), json),
    ...reads.map((path) => get(`/api/sessions/${readable}${path}`)),
    get("/api/sessions?user=alice&transport=sse&until=2030-01-01&limit=5&cursor=MSBh"),
    get(authorization("", clientId).url),
    post("/register", JSON.stringify({ client_name: "c", redirect_uris: [REDIRECT_URI] }), json),
    post("/token", `grant_type=refresh_token&refresh_token=a:b:c&client_id=${clientId}`, form),
    post("/console/sign-in?next=/console", "key=wrong&next=/console", form),
  ];
}

test(`${RUNS} mutated requests give no 5xx, internal error or hang`, {
  timeout: 60_000 + RUNS * 100,
}, async ({ onTestFinished }) => {
  // Whatever a mutation makes this server fetch goes to a mock.
  const server = await startMockedServer();
  onTestFinished(server.stop);
  const valid = await validRequests(server);
  const faults = [];
  const statuses = new Set();
  for (const _ of upTo(RUNS)) {
    const { path, ...init } = mutate(pick(valid));
    init.headers["CF-Connecting-IP"] = newAddress();
    const signal = AbortSignal.timeout(20_000);
    const response = await fetch(server.url + path, { ...init, redirect: "manual", signal });
    const isStream = response.headers.get("Content-Type")?.startsWith("text/event-stream");
    const text = isStream ? `${await response.body.cancel()}` : await response.text();
    statuses.add(response.status);
    if (response.status >= 500 || /INTERNAL_ERROR|-32603/.test(text)) {
      faults.push(`${init.method} ${path} ${init.body?.slice(0, 400)} => ${text.slice(0, 300)}`);
    }
  }
  expect(faults).toEqual([]);
  expect(server.output()).not.toContain("internal_error");
  expect([...statuses]).toEqual(expect.arrayContaining([200, 202, 400, 401, 404]));
});
