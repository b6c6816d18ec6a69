import { env } from "cloudflare:workers";
import { describe, expect, test, vi } from "vitest";
import { echoSession } from "../../src/rpc.ts";
import { echoText, events, getJson, logOf, post, request, upTo } from "../support/wire.js";
import { modernClient, sseClient, streamableClient } from "./support/clients.js";
import { ANY, alice, erase, listedIds, olga, STAGE, unique } from "./support/front-door.js";
import { crash, evict, objectOf, sqlIn } from "./support/objects.js";
import { aroundCalls, failCalls, OVERLOADED, outage, RETRYABLE } from "./support/outage.js";
import { eventually } from "./support/time.js";

const named = (connect) => (who, options) =>
  connect(who, { query: `session_name=${unique("job")}`, ...options });

/** `echoSession`, behind the face of the wire clients. */
async function directClient() {
  const session = echoSession(env.ECHO, { user: "alice", name: unique("job") });
  const echo = (schemaId, payload) =>
    session
      .emit(schemaId, payload)
      .catch((error) => ({ error: { ...error, message: error.message } }));
  return { echo, close() {} };
}

/** Each way to a log, and the call on it that is made to fail. */
const HOPS = [
  ["streamable-http", streamableClient, "post"],
  ["sse", sseClient, "post"],
  ["stateless-http", modernClient, "echo"],
  ["a named session's connection", named(streamableClient), "post"],
  ["a named session's log", named(streamableClient), "echo"],
  ["a named session's log over sse", named(sseClient), "echo"],
];

const payloadsOf = async (session) => (await logOf(olga, session)).map(({ payload }) => payload);
const refusalsOf = async (session) =>
  (await getJson(olga, `/api/sessions/${session}`)).rejection_count;
const lost = () => Object.assign(new Error("Network connection lost."), RETRYABLE);

describe.each(HOPS)("%s", (_, connect, hop) => {
  const only = (method) => method.startsWith(hop);

  test.each(["before", "after"])("two errors %s an echo's work are invisible", async (when) => {
    const client = await connect(alice);
    const { session } = await client.echo(ANY, "same");
    const { failed } = failCalls("ECHO", { when, times: 2, only });
    expect(await client.echo(ANY, "same")).toMatchObject({ seq: 2, body: { payload: "same" } });
    expect(failed).toHaveLength(2);
    expect((await client.echo(ANY, "same")).seq).toBe(3);
    expect(await payloadsOf(session)).toEqual(["same", "same", "same"]);
    await client.close();
  });

  test("a retried refusal is counted once", async () => {
    const client = await connect(alice);
    const { session } = await client.echo(ANY, 1);
    const { failed } = failCalls("ECHO", { when: "after", only });
    expect((await client.echo(STAGE, {})).error.code).toBe("SCHEMA_VALIDATION_FAILED");
    expect([failed.length, await refusalsOf(session)]).toEqual([1, 1]);
    await client.close();
  });

  test.each([
    ["a lasting error is tried three times", RETRYABLE, 3],
    ["an overloaded object is not tried again", OVERLOADED, 1],
  ])("%s, and the echo may have been logged", async (_, flags, tries) => {
    const client = await connect(alice);
    const { session } = await client.echo(ANY, 1);
    const { failed, stop } = failCalls("ECHO", { times: Infinity, flags, only });
    const { error } = await client.echo(ANY, 2);
    stop();
    expect(error).toMatchObject({ code: "INTERNAL_ERROR", retry_after_ms: expect.any(Number) });
    expect(error.message).toContain("may have been logged");
    expect(failed).toHaveLength(tries);
    expect([await payloadsOf(session), await refusalsOf(session)]).toEqual([[1], 0]);
    await client.close();
  });
});

test.each(["before", "after"])("echoSession hides an error %s its work", async (when) => {
  const client = await directClient();
  const { session } = await client.echo(ANY, "same");
  const { failed } = failCalls("ECHO", { when });
  expect((await client.echo(ANY, "same")).seq).toBe(2);
  expect([failed, await payloadsOf(session)]).toEqual([["direct"], ["same", "same"]]);
});

