import { listDurableObjectIds } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { afterEach, describe, expect, test, vi } from "vitest";
import { newAddress } from "../../src/platform/address.ts";
import {
  echoText,
  getJson,
  initializeText,
  logOf,
  modernRequest,
  post,
  request,
} from "../support/wire.js";
import { modernClient, rpcClient, sseClient, streamableClient } from "./support/clients.js";
import { ANY, alice, bob, listedIds, olga } from "./support/front-door.js";
import { evict, objectOf } from "./support/objects.js";
import { eventually } from "./support/time.js";

const ECHO = echoText(1, `{"schema_id":"${ANY}","payload":1}`);
const objectCount = async () => (await listDurableObjectIds(env.ECHO)).length;

afterEach(() => vi.useRealTimers());

/** The status and body of every MCP request that names the session. */
function overMcp(who, id) {
  const headers = { "Mcp-Session-Id": id };
  return answers([
    post(who, "/mcp", ECHO, headers),
    request(who, "/mcp", { headers }),
    request(who, "/mcp", { method: "DELETE", headers }),
    request(who, `/sse?sessionId=${id}`),
    post(who, `/sse/message?sessionId=${id}`, ECHO),
  ]);
}

function overApi(who, id) {
  const reads = ["", "/messages", "/rejections", "/timeline", "/tail", "/export"];
  return answers([
    ...reads.map((path) => request(who, `/api/sessions/${id}${path}`)),
    request(who, `/api/sessions/${id}`, { method: "DELETE" }),
  ]);
}

const answers = (responses) =>
  Promise.all(responses.map((sent) => sent.then(async (r) => `${r.status} ${await r.text()}`)));

test("an unknown id answers 404 everywhere, and makes no object", async () => {
  const { id } = await streamableClient(alice);
  const before = await objectCount();
  for (const unknown of [
    crypto.randomUUID(),
    `${id.slice(0, 5)}x${id.slice(6)}`,
    `s${id.slice(1)}`,
    "rpc:echo",
  ]) {
    for (const answer of [...(await overMcp(alice, unknown)), ...(await overApi(olga, unknown))]) {
      expect(answer).toMatch(/^404 /);
    }
  }
  expect(await objectCount()).toBe(before);
});

describe.each([
  ["streamable-http", streamableClient],
  ["sse", sseClient],
  ["stateless-http", modernClient],
  ["rpc", rpcClient],
])("a session on %s", (transport, connect) => {
  test("is to another user as an unknown one is, warm or evicted", async () => {
    const client = await connect(alice);
    const { session } = await client.echo(ANY, "private");
    const unknown = newAddress("sse").id;
    for (const sleeps of [false, true]) {
      if (sleeps) await evict(objectOf(session));
      // An RPC session is closed even to the outside user of the same name.
      const stranger = transport === "rpc" ? alice : bob;
      expect(await overMcp(stranger, session)).toEqual(await overMcp(stranger, unknown));
      expect(await overApi(stranger, session)).toEqual(await overApi(stranger, unknown));
      // An operator reads it, and cannot speak in it.
      expect(await overMcp(olga, session)).toEqual(await overMcp(olga, unknown));
    }
    expect((await client.echo(ANY, 2)).seq).toBe(2);
    await eventually(() => listedIds(olga)).toContain(session);
    expect((await listedIds(alice)).includes(session)).toBe(transport !== "rpc");
    expect(await listedIds(bob, "user=alice")).toEqual([]);
    await client.close();
  });
});

test("a user over the limit on new sessions is told to wait, and keeps the old ones", async () => {
  const old = await modernClient(bob);
  await old.echo(ANY, 1);
  const limit = vi.spyOn(env.SESSION_LIMIT, "limit").mockResolvedValue({ success: false });
  for (const response of [await post(bob, "/mcp", initializeText()), await request(bob, "/sse")]) {
    expect([response.status, response.headers.get("Retry-After")]).toEqual([429, "60"]);
    expect((await response.json()).error.data.code).toBe("LIMIT_EXCEEDED");
  }
  expect((await (await modernClient(bob)).echo(ANY, 1)).error.message).toContain("wait 60 seconds");
  expect((await old.echo(ANY, 2)).seq).toBe(2);
  expect(limit.mock.calls).toEqual(Array(3).fill([{ key: "bob" }]));
  limit.mockRestore();
});

test("the object's fetch, which agent routing could expose, gives nothing away", async () => {
  const { session } = await (await streamableClient(alice)).echo(ANY, 1);
  for (const headers of [
    {},
    { Upgrade: "websocket" },
    { Upgrade: "websocket", "Echo-Ticket": "x" },
  ]) {
    expect((await objectOf(session).fetch("http://localhost/", { headers })).status).toBe(404);
  }
});

