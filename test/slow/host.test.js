// 127.0.0.2 stands in for a network's address, so nothing leaves loopback. Linux has it.
import { once } from "node:events";
import { request as send } from "node:http";
import { text } from "node:stream/consumers";
import { afterAll, beforeAll, expect, test } from "vitest";
import { keys } from "../support/keys.js";
import { bearer, newAddress, oauthTokens } from "../support/oauth.js";
import { run } from "../support/run.js";
import { BIN, startServer } from "../support/server.js";
import {
  events,
  getJson,
  modernClient,
  post,
  request,
  sseClient,
  streamableClient,
} from "../support/wire.js";

const ADDRESS = "127.0.0.2";
const ANY = "__schemaless__";

let server, alice;

beforeAll(async () => {
  const flags = [
    "--host",
    ADDRESS,
    "--allow-host",
    "Host.Docker.Internal,echo",
    "--allow-host",
    "box",
  ];
  server = await startServer({ command: [process.execPath, BIN, "serve", ...flags] });
  alice = { url: `http://${ADDRESS}:${server.port}`, key: keys.alice };
});
afterAll(() => server?.stop());

/** A request to that server, which calls it `name`. */
async function as(name, path, { headers, body } = {}) {
  const asked = send({
    host: ADDRESS,
    port: server.port,
    path,
    method: body === undefined ? "GET" : "POST",
    headers: { Host: `${name}:${server.port}`, ...headers },
  }).end(body);
  const [response] = await once(asked, "response");
  return { status: response.statusCode, headers: response.headers, text: await text(response) };
}

test("it says what it exposes", () => {
  expect(server.output()).toContain(`http://host.docker.internal:${server.port}/mcp`);
  expect(server.output()).toMatch(/can reach 127\.0\.0\.2.*not encrypted/s);
});

test.each([streamableClient, modernClient, sseClient])(
  "%o echoes, and a tail hears it",
  async (connect) => {
    const client = await connect(alice);
    const { session } = await client.echo(ANY, "é".repeat(400_000));
    const tail = events(await request(alice, `/api/sessions/${session}/tail?after=1`)).getReader();
    await client.echo(ANY, "live");
    expect(JSON.parse((await tail.read()).value.data).payload).toBe("live");
    await Promise.all([tail.cancel(), client.close()]);
  },
);

test("a body over the limit gets its 413", async () => {
  expect((await post(alice, "/mcp", " ".repeat(5_000_000))).status).toBe(413);
});

test.each([
  ["host.docker.internal", 200],
  ["ECHO", 200],
  ["box", 200],
  ["localhost", 200],
  ["192.0.2.7", 200],
  ["[2001:db8::1]", 200],
  ["rebound.example", 403],
  ["box.rebound.example", 403],
  ["192.0.2.7.rebound.example", 403],
])("under the name %s it answers %i", async (name, status) => {
  expect((await as(name, "/api/me", { headers: bearer(keys.alice) })).status).toBe(status);
});

test("a key is still needed, and another site's page is still refused", async () => {
  expect((await as("box", "/api/me")).status).toBe(401);
  const headers = { ...bearer(keys.alice), Origin: `http://rebound.example:${server.port}` };
  expect((await as("box", "/api/me", { headers })).status).toBe(403);
});

test("the console signs in under an allowed name, and OAuth on loopback", async () => {
  const Origin = `http://box:${server.port}`;
  const signedIn = await as("box", "/console/sign-in", {
    headers: { Origin },
    body: `key=${keys.olga}`,
  });
  const headers = { Origin, Cookie: signedIn.headers["set-cookie"][0].split(";")[0] };
  expect((await as("box", "/api/sessions", { headers, body: '{"name":"a"}' })).status).toBe(200);
  const { access_token } = await oauthTokens(server.url, keys.bob);
  expect((await getJson({ ...alice, key: access_token }, "/api/me")).user).toBe("bob");
});

test("the runtime's own paths and headers are not passed on", async () => {
  for (const path of ["/cdn-cgi/local/platform-proxy", "/a/../cdn-cgi/local/platform-proxy"]) {
    expect((await as("localhost", path)).status).toBe(404);
  }
  const headers = { "MF-Original-URL": `${server.url}/health` };
  expect((await as("localhost", "/api/me", { headers })).status).toBe(401);
  const claimed = newAddress();
  await as("box", "/api/me", { headers: { ...bearer("wrong"), "CF-Connecting-IP": claimed } });
  await expect.poll(server.output).toMatch(/"unknown_key","address":"127\./);
  expect(server.output()).not.toContain(claimed);
});

test.each([
  [["--host", "box"], "A name goes in --allow-host"],
  [["--allow-host", "*.example"], "no scheme, port or wildcard"],
  [["--allow-host", "box:3000"], "no scheme, port or wildcard"],
])("%j is refused", async (flags, why) => {
  const { code, stderr } = await run(process.execPath, [BIN, "serve", ...flags]);
  expect([code, stderr]).toEqual([1, expect.stringContaining(why)]);
});