/** Does `meanwhile` between the next echo's first try, whose answer is lost, and its retry. */
function betweenTries(meanwhile) {
  const stop = aroundCalls(env.ECHO, async (_, run) => {
    await run();
    stop();
    await meanwhile();
    throw lost();
  });
}

test("a retry finds its row after a reset, behind many later messages", async () => {
  const client = await modernClient(alice);
  const { session } = await client.echo(ANY, 0);
  betweenTries(async () => {
    await crash(session);
    await Promise.all(upTo(120).map(() => client.echo(ANY, { a: 1 })));
  });
  const { seq, meta } = await client.echo(ANY, '{"a":1}');
  expect([seq, meta["echo-mcp/decoded"]]).toEqual([2, true]);
  expect(await payloadsOf(session)).toHaveLength(122);
});

test("a retry finds its refusal behind more than the hundred that are shown", async () => {
  const client = await modernClient(alice);
  const { session } = await client.echo(ANY, 0);
  const refuse = { schemaId: STAGE, source: "1" };
  betweenTries(() => Promise.all(upTo(110).map(() => objectOf(session).echo("alice", refuse))));
  await client.echo(STAGE, {});
  expect(await refusalsOf(session)).toBe(111);
  const { rejections } = await getJson(olga, `/api/sessions/${session}/rejections`);
  expect(rejections).toHaveLength(100);

  await sqlIn(objectOf(session), "UPDATE rejections SET time = time - 60000");
  for (const _ of upTo(15)) await client.echo(STAGE, {});
  expect(await sqlIn(objectOf(session), "SELECT number FROM rejections")).toHaveLength(100);
});

test("a retry is accepted although the session has ended since the first try", async () => {
  const client = await modernClient(alice);
  const { session } = await client.echo(ANY, 1);
  betweenTries(() => post(alice, `/api/sessions/${session}/end`));
  expect((await client.echo(ANY, 2)).seq).toBe(2);
});

test("a first try that arrives after its retry logs nothing", async () => {
  const client = await modernClient(alice);
  const { session } = await client.echo(ANY, 1);
  let arrive;
  const stop = aroundCalls(env.ECHO, async (method, run) => {
    if (method === "echo") {
      arrive = run;
      throw lost();
    }
    const answer = await run();
    await arrive();
    return answer;
  });
  expect((await client.echo(ANY, 2)).seq).toBe(2);
  stop();
  expect(await payloadsOf(session)).toEqual([1, 2]);
});

test("a first try that an earlier release served, with no mark, is not logged again", async () => {
  const client = await modernClient(alice);
  const { session } = await client.echo(ANY, 1);
  betweenTries(() => sqlIn(objectOf(session), "UPDATE messages SET mark = NULL"));
  expect((await client.echo(ANY, 2)).error.message).toContain("may have been logged");
  expect(await payloadsOf(session)).toEqual([1, 2]);
});

test("each message of a retried batch is logged once", async () => {
  const client = await streamableClient(alice);
  const same = JSON.stringify({ schema_id: ANY, payload: "same" });
  failCalls("ECHO", { when: "after" });
  const replies = await (await client.send(`[${upTo(3).map((id) => echoText(id, same))}]`)).json();
  expect(replies.map(({ result }) => result._meta["echo-mcp/seq"])).toEqual([1, 2, 3]);
  expect(await payloadsOf(client.id)).toHaveLength(3);
});

test("a retried POST gets one reply on a legacy SSE stream", async () => {
  const reader = events(await request(alice, "/sse")).getReader();
  const endpoint = (await reader.read()).value.data;
  failCalls("ECHO", { when: "after" });
  for (const id of [1, 2]) {
    await post(alice, endpoint, echoText(id, JSON.stringify({ schema_id: ANY, payload: id })));
    expect(JSON.parse((await reader.read()).value.data).id).toBe(id);
  }
  await reader.cancel();
});

