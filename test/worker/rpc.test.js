import { runInDurableObject } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { describe, expect, test, vi } from "vitest";
import { echoEmitter } from "../../src/rpc.ts";
import { getJson, logOf, request, upTo } from "../support/wire.js";
import { newAgent, rpcClient } from "./support/clients.js";
import { ANY, alice, listedIds, olga, STAGE } from "./support/front-door.js";
import { evict, objectOf } from "./support/objects.js";
import { eventually } from "./support/time.js";

const userOf = async (client) =>
  (await getJson(olga, `/api/sessions/${(await client.echo(ANY, 1)).session}`)).user;

// These fail if an upgrade of `agents` stops calling `__unsafe_ensureInitialized` with the props.
describe("addMcpServer", () => {
  test("never logs two users of one server name as one another", async () => {
    const warnings = vi.spyOn(console, "warn").mockImplementation(() => {});
    const first = await rpcClient(alice, { name: "echo", props: { user: "first" } });
    const { session } = await first.echo(ANY, 1);
    const users = async () => (await logOf(olga, session)).map(({ user }) => user);
    await evict(objectOf(session));
    const second = await rpcClient(alice, { name: "Echo", props: { user: "second" } });
    await second.echo(ANY, 2);
    await evict(objectOf(session));
    await first.echo(ANY, 3);
    expect(await users()).toEqual(["first", "rpc:shared", "rpc:shared"]);
    await eventually(() => listedIds(olga, "user=rpc:shared")).toEqual([session]);
    expect(`${warnings.mock.calls}`).toContain("name of its own");
    const { error } = await second.ask("resources/read", { uri: "echo://messages/latest" });
    expect(error.message).toContain("name of its own");

    const createdAt = async () => (await getJson(olga, `/api/sessions/${session}`)).created_at;
    const before = await createdAt();
    await request(olga, `/api/sessions/${session}`, { method: "DELETE" });
    expect((await request(olga, `/api/sessions/${session}`)).status).toBe(404);
    await second.echo(ANY, 4);
    expect(await users()).toEqual(["rpc:shared"]);
    expect(await createdAt()).not.toBe(before);
  });

  test("tells a caller with no props from the first", async () => {
    await rpcClient(alice, { name: "no-props" });
    expect(await userOf(await rpcClient(alice, { name: "no-props", props: null }))).toBe(
      "rpc:shared",
    );
  });

  test("lets callers of one user share a name without mixing their replies", async () => {
    const clients = [
      await rpcClient(alice, { name: "a:b" }),
      await rpcClient(alice, { name: "a:b" }),
    ];
    const replies = await Promise.all(upTo(20).map((n) => clients[n % 2].echo(ANY, n)));
    expect(replies.map(({ body }) => body.payload)).toEqual(upTo(20));
    expect(await logOf(olga, replies[0].session)).toHaveLength(20);
  });

  test("goes on after both the agent and its session have slept", async () => {
    const client = await rpcClient(alice);
    const { session } = await client.echo(ANY, 1);
    await evict(objectOf(session));
    await evict(env.CALLER.getByName(client.agentName));
    expect(await client.echo(ANY, 2)).toMatchObject({ session, seq: 2 });
  });

  test("takes the user from props", async () => {
    expect(await userOf(await rpcClient(alice, { props: { userId: "u-1" } }))).toBe("u-1");
    expect(await userOf(await rpcClient(alice, { props: {} }))).toBe("rpc:anonymous");
    expect(await userOf(await rpcClient(alice, { props: { userId: 7 } }))).toBe("7");
    const errors = vi.spyOn(console, "error").mockImplementation(() => {});
    await expect(rpcClient(alice, { props: { user: [] } })).rejects.toThrow(/failed state/);
    expect(`${errors.mock.calls}`).toContain("props.user must be");
  });
});

