import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { Webhook } from "standardwebhooks";
import { afterAll, beforeAll, beforeEach, describe, expect, test } from "vitest";
import { freePort } from "../../src/cli/serve/port.ts";
import { doctor, proxy, says } from "../e2e/cli/doctor.js";
import { run, start } from "../e2e/cli/run.js";
import { startServer } from "../support/server.js";
import { getJson, request } from "../support/wire.js";

const SECRET = `whsec_${btoa("d".repeat(32))}`;

let server, receiver, olga, received, receiverStatus;
beforeAll(async () => {
  receiver = createServer(async (incoming, response) => {
    received.push(new Webhook(SECRET).verify(await text(incoming), incoming.headers));
    response.writeHead(receiverStatus).end();
  }).listen(0, "127.0.0.1");
  await once(receiver, "listening");
  const WEBHOOK_URL = `http://127.0.0.1:${receiver.address().port}`;
  server = await startServer({ env: { WEBHOOK_URL, WEBHOOK_SECRET: SECRET } });
  olga = { url: server.url, key: server.keys.olga };
});
afterAll(() => Promise.all([server?.stop(), receiver.close().closeAllConnections()]));
beforeEach(() => {
  [received, receiverStatus] = [[], 204];
});

const listed = async () => (await getJson(olga, "/api/sessions")).sessions;
const answers = (status, only, headers) => (incoming, response) =>
  only(incoming) && response.writeHead(status, headers).end("<html>");

test("a sound server passes, keeps nothing, and its receiver gets only a test event", async () => {
  const { env, sessions } = await proxy(server);
  const { code, stdout, stderr } = await run(server, ["doctor", "--timeout", "30"], { env });
  expect([code, stderr, stdout.match(/^ok {4}/gm).length]).toEqual([0, "No check failed.\n", 12]);
  expect(received).toEqual([{ type: "echo.test", timestamp: expect.any(String), data: {} }]);
  expect([await listed(), (await getJson(olga, "/api/faults")).schemas]).toEqual([[], []]);
  const statusOf = async (id) => (await request(olga, `/api/sessions/${id}`)).status;
  expect(await Promise.all([...sessions].map(statusOf))).toEqual([404, 404, 404]);
});

describe("names the cause and the mend, behind a proxy that", () => {
  const lost = (name, way) =>
    says(`^fail: The header ${name} is lost from ${way}.*pass on ${name}`);
  const strips = (name, check, code = 1) => [
    `strips ${name} from requests`,
    { stripsRequest: name },
    code,
    { [check]: lost(name, "requests") },
  ];
  const everything = () => true;

  test.each([
    strips("Authorization", "key", 3),
    strips("Mcp-Session-Id", "streamable-http"),
    strips("MCP-Protocol-Version", "stateless-http"),
    strips("Mcp-Method", "stateless-http"),
    strips("Mcp-Name", "stateless-http"),
    [
      "strips Mcp-Session-Id from responses",
      { stripsResponse: "Mcp-Session-Id" },
      1,
      { "streamable-http": lost("Mcp-Session-Id", "responses") },
    ],
    [
      "strips WWW-Authenticate",
      { stripsResponse: "WWW-Authenticate" },
      1,
      { "sign-in": lost("WWW-Authenticate", "responses") },
    ],
    [
      "rewrites the host to the server's",
      { host: "localhost:1" },
      1,
      { "sign-in": says(/calls itself http:..localhost:1,.*Set PUBLIC_URL to http:..127.0.0.1:/) },
    ],
    [
      "gives a host that the server does not know",
      { host: "echo.example" },
      1,
      { health: says(/HTTP 403.*set PUBLIC_URL/) },
    ],
    [
      "serves it under a path",
      { prefix: "/echo" },
      0,
      { "sign-in": says(/^warn: .*under a path/), sse: says(/^warn: .*without the path/) },
    ],
    [
      "has a sign-in of its own",
      { intercept: answers(302, everything, { Location: "https://login.example/?secret=1" }) },
      1,
      { health: says(/redirects to https:..login.example\/\. .*exempt this host/) },
    ],
    [
      "signs every request in",
      {
        intercept: ({ headers }) =>
          void Object.assign(headers, { authorization: `Bearer ${server.keys.olga}` }),
      },
      1,
      { "sign-in": says(/adds an Authorization header/) },
    ],
    [
      "has lost the server",
      { intercept: answers(502, everything) },
      2,
      { health: says(/HTTP 502.*upstream address/) },
    ],
    [
      "keeps /.well-known for itself",
      { intercept: answers(404, ({ url }) => url.startsWith("/.well-known")) },
      1,
      { "sign-in": says(/well-known.* HTTP 404.*send every path/) },
    ],
  ])("%s", async (_, faults, code, found) => {
    expect(await doctor(server, (await proxy(server, faults)).env)).toEqual({ code, found });
    expect([await listed(), received.filter(({ type }) => type !== "echo.test")]).toEqual([[], []]);
  });

  test("refuses DELETE", async () => {
    const { env } = await proxy(server, {
      intercept: answers(405, ({ method }) => method === "DELETE"),
    });
    expect((await doctor(server, env)).found).toEqual({
      erase: says(/Let DELETE .* through.*erases itself in 10 minutes/),
    });
    const [left] = await listed();
    await request(olga, `/api/sessions/${left.id}`, { method: "DELETE" });
  });
});

test("a receiver that refuses the test event fails the webhook's check alone", async () => {
  receiverStatus = 401;
  expect(await doctor(server)).toEqual({
    code: 1,
    found: { webhook: says(/HTTP 401.*WEBHOOK_SECRET/) },
  });
  expect(received).toHaveLength(1);
});

test.each([
  [526, /Give the receiver a certificate/],
  [530, /Check the host name/],
])("Cloudflare's own status %i is not blamed on the receiver's code", async (status, mend) => {
  receiverStatus = status;
  expect((await doctor(server)).found).toEqual({ webhook: says(mend) });
});

test("without a server or an operator's key it says so, and emits nothing", async () => {
  const results = await Promise.all([
    doctor(server, { ECHO_URL: `http://127.0.0.1:${await freePort(0)}` }),
    doctor(server, { ECHO_KEY: "x".repeat(30) }),
    doctor(server, { ECHO_KEY: server.keys.alice }),
  ]);
  expect(results).toEqual([
    { code: 2, found: { health: says(/Cannot reach .*ECONNREFUSED/) } },
    { code: 3, found: { key: says(/refused the key/) } },
    { code: 3, found: { key: says(/has the role agent/) } },
  ]);
  expect([await listed(), received]).toEqual([[], []]);
});

test("it erases its session after Ctrl+C", async () => {
  const intercept = ({ url }) => url.includes("/tail") && command.child.kill("SIGINT");
  const command = start(server, ["doctor", "--timeout", "30"], await proxy(server, { intercept }));
  const { code, stdout } = await command.ended;
  expect([code, stdout]).toEqual([130, says(/skip {2}tail +interrupted\n(.*\n){3}ok {4}erase/)]);
  expect(await listed()).toEqual([]);
});
