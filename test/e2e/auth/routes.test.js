import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { ECHO_KEYS, keys } from "../../support/keys.js";
import { authorization, bearer, oauthTokens, register } from "../../support/oauth.js";
import { CURRENT, EXPIRED, READER_KEY, storedKey, token } from "./callers.js";
import { server, serving, url } from "./grants.js";
import { ECHO, emit, INITIALIZE, MCP_HEADERS, openStream, rpc, statusOf } from "./probes.js";

let client, session, sse, sseEndpoint;
const credentials = {};

const WEBHOOK = "https://receiver.example/echo";
serving({ web: { [WEBHOOK]: {} } });

beforeAll(async () => {
  await server.configure({
    ECHO_KEYS: `${ECHO_KEYS},rita:reader:${READER_KEY}`,
    WEBHOOK_URL: WEBHOOK,
    WEBHOOK_SECRET: `whsec_${"A".repeat(32)}`,
  });
  async function signIn(callers) {
    for (const [name, [, , become]] of Object.entries(callers)) {
      credentials[name] = await become(server.keys);
    }
  }
  await signIn(EXPIRED);
  await server.expireCredentials();
  await signIn(CURRENT);
  client = await register(url);
  session = await newSession();
  sse = await openStream(`${url}/sse`, bearer(server.keys.alice));
  sseEndpoint = await vi.waitUntil(() => /data: (\S+)\n/.exec(sse.text)?.[1], 15_000);
});
afterAll(() => sse?.close());

const newSession = () => emit(url, bearer(server.keys.alice));
const inSession = ({ mcpId }) => ({ "Mcp-Session-Id": mcpId });
const log = (rest) => () => ({ path: `/api/sessions/${session.id}${rest}` });
const newLog = (rest) => async () => ({ path: `/api/sessions/${(await newSession()).id}${rest}` });
const at = (path) => () => ({ path });
const modern = () => ({
  path: "/mcp",
  headers: { "MCP-Protocol-Version": "2026-07-28", "Mcp-Method": "tools/list" },
  body: rpc("tools/list", {
    _meta: {
      "io.modelcontextprotocol/protocolVersion": "2026-07-28",
      "io.modelcontextprotocol/clientCapabilities": {},
    },
  }),
});