test("a value that is not JSON is refused with its path", async () => {
  const client = await rpcClient(alice);
  const cycle = {};
  cycle.self = cycle;
  const values = [NaN, -Infinity, 1n, new Date(), new Map(), new Uint8Array(1), undefined, /a/];
  for (const [payload, path] of [
    ...values.map((value) => [{ "a/b": [0, value] }, "/a~1b/1"]),
    [cycle, "/self"],
    [new Array(1), "/0"],
    [Object.assign([], { named: 1 }), ""],
  ]) {
    const { error } = await client.echoValue(payload);
    expect(error).toMatchObject({ code: "INVALID_REQUEST", details: [{ path }] });
  }
  const shared = [1];
  expect((await client.echoValue([shared, shared])).payload).toEqual([[1], [1]]);
  const doubled = upTo(60).reduce((inner) => [inner, inner], "x");
  expect((await client.echoValue(doubled)).error.code).toBe("LIMIT_EXCEEDED");
});

describe("echoEmitter", () => {
  async function emitterIn(inAgent, user) {
    const emitter = await inAgent((agent) => echoEmitter(agent, env.ECHO, { user }));
    return (...args) => inAgent(() => emitter.emit(...args).catch((error) => ({ error })));
  }

  test("gives each agent and user a session of its own, and keeps it", async () => {
    const [one, two] = [await newAgent("Same Name"), await newAgent("same-name")];
    const receipts = [];
    for (const [inAgent, user] of [
      [one, "a"],
      [two, "a"],
      [one, "b"],
      [one, "a"],
    ]) {
      receipts.push(await (await emitterIn(inAgent, user))(STAGE, { stage: "x" }));
    }
    expect(receipts.map(({ seq }) => seq)).toEqual([1, 1, 1, 2]);
    expect(receipts[0].payload).toEqual({ stage: "x" });
    expect((await logOf(olga, receipts[2].session))[0].user).toBe("b");
  });

  test("throws a refusal with its faults", async () => {
    const { error } = await (await emitterIn(await newAgent(), "a"))(STAGE, { stage: 1 });
    expect(error.failure.code).toBe("SCHEMA_VALIDATION_FAILED");
    expect(error.message).toContain("/stage must be string");
  });

  test("refuses what RPC cannot copy, without harm to other calls", async () => {
    const inAgent = await newAgent();
    const outcomes = await inAgent((agent) => {
      const { emit } = echoEmitter(agent, env.ECHO, { user: "a" });
      const values = [new URL("https://example.com"), Symbol(), new (class {})(), () => {}];
      const payloads = [Object.create(null), ...values.map((value) => ({ value })), 2];
      const outcome = (payload) =>
        emit(ANY, payload).then(
          ({ seq }) => seq,
          ({ failure }) => failure.details[0].path,
        );
      return Promise.all(payloads.map(outcome));
    });
    expect(outcomes).toEqual([1, "/value", "/value", "/value", "/value", 2]);
  });

  test("recovers from a connection that failed on waking, or was broken", async () => {
    const inAgent = await newAgent();
    const { session } = await (await emitterIn(inAgent, "a"))(ANY, 1);
    await inAgent(({ mcp }) => {
      Object.values(mcp.mcpConnections)[0].connectionState = "failed";
    });
    const emitter = await inAgent((agent) => echoEmitter(agent, env.ECHO, { user: "a" }));
    expect((await inAgent(() => emitter.emit(ANY, 2))).seq).toBe(2);

    await runInDurableObject(objectOf(session), (_, ctx) => ctx.abort("reset")).catch(() => {});
    const listed = await inAgent(async ({ mcp }) =>
      mcp.callTool({ serverId: await emitter.connect(), name: "list_schemas" }),
    );
    expect(listed.structuredContent.schemas[0].schema_id).toBe(ANY);
  });

  test("reconnects after its session's object was reset", async () => {
    const emit = await emitterIn(await newAgent(), "a");
    const { session } = await emit(ANY, 0);
    await runInDurableObject(objectOf(session), (_, ctx) => ctx.abort("reset")).catch(() => {});
    const receipts = await Promise.all(upTo(5).map((n) => emit(ANY, n)));
    expect(receipts.map(({ seq }) => seq).sort()).toEqual([2, 3, 4, 5, 6]);
  });
});
