import { runInDurableObject } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { afterEach, describe, expect, test, vi } from "vitest";
import { echoEmitter, echoSession } from "../../src/rpc.ts";
import { events, getJson, logOf, request, upTo } from "../support/wire.js";
import { newAgent, rpcClient } from "./support/clients.js";
import { ANY, alice, erase, olga, STAGE, unique } from "./support/front-door.js";
import { evict, objectOf, wakeAt } from "./support/objects.js";
import { HELPERS, inAnAgent } from "./support/rpc-helpers.js";
import { DAY } from "./support/time.js";

const PAYMENT = "payment-v1";

afterEach(() => vi.useRealTimers());

const failureOf = (call) => call.then(undefined, ({ failure }) => failure);

describe.each(HELPERS)("%s", (_, make) => {
  test("emits, reads, lets a page in and ends", async () => {
    const job = await make({ user: "billing" });
    expect(await job.messages()).toEqual({ messages: [], next_after: null });
    const { session, token, expires_at } = await job.readToken({ ttlSeconds: 60 });
    expect(Date.parse(expires_at) - Date.now()).toBeGreaterThan(50_000);
    const tail = await request({ ...alice, key: token }, `/api/sessions/${session}/tail?stop=end`);

    const payload = { stage: "a" };
    for (const _ of upTo(2)) {
      expect(await job.emit(STAGE, payload, { idempotencyKey: "k" })).toEqual({
        session,
        seq: 1,
        payload,
      });
    }
    await job.emit(ANY, null);
    expect(await job.messages({ limit: 1 })).toMatchObject({
      messages: [{ payload }],
      next_after: 1,
    });
    expect((await job.messages({ schema_id: ANY })).messages).toMatchObject([
      { seq: 2, user: "billing" },
    ]);
    await job.end();
    expect((await Array.fromAsync(events(tail))).map(({ id, event }) => event ?? id)).toEqual([
      "1",
      "2",
      "end",
    ]);
    expect(await job.open()).toEqual(await getJson(olga, `/api/sessions/${session}`));
    expect((await failureOf(job.emit(ANY, 3))).message).toContain("ended");

    await erase(olga, session);
    expect(await job.emit(ANY, 1)).toMatchObject({ session, seq: 1 });
    expect((await request({ ...alice, key: token }, `/api/sessions/${session}`)).status).toBe(404);
  });

  test("a job that is tried again reopens its log, which goes on", async () => {
    const job = await make({ user: "billing" });
    for (const run of upTo(3)) {
      const { id, ended_at, message_count: after } = await job.open({ reopen: true });
      expect([ended_at, after]).toEqual([null, run - 1]);
      const page = { ...alice, key: (await job.readToken()).token };
      const tail = await request(page, `/api/sessions/${id}/tail?stop=end&after=${after}`);
      expect((await job.emit(ANY, run)).seq).toBe(run);
      await job.end();
      const seen = await Array.fromAsync(events(tail));
      expect(seen.map(({ id, event }) => event ?? id)).toEqual([`${run}`, "end"]);
      await evict(objectOf(id));
      expect((await job.open()).ended_at).not.toBeNull();
    }
  });

  test("makes a lasting link, and stops it with its open tail", async () => {
    const job = await make({ user: "billing" });
    const { session, token, ...link } = await job.readToken({ lasting: true });
    expect(link).toEqual({ expires_at: null, url: `/watch/${session}#${token}` });
    const read = () => request({ ...alice, key: token }, `/api/sessions/${session}/tail`);
    const tail = await read();
    await job.stopSharing();
    expect([tail.status, await Array.fromAsync(events(tail))]).toEqual([200, []]);
    expect((await read()).status).toBe(401);
  });

  test("says what is wrong with a call", async () => {
    const job = await make({ user: "billing" });
    expect((await failureOf(job.emit(STAGE, { stage: 1 }))).details[0].path).toBe("/stage");
    expect((await failureOf(job.emit(ANY, { at: new Date() }))).details[0].path).toBe("/at");
    expect((await failureOf(job.readToken({ ttlSeconds: 0 }))).message).toContain("ttlSeconds");
    expect((await failureOf(job.messages({ limit: 1001 }))).message).toContain("limit");
    expect((await failureOf(job.emit(PAYMENT, { amount: 1 }))).code).toBe("NOT_CONFIRMED");
  });

  test("puts a question to its handler", async () => {
    const confirm = ({ message }) => message.includes('"amount":1}');
    const job = await make({ user: "billing", confirm });
    await job.emit(PAYMENT, { amount: 1 });
    expect((await failureOf(job.emit(PAYMENT, { amount: 2 }))).message).toContain("declined");
    expect((await job.messages()).messages).toMatchObject([{ confirmed: true }]);
  });

  test("goes on after its session's object was reset", async () => {
    const job = await make({ user: "billing" });
    const { session } = await job.emit(ANY, 1);
    await runInDurableObject(objectOf(session), (_, ctx) => ctx.abort("reset")).catch(() => {});
    expect((await job.emit(ANY, 2)).seq).toBe(2);
  });
});

test.each([{ name: "" }, { name: 7 }, { name: undefined }, { user: "" }, { user: undefined }])(
  "echoSession refuses %o",
  async (bad) => {
    const job = echoSession(env.ECHO, { user: "a", name: "b", ...bad });
    expect((await failureOf(job.emit(ANY, 1))).code).toBe("INVALID_REQUEST");
  },
);