// Each route: its request; the kinds of credential it takes; the statuses for nobody, the owner,
// another agent, an operator, a reader, and a reader's token that sees only its own logs. A caller
// with another kind of credential counts as nobody. An operator's app has the operator's status,
// unless a seventh is given.
const [BEARER, COOKIE, EITHER] = [["bearer"], ["cookie"], ["bearer", "cookie"]];
const ROUTES = [
  ["GET /health", at("/health"), EITHER, [200, 200, 200, 200, 200, 200]],
  ["GET /", at("/"), EITHER, [303, 303, 303, 303, 303, 303]],
  [
    "GET server metadata",
    at("/.well-known/oauth-authorization-server"),
    EITHER,
    [200, 200, 200, 200, 200, 200],
  ],
  [
    "GET resource metadata",
    at("/.well-known/oauth-protected-resource"),
    EITHER,
    [200, 200, 200, 200, 200, 200],
  ],
  [
    "GET /authorize",
    () => ({ path: authorization(url, client).url }),
    EITHER,
    [200, 200, 200, 200, 200, 200],
  ],
  [
    "POST /authorize, with no key",
    () => ({ path: "/authorize", body: "decision=approve" }),
    EITHER,
    [401, 401, 401, 401, 401, 401],
  ],
  ["POST /register, empty", at("/register"), EITHER, [400, 400, 400, 400, 400, 400]],
  ["POST /token, empty", at("/token"), EITHER, [400, 400, 400, 400, 400, 400]],
  ["GET /console/sign-in", at("/console/sign-in"), EITHER, [200, 200, 200, 200, 200, 200]],
  ["POST /console/sign-in, empty", at("/console/sign-in"), EITHER, [401, 401, 401, 401, 401, 401]],
  ["GET /oidc/start, with OIDC off", at("/oidc/start"), EITHER, [404, 404, 404, 404, 404, 404]],
  ["GET /oidc/callback", at("/oidc/callback"), EITHER, [400, 400, 400, 400, 400, 400]],
  ["GET an unknown route", at("/index.html"), EITHER, [404, 404, 404, 404, 404, 404]],

  [
    "POST /mcp, initialize",
    () => ({ path: "/mcp", body: INITIALIZE }),
    BEARER,
    [401, 200, 200, 200, 403, 403],
  ],
  ["POST /mcp, 2026-07-28", modern, BEARER, [401, 200, 200, 200, 403, 403]],
  [
    "POST /mcp, in the session",
    () => ({ path: "/mcp", headers: inSession(session), body: ECHO }),
    BEARER,
    [401, 200, 404, 404, 403, 403],
  ],
  [
    "GET /mcp",
    () => ({ path: "/mcp", headers: inSession(session) }),
    BEARER,
    [401, 405, 404, 404, 403, 403],
  ],
  [
    "DELETE /mcp",
    async () => ({ path: "/mcp", headers: inSession(await newSession()) }),
    BEARER,
    [401, 204, 404, 404, 403, 403],
  ],
  ["GET /sse", at("/sse"), BEARER, [401, 200, 200, 200, 403, 403]],
  [
    "POST /sse/message",
    () => ({ path: sseEndpoint, body: rpc("ping") }),
    BEARER,
    [401, 202, 404, 404, 403, 403],
  ],
  // It takes the stream over and then drops it, so it comes after the posts.
  [
    "GET /sse, resuming",
    () => ({ path: sseEndpoint.replace("/message", "") }),
    BEARER,
    [401, 200, 404, 404, 403, 403],
  ],

  ["GET /api/me", at("/api/me"), EITHER, [401, 200, 200, 200, 200, 200]],
  ["GET /api/openapi.json", at("/api/openapi.json"), EITHER, [401, 200, 200, 200, 200, 200]],
  ["GET /api/sessions", at("/api/sessions"), EITHER, [401, 200, 200, 200, 200, 200]],
  ["GET a session", log(""), EITHER, [401, 200, 404, 200, 200, 404]],
  ["GET its messages", log("/messages"), EITHER, [401, 200, 404, 200, 200, 404]],
  ["GET its rejections", log("/rejections"), EITHER, [401, 200, 404, 200, 200, 404]],
  ["GET its timeline", log("/timeline"), EITHER, [401, 200, 404, 200, 200, 404]],
  ["GET its tail", log("/tail"), EITHER, [401, 200, 404, 200, 200, 404]],
  ["GET its export", log("/export?format=jsonl"), EITHER, [401, 200, 404, 200, 200, 404]],
  ["DELETE a session", newLog(""), EITHER, [401, 403, 404, 204, 403, 403]],
  ["POST its end", newLog("/end"), EITHER, [401, 204, 404, 204, 403, 403]],
  ["POST its read-tokens", log("/read-tokens"), EITHER, [401, 200, 404, 200, 403, 403]],
  ["DELETE its read-tokens", log("/read-tokens"), EITHER, [401, 204, 404, 204, 403, 403]],
  ["GET its schemas", log("/schemas"), EITHER, [401, 200, 404, 200, 200, 404]],
  ["GET /api/states", at("/api/states"), EITHER, [401, 200, 200, 200, 200, 200]],
  [
    "POST /api/messages",
    () => ({
      path: "/api/messages",
      body: '{"schema_id":"__schemaless__","payload":1,"session_name":"job"}',
    }),
    BEARER,
    [401, 201, 201, 201, 403, 403],
  ],
  ["POST its redeliver", log("/redeliver"), EITHER, [401, 403, 404, 202, 403, 403]],
  [
    "POST /api/sessions",
    () => ({ path: "/api/sessions", body: '{"name":"job"}' }),
    EITHER,
    [401, 200, 200, 200, 403, 403],
  ],
  ["GET /api/search", at("/api/search?user=nobody"), EITHER, [401, 200, 200, 200, 200, 200]],
  ["GET /api/faults", at("/api/faults?user=nobody"), EITHER, [401, 200, 200, 200, 200, 200]],
  ["GET /api/schemas", at("/api/schemas"), EITHER, [401, 200, 200, 200, 200, 200]],
  ["GET a schema", at("/api/schemas/__schemaless__"), EITHER, [401, 200, 200, 200, 200, 200]],
  ["GET /api/users", at("/api/users"), EITHER, [401, 200, 200, 200, 200, 200]],
  ["GET a user", at("/api/users/alice"), EITHER, [401, 403, 403, 200, 403, 403]],
  [
    "DELETE a user's sessions",
    at("/api/users/nobody/sessions"),
    EITHER,
    [401, 403, 403, 202, 403, 403],
  ],
  ["GET /api/keys", at("/api/keys"), EITHER, [401, 403, 403, 200, 403, 403, 403]],
  [
    "POST /api/keys",
    () => ({ path: "/api/keys", body: '{"name":"new","role":"agent"}' }),
    EITHER,
    [401, 403, 403, 201, 403, 403, 403],
  ],
  [
    "DELETE a key",
    async () => ({ path: `/api/keys/${(await storedKey("old", "agent")).id}` }),
    EITHER,
    [401, 403, 403, 204, 403, 403, 403],
  ],
  ["GET /api/grants", at("/api/grants?user=alice"), EITHER, [401, 403, 403, 200, 403, 403, 403]],
  [
    "DELETE a grant",
    async () => {
      const { access_token } = await oauthTokens(url, keys.bob, { client_id: client });
      return { path: `/api/grants/${access_token.split(":", 2).join("")}` };
    },
    EITHER,
    [401, 403, 403, 204, 403, 403, 403],
  ],
  ["POST its import, empty", log("/import"), EITHER, [401, 403, 403, 400, 403, 403]],
  ["POST a test of the webhook", at("/api/webhook/test"), EITHER, [401, 403, 403, 200, 403, 403]],
  ["GET an unknown API route", at("/api/unknown"), EITHER, [401, 404, 404, 404, 404, 404]],

  ["GET /console", at("/console"), COOKIE, [303, 200, 200, 200, 200, 200]],
  ["GET a console page", at("/console/sessions/any"), COOKIE, [303, 200, 200, 200, 200, 200]],
  ["GET a console file", at("/console/assets/icon.svg"), COOKIE, [303, 200, 200, 200, 200, 200]],
  ["GET /inspector", at("/inspector"), COOKIE, [303, 200, 200, 200, 200, 200]],
  ["POST /console/token", at("/console/token"), COOKIE, [401, 200, 200, 200, 403, 403]],
];

