import { env } from "cloudflare:workers";
import { describe, expect, test, vi } from "vitest";
import * as wire from "../support/wire.js";
import {
  modernClient,
  rpcClient,
  sseClient,
  streamableClient,
  TRANSPORTS,
} from "./support/clients.js";
import { ANY, alice, bob, listedIds, olga, STAGE, unique } from "./support/front-door.js";
import { evict, objectOf } from "./support/objects.js";
import { eventually } from "./support/time.js";

const HTTP = TRANSPORTS.slice(0, 3);
const NAME = "echo-mcp/session-name";

const detailsOf = (session) => wire.getJson(olga, `/api/sessions/${session}`);

/** With no name in its header, unlike a plain `modernClient`. */
const withOptions = (connect, who, query, more) =>
  connect(who, { name: null, query: `${new URLSearchParams(query)}`, ...more });

const named = (client, session_name, meta, schema_id = ANY) =>
  client.call("echo", JSON.stringify({ schema_id, payload: 1, session_name }), meta);

test("one name, fed at once over every HTTP transport, is one log with no gaps", async () => {
  const name = unique("作业 a&b=c/");
  const first = await withOptions(sseClient, alice, { session_name: name });
  const { session } = await first.echo(ANY, 0);
  const clients = [
    first,
    await withOptions(streamableClient, alice, { session_name: name }),
    await withOptions(modernClient, alice, { session_name: name }),
  ];
  const replies = await Promise.all(wire.upTo(60).map((n) => clients[n % 3].echo(ANY, n)));
  const log = await wire.logOf(alice, session);
  expect(log.map(({ seq }) => seq)).toEqual(wire.upTo(61));
  expect(replies.map(({ seq }) => log[seq - 1].payload)).toEqual(wire.upTo(60));
  expect(await detailsOf(session)).toMatchObject({ name, transport: "sse", user: "alice" });
  // The id that the first release gave this name.
  expect((await (await modernClient(alice)).echo(ANY, 0, { [NAME]: name })).session).toBe(session);

  await eventually(() => listedIds(olga, `name=${encodeURIComponent(name)}`)).toEqual([session]);
  expect(await listedIds(olga, "transport=sse")).toContain(session);
  for (const { id } of clients) expect(await listedIds(olga)).not.toContain(id);
  await first.close();
});

test("two users with one name never meet, nor does an RPC caller who says that it is one", async () => {
  const query = { session_name: unique("job") };
  const replies = [];
  for (const [connect, who] of [
    [streamableClient, alice],
    [streamableClient, bob],
    [rpcClient, alice],
  ]) {
    replies.push(await (await withOptions(connect, who, query)).echo(ANY, 1));
  }
  const [hers, his, bound] = replies.map(({ session }) => session);
  expect([new Set([hers, his, bound]).size, replies.map(({ seq }) => seq)]).toEqual([3, [1, 1, 1]]);
  await eventually(() => listedIds(olga, `name=${query.session_name}`)).toHaveLength(3);
  expect(await listedIds(alice, `name=${query.session_name}`)).toEqual([hers]);
  for (const other of [his, bound]) {
    expect((await wire.request(alice, `/api/sessions/${other}`)).status).toBe(404);
  }
});

describe.each(HTTP)("%s", (_, connect) => {
  test("_meta beats the header, which beats the URL, which beats the argument", async () => {
    const [inMeta, inHeader, inUrl, inArgument] = wire.upTo(4).map(() => unique("job"));
    const query = { naming: "model", session_name: inUrl };
    const headers = { "Echo-Session-Name": inHeader };
    const clients = [
      await withOptions(connect, alice, query, { headers }),
      await withOptions(connect, alice, query),
      await withOptions(connect, alice, { naming: "model" }),
    ];
    const replies = [await named(clients[0], inArgument, { [NAME]: inMeta })];
    for (const client of clients) replies.push(await named(client, inArgument));
    const names = await Promise.all(replies.map(async (r) => (await detailsOf(r.session)).name));
    expect(names).toEqual([inMeta, inHeader, inUrl, inArgument]);
    for (const client of clients) await client.close();
  });

  test("a name is refused past the limit on new sessions, and an old one goes on", async () => {
    const client = await withOptions(connect, alice, { naming: "model" });
    const old = unique("job");
    await named(client, old);
    const limit = vi.spyOn(env.SESSION_LIMIT, "limit").mockResolvedValue({ success: false });
    const [refused, taken] = [await named(client, unique("job")), await named(client, old)];
    limit.mockRestore();
    expect([refused.error.code, taken.seq]).toEqual(["LIMIT_EXCEEDED", 2]);
    await client.close();
  });
});