test("a legacy SSE stream outlives a reset of its session", async () => {
  const client = await sseClient(alice);
  await client.echo(ANY, 1);
  await crash(client.id);
  expect((await client.echo(ANY, 2)).seq).toBe(2);
  await client.close();
});

test("a retried DELETE spares a later log of the same name", async () => {
  const client = await modernClient(alice);
  const { session } = await client.echo(ANY, "old");
  const stop = aroundCalls(env.ECHO, async (method, run) => {
    const answer = await run();
    if (method !== "erase") return answer;
    stop();
    await client.echo(ANY, "new");
    throw lost();
  });
  expect((await erase(olga, session)).status).toBe(204);
  expect(await payloadsOf(session)).toEqual(["new"]);
});

describe.each([
  ...["", "/messages", "/rejections", "/timeline", "/export"].map((path) => [
    `/api/sessions/ID${path}`,
    "ECHO",
  ]),
  ...["/api/sessions?user=alice", "/api/search?q=1", "/api/faults"].map((path) => [
    path,
    "DIRECTORY",
  ]),
])("GET %s", (pattern, binding) => {
  const only = (method) => method !== "put";

  test("hides one error, and answers 503 with Retry-After to a lasting one", async () => {
    const { session } = await (await modernClient(alice)).echo(ANY, 1);
    const path = pattern.replace("ID", session);
    const once = failCalls(binding, { only });
    expect([(await request(olga, path)).status, once.failed.length]).toEqual([200, 1]);
    once.stop();
    for (const flags of [RETRYABLE, OVERLOADED]) {
      const { stop } = outage(binding, flags);
      const response = await request(olga, path);
      stop();
      expect([response.status, response.headers.get("Retry-After")]).toEqual([503, "3"]);
      expect((await response.json()).error.code).toBe("INTERNAL_ERROR");
    }
  });
});

test("a search names the session that did not answer", async () => {
  const word = unique("word");
  const { session } = await (await modernClient(alice)).echo(ANY, word);
  await eventually(() => listedIds(olga)).toContain(session);
  await evict(objectOf(session));
  outage("ECHO");
  const { messages, unanswered } = await getJson(olga, `/api/search?q=${word}`);
  expect([messages, unanswered]).toEqual([[], expect.arrayContaining([session])]);
});

test.each(["summary", "tailTicket", "fetch"])("a tail hides an error in %s", async (name) => {
  const { session } = await (await modernClient(alice)).echo(ANY, 1);
  const { failed } = failCalls("ECHO", { only: (method) => method === name });
  const reader = events(await request(alice, `/api/sessions/${session}/tail`)).getReader();
  expect([(await reader.read()).value.id, failed]).toEqual(["1", [name]]);
  await reader.cancel();
});

test("in an outage a tail is an empty stream, after which an EventSource comes back", async () => {
  const client = await sseClient(alice);
  await client.echo(ANY, 1);
  await client.close();
  outage("ECHO");
  for (const [path, headers] of [
    [`/api/sessions/${client.id}/tail`, {}],
    ["/sse", { "Last-Event-ID": client.id }],
  ]) {
    const response = await request(alice, path, { headers });
    expect(response.status).toBe(200);
    expect(response.headers.get("Content-Type")).toMatch(/^text\/event-stream/);
    expect(await response.text()).toMatch(/^retry: \d{4}\n\n$/);
  }
  expect((await request(alice, "/sse")).status).toBe(503);
});

test("every stub turns the runtime's own retries off", async () => {
  const spies = [env.ECHO, env.DIRECTORY].map((one) => vi.spyOn(one, "getByName"));
  await (await modernClient(alice)).echo(ANY, 1);
  await echoSession(env.ECHO, { user: "flow", name: unique("job") }).emit(ANY, 1);
  await getJson(olga, "/api/sessions");
  const options = spies.flatMap((spy) => spy.mock.calls.map(([, given]) => given));
  for (const spy of spies) spy.mockRestore();
  expect(options.length).toBeGreaterThan(2);
  expect(new Set(options.map((one) => one?.retry.maxRetries))).toEqual(new Set([0]));
});