const STANDINGS = [
  "nobody",
  "owner",
  "other",
  "operator",
  "reader",
  "narrow reader",
  "operator's app",
];
const CALLERS = Object.entries({ ...EXPIRED, ...CURRENT });
/** The spelling is dealt with before the credential, so one of each standing and kind will do. */
const ONE_OF_EACH = [...new Map(CALLERS.map((one) => [`${one[1].slice(0, 2)}`, one])).values()];

describe("every route answers each kind of caller as it should", () => {
  const spellings = ROUTES.flatMap(([route, ...rest]) => [
    [route, "as it is", ...rest],
    [route, "with a trailing slash", ...rest],
  ]);

  test.each(spellings)("%s, %s", async (route, spelling, request, takes, statuses) => {
    const [got, wanted] = [{}, {}];
    let made;
    for (const [caller, [standing, kind]] of spelling === "as it is" ? CALLERS : ONE_OF_EACH) {
      made ??= await request();
      const { path, headers, body } = made;
      const all = { ...MCP_HEADERS, Origin: url, ...credentials[caller], ...headers };
      const target = new URL(path, url);
      if (spelling !== "as it is") target.pathname = target.pathname.replace(/\/?$/, "/");
      got[caller] = await statusOf(target, all, { method: route.split(" ")[0], body });
      // Only a request that was served can have used up its session or key.
      if (got[caller] < 300) made = undefined;
      wanted[caller] =
        statuses[takes.includes(kind) ? STANDINGS.indexOf(standing) : 0] ?? statuses[3];
    }
    expect(got).toEqual(wanted);
  });
});

test("a 403 says insufficient_scope only to a caller whom the scope would help", async () => {
  async function eraseOwnLog(headers, owner) {
    const { id } = await emit(url, bearer(owner));
    const init = { method: "DELETE", headers: { Origin: url, ...headers } };
    const response = await fetch(`${url}/api/sessions/${id}`, init);
    const code = response.ok ? undefined : (await response.json()).error.code;
    return [response.status, code, response.headers.get("WWW-Authenticate")];
  }
  const { alice, olga } = server.keys;
  const refused = await eraseOwnLog(credentials["an operator's ordinary token"], olga);
  expect(refused).toEqual([
    403,
    "FORBIDDEN",
    `Bearer resource_metadata="${url}/.well-known/oauth-protected-resource", scope="echo logs:admin", error="insufficient_scope"`,
  ]);
  const scope = /scope="([^"]+)"/.exec(refused[2])[1];
  expect(await eraseOwnLog(await token(olga, { scope }), olga)).toEqual([204, undefined, null]);

  for (const [caller, owner] of [
    ["the agent's key", alice],
    ["the agent's token", alice],
    ["the agent's cookie", alice],
    ["an operator's inspector token", olga],
    ["a reader's ordinary token", alice],
  ]) {
    expect(await eraseOwnLog(credentials[caller], owner), caller).toEqual([403, "FORBIDDEN", null]);
  }
});

test("no scope is offered for managing access, since none would help", async () => {
  const headers = credentials["an operator's ordinary token"];
  for (const path of ["/api/keys", "/api/grants"]) {
    const response = await fetch(url + path, { headers });
    expect([response.status, response.headers.get("WWW-Authenticate")]).toEqual([403, null]);
  }
});

test("only its owner, operators and readers find the session in the list", async () => {
  async function isListedFor(caller) {
    const response = await fetch(`${url}/api/sessions?limit=200`, { headers: credentials[caller] });
    return (await response.text()).includes(session.id);
  }
  await expect.poll(() => isListedFor("the agent's key"), { timeout: 15_000 }).toBe(true);
  for (const [caller, [standing]] of CALLERS) {
    expect(await isListedFor(caller), caller).toBe(
      ["owner", "operator", "operator's app", "reader"].includes(standing),
    );
  }
});