test("DELETE ends a session and keeps its log", async () => {
  const client = await streamableClient(alice);
  await client.echo(ANY, 1);
  const headers = { "Mcp-Session-Id": client.id };
  expect((await request(alice, "/mcp", { headers })).status).toBe(405);
  expect((await request(alice, "/mcp", { method: "DELETE", headers })).status).toBe(204);
  await evict(objectOf(client.id));
  expect((await client.send(ECHO)).status).toBe(404);
  expect(await logOf(alice, client.id)).toHaveLength(1);
  await eventually(async () => (await getJson(alice, "/api/sessions")).sessions).toContainEqual(
    expect.objectContaining({ id: client.id, client: "test-client", ended_at: expect.any(String) }),
  );
});

describe("legacy SSE", () => {
  test("a client that reconnects keeps its session, without a new initialize", async () => {
    const first = await sseClient(alice);
    await first.echo(ANY, 1);
    const again = { initialize: false, headers: { "Last-Event-ID": first.id } };
    const second = await sseClient(alice, again);
    await first.closed;
    expect(await second.echo(ANY, 2)).toMatchObject({ session: first.id, seq: 2 });

    const others = await sseClient(bob, again);
    const reply = await others.echo(ANY, 3);
    expect([reply.seq, reply.session === first.id]).toEqual([1, false]);
    await Promise.all([second.close(), others.close()]);
  });

  test("a POST to /sse gets the 405 on which clients fall back", async () => {
    expect((await post(alice, "/sse", ECHO)).status).toBe(405);
  });
});

describe("MCP 2026-07-28", () => {
  const sessionOf = async (who, options, meta) =>
    (await (await modernClient(who, options)).echo(ANY, 1, meta)).session;

  test("discovery and lists touch no object, and carry cache hints", async () => {
    const client = await modernClient(alice);
    const before = await objectCount();
    for (const method of ["server/discover", "tools/list", "resources/list"]) {
      const { result } = await client.ask(method);
      expect([result.ttlMs > 0, result.cacheScope]).toEqual([true, "public"]);
    }
    expect((await client.call("list_schemas")).result.resultType).toBe("complete");
    expect(await objectCount()).toBe(before);
  });

  test("a name, in the header or in _meta, is private to its user", async () => {
    const named = await sessionOf(alice, { name: "run:1/a" });
    expect(await sessionOf(alice, { name: null }, { "echo-mcp/session-name": "run:1/a" })).toBe(
      named,
    );
    expect(await sessionOf(alice, { name: `=?base64?${btoa("run:1/a")}?=` })).toBe(named);
    expect(await sessionOf(bob, { name: "run:1/a" })).not.toBe(named);
    expect(await getJson(alice, `/api/sessions/${named}`)).toMatchObject({
      name: "run:1/a",
      message_count: 3,
    });
    const client = await modernClient(alice);
    for (const name of [7, "", "n".repeat(257)]) {
      const { error } = await client.echo(ANY, 1, { "echo-mcp/session-name": name });
      expect(error.code).toBe("INVALID_REQUEST");
    }
  });

  test("without a name there is a session for each user, client and UTC day", async () => {
    const daily = (who, name) => sessionOf(who, { name: null, clientInfo: { name, version: "1" } });
    const midnight = new Date().setUTCHours(24, 0, 0, 0);
    vi.setSystemTime(midnight - 1);
    const ids = [await daily(alice, "a"), await daily(alice, "b"), await daily(bob, "a")];
    expect(await daily(alice, "a")).toBe(ids[0]);
    vi.setSystemTime(midnight);
    expect(new Set([...ids, await daily(alice, "a")]).size).toBe(4);
  });

  test.each([
    ["Mcp-Name", "get_schema"],
    ["Mcp-Name", undefined],
    ["Mcp-Method", "tools/list"],
    ["Mcp-Method", undefined],
    ["MCP-Protocol-Version", "2025-11-25"],
    ["MCP-Protocol-Version", undefined],
  ])("a tool call whose %s is %s is refused", async (name, value) => {
    const [body, headers] = modernRequest("tools/call", { name: "echo" }, "{}");
    const sent = JSON.parse(JSON.stringify({ ...headers, [name]: value }));
    const response = await post(alice, "/mcp", body, sent);
    expect([response.status, (await response.json()).error.code]).toEqual([400, -32020]);
  });

  test("an unknown revision is refused with the supported ones", async () => {
    const parts = JSON.stringify(modernRequest("tools/call", { name: "echo" }, "{}"));
    const response = await post(
      alice,
      "/mcp",
      ...JSON.parse(parts.replaceAll("2026-07", "2030-07")),
    );
    expect((await response.json()).error.data.supported).toEqual(["2026-07-28"]);
  });
});