describe.each(TRANSPORTS)("%s", (transport, connect) => {
  test("with naming=model the tools list the argument, and no name is the usual session", async () => {
    const client = await withOptions(connect, alice, { naming: "model", schemas: STAGE });
    const { tools } = (await client.ask("tools/list")).result;
    const listing = tools.filter(({ inputSchema }) => inputSchema.properties.session_name);
    expect(listing.map(({ name }) => name)).toEqual(["echo", "echo_zenlix_agent_stage_v1"]);
    expect(listing.flatMap(({ inputSchema }) => inputSchema.required)).not.toContain(
      "session_name",
    );

    const unnamed = [];
    for (const none of [undefined, null, ""]) unnamed.push((await named(client, none)).session);
    expect(new Set(unnamed).size).toBe(1);
    for (const bad of [7, {}, "n".repeat(257)]) {
      expect((await named(client, bad)).error.message).toContain("session_name must be a string");
    }
    const session_name = unique("job");
    const text = JSON.stringify({ payload: { stage: "a" }, session_name });
    const { session } = await client.call("echo_zenlix_agent_stage_v1", text);
    expect(await detailsOf(session)).toMatchObject({ name: session_name, transport });
    await client.close();
  });

  test("without it, the argument means nothing, as in the first release", async () => {
    const client = await connect(alice);
    expect((await named(client, "mine")).session).toBe((await client.echo(ANY, 2)).session);
    await client.close();
  });

  test("keys, rejections and the latest messages follow the message to its session", async () => {
    const query = { session_name: unique("job") };
    const [one, two] = [
      await withOptions(connect, alice, query),
      await withOptions(connect, alice, query),
    ];
    const key = { "echo-mcp/idempotency-key": "k" };
    const { session } = await one.echo(ANY, "once", key);
    await evict(objectOf(session));
    expect(await two.echo(ANY, "once", key)).toMatchObject({ session, seq: 1 });
    await one.echo(STAGE, {});
    await two.call("echo", "{}");
    await two.echo(ANY, 1, { [NAME]: 7 });
    expect(await detailsOf(session)).toMatchObject({ message_count: 1, rejection_count: 3 });
    const { result } = await two.ask("resources/read", { uri: "echo://messages/latest" });
    expect(JSON.parse(result.contents[0].text).messages).toMatchObject([{ payload: "once" }]);
    await Promise.all([one.close(), two.close()]);
  });

  test("a model reads back the session that it names", async () => {
    const client = await withOptions(connect, alice, { naming: "model" });
    const [early, late] = [unique("a job"), unique("job")];
    for (const name of [early, early, late]) await named(client, name);
    const count = async (uri) =>
      JSON.parse((await client.ask("resources/read", { uri })).result.contents[0].text).messages
        .length;
    expect(await count(`echo://messages/latest?session_name=${encodeURIComponent(early)}`)).toBe(2);
    expect(await count("echo://messages/latest?session_name=never")).toBe(0);
    // A connection remembers where its last message went; 2026-07-28 has none.
    if (client.id) await evict(objectOf(client.id));
    if (transport !== "stateless-http") expect(await count("echo://messages/latest")).toBe(1);
    await client.close();
  });
});

test("a named session outlives an MCP DELETE", async () => {
  const query = { session_name: unique("job") };
  const client = await withOptions(streamableClient, alice, query);
  const { session } = await client.echo(ANY, 1);
  const headers = { "Mcp-Session-Id": client.id };
  expect((await wire.request(alice, "/mcp", { method: "DELETE", headers })).status).toBe(204);
  expect((await (await withOptions(streamableClient, alice, query)).echo(ANY, 2)).seq).toBe(2);
  expect((await detailsOf(session)).ended_at).toBeNull();
});

test("the instructions speak of names and typed tools only where there are some", async () => {
  const stateful = async (query) => (await streamableClient(alice, { query })).instructions;
  const stateless = async (query) =>
    (await (await modernClient(alice, { query })).ask("server/discover")).result.instructions;
  for (const instructions of [stateful, stateless]) {
    expect(await instructions("")).not.toMatch(/session_name|echo_/);
    expect(await instructions("naming=model")).toContain("one session_name for each task");
    expect(await instructions("tools=typed")).toContain("echo_ tool");
  }
});

test.each([
  ["session_name=", "session_name"],
  [`session_name=${"n".repeat(257)}`, "session_name"],
  ["session_name=a&session_name=b", "session_name"],
  ["naming=agent", "naming"],
  ["tools=Typed", "tools"],
  ["tools=typed&schemas=", "schemas"],
  [`tools=typed&schemas=${STAGE},nope`, "schemas"],
  [`schemas=${ANY}`, "schemas"],
])("?%s gets 400 and the name %s on every route", async (query, option) => {
  for (const response of [
    await wire.post(alice, `/mcp?${query}`, wire.initializeText()),
    await wire.post(alice, `/mcp?${query}`, ...wire.modernRequest("tools/list")),
    await wire.request(alice, `/sse?${query}`),
    await wire.post(alice, `/sse/message?${query}`, wire.initializeText()),
  ]) {
    expect(response.status).toBe(400);
    expect((await response.json()).error.message).toContain(`option ${option} `);
  }
});

test.each(HTTP)(
  "on %s, schemas chooses the typed tools, and other parameters are ignored",
  async (_, connect) => {
    const query = "tools=typed&schemas=count-v1,%20note/text+v1&utm_source=x";
    const client = await connect(alice, { query });
    const names = (await client.ask("tools/list")).result.tools.map(({ name }) => name);
    expect(names.slice(3).sort()).toEqual(["echo_count_v1", "echo_note_text_v1"]);
    expect((await client.echo(STAGE, { stage: "a" })).body.ok).toBe(true);
    const { error } = await client.ask("tools/call", { name: "echo_zenlix_agent_stage_v1" }, "{}");
    expect(error.code).toBe(-32602);
    await client.close();
  },
);