test("a Worker, an agent and its model feed one named log, through one connection", async () => {
  const [user, name] = ["billing", unique("Job 1")];
  const { session } = await echoSession(env.ECHO, { user, name }).emit(ANY, "worker");
  const inAgent = await newAgent();
  const tools = await inAgent(async (agent) => {
    await echoEmitter(agent, env.ECHO, { user, name: "an earlier job" }).connect();
    const emitter = echoEmitter(agent, env.ECHO, { user, name });
    await emitter.emit(ANY, "agent");
    const params = { name: "echo", arguments: { schema_id: ANY, payload: "model" } };
    await agent.mcp.callTool({ serverId: await emitter.connect(), ...params });
    await echoEmitter(agent, env.ECHO, { user }).emit(ANY, "its own");
    return agent.mcp.listTools().length;
  });
  expect(tools).toBe(3);
  expect((await logOf(olga, session)).map(({ payload }) => payload)).toEqual([
    "worker",
    "agent",
    "model",
  ]);
});

// Local workerd has no jurisdictions. What matters is that the SDK cannot name the namespace.
test("with a jurisdiction, an agent keeps one connection and three tools", async () => {
  const asked = [];
  const binding = {
    jurisdiction(where) {
      asked.push(where);
      const methods = ["idFromName", "newUniqueId", "get", "getByName"];
      return Object.fromEntries(methods.map((name) => [name, env.ECHO[name].bind(env.ECHO)]));
    },
  };
  const name = unique("agent");
  const inAgent = await newAgent(name);
  for (const n of upTo(4)) {
    const { session, seq, tools } = await inAgent(async (agent) => {
      const emitter = echoEmitter(agent, binding, { user: "a", jurisdiction: "us" });
      await emitter.connect();
      return { ...(await emitter.emit(ANY, n)), tools: agent.mcp.listTools().length };
    });
    expect([seq, tools]).toEqual([n, 3]);
    if (n === 2) await evict(env.CALLER.getByName(name));
    else
      await runInDurableObject(objectOf(session), (_, ctx) => ctx.abort("reset")).catch(() => {});
  }
  expect(new Set(asked)).toEqual(new Set(["us"]));
});

describe("confirmation", () => {
  const accept = async () => ({ action: "accept" });

  test.each([
    ["is given to the emitter", () => ({ confirm: () => true })],
    [
      "is set just before emit",
      ({ mcp }) => void mcp.configureElicitationHandlers({ form: accept }),
    ],
  ])("a handler that %s works however often the caller has slept", async (_, prepare) => {
    const name = unique("agent");
    for (const n of upTo(4)) {
      const inAgent = await newAgent(name);
      const { seq } = await inAgent((agent) =>
        echoEmitter(agent, env.ECHO, { user: "a", ...prepare(agent) }).emit(PAYMENT, { amount: n }),
      );
      expect(seq).toBe(n);
      for (const _ of upTo(2)) {
        await evict(env.CALLER.getByName(name));
        await newAgent(name);
      }
    }
  });

  test("two callers of one server name each keep their own capability", async () => {
    const name = unique("echo");
    const able = await rpcClient(alice, { name, onElicit: accept });
    const unable = await rpcClient(alice, { name });
    expect((await able.echo(PAYMENT, { amount: 1 })).seq).toBe(1);
    await rpcClient(alice, { name, onElicit: accept });
    expect((await unable.echo(PAYMENT, { amount: 2 })).error.code).toBe("NOT_CONFIRMED");
  });

  test("one caller's cancellation ends its own question, and not another's of the same id", async () => {
    const name = unique("echo");
    let asked = 0;
    let mayAnswer = false;
    const onElicit = async () => {
      asked++;
      while (!mayAnswer) await scheduler.wait(10);
      return { action: "accept" };
    };
    const [patient, hasty] = [
      await rpcClient(alice, { name, onElicit }),
      await rpcClient(alice, { name, onElicit }),
    ];
    const waiting = patient.echo(PAYMENT, { amount: 1 });
    await hasty.inAgent(async ({ mcp }) => {
      const abort = new AbortController();
      const params = { name: "echo", arguments: { schema_id: PAYMENT, payload: { amount: 2 } } };
      const call = mcp.callTool({ serverId: hasty.serverId, ...params }, { signal: abort.signal });
      while (asked < 2) await scheduler.wait(10);
      abort.abort();
      await expect(call).rejects.toThrow();
      await mcp.mcpConnections[hasty.serverId].client.ping();
    });
    mayAnswer = true;
    const { session } = await waiting;
    await scheduler.wait(100);
    expect(await logOf(olga, session)).toMatchObject([{ payload: { amount: 1 } }]);
  });

  test("an approval that comes after the session expired ends its call at once", async () => {
    let session;
    const onElicit = async () => {
      await wakeAt(Date.now() + 31 * DAY, session);
      return { action: "accept" };
    };
    const client = await rpcClient(alice, { onElicit });
    ({ session } = await client.echo(ANY, 1));
    expect((await client.echo(PAYMENT, { amount: 1 })).error.code).toBe("NOT_CONFIRMED");
  }, 20_000);

  test("an emitter whose session was reset during the question asks again", async () => {
    let session;
    const confirm = vi.fn(async () => {
      if (confirm.mock.calls.length > 1) return true;
      await runInDurableObject(objectOf(session), (_, ctx) => ctx.abort("reset")).catch(() => {});
      return true;
    });
    const emitter = await inAnAgent({ user: "a", confirm });
    ({ session } = await emitter.emit(ANY, 1));
    expect((await emitter.emit(PAYMENT, { amount: 1 })).seq).toBe(2);
    expect(confirm).toHaveBeenCalledTimes(2);
  }, 20_000);
});
