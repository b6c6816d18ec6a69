// The server's side of the view. The page itself is tested in test/browser/view.
import { afterEach, describe, expect, test, vi } from "vitest";
import { VERSION } from "../../src/echo/version.ts";
import { PROPS } from "../../src/mcp/meta.ts";
import {
  getJson,
  initializeText,
  post,
  postJson,
  request,
  rpcText,
  upTo,
} from "../support/wire.js";
import { modernClient, rpcClient, sseClient, streamableClient } from "./support/clients.js";
import { ANY, alice, bob, erase, olga, STAGE, unique } from "./support/front-door.js";
import { rowsWritten } from "./support/meter.js";
import { evict, objectOf, tablesOf, wakeAt } from "./support/objects.js";
import { failCalls } from "./support/outage.js";
import { MINUTE } from "./support/time.js";

const VIEW = "ui://echo/session";
const THREE = ["list_schemas", "get_schema", "echo"];
const declaring = (mimeTypes) => ({ extensions: { "io.modelcontextprotocol/ui": { mimeTypes } } });
const APPS = declaring(["text/html;profile=mcp-app"]);
const NAMING = { query: "view=live&naming=model", capabilities: APPS, name: null };

const OVER_HTTP = [
  ["streamable-http", streamableClient],
  ["sse", sseClient],
  ["stateless-http", modernClient],
];

const toolsOf = async (client) => (await client.ask("tools/list")).result.tools;
const namesOf = async (client) => (await toolsOf(client)).map(({ name }) => name);
const urisOf = async (client) =>
  (await client.ask("resources/list")).result.resources.map(({ uri }) => uri);
const show = async (client, args = {}, meta = undefined) =>
  (await client.call("show_session", JSON.stringify(args), meta)).body;
const echo = (client, session_name, payload = 1, meta = undefined) =>
  client.call("echo", JSON.stringify({ schema_id: ANY, payload, session_name }), meta);
const read = async (client, { session, created_at }, query) =>
  (await client.call("read_session", JSON.stringify({ session, created_at, ...query }))).body;
const seqsIn = ({ log }) => log.messages.map(({ seq }) => seq);

afterEach(() => vi.useRealTimers());

// These come first, while no other session has an alarm that would write.
test.each(OVER_HTTP)("on %s, reading writes no row, awake or asleep", async (_, connect) => {
  const client = await connect(alice, NAMING);
  const [session_name, empty] = [unique("task"), unique("empty")];
  const logs = [await show(client, { session_name }), await show(client, { session_name: empty })];
  await echo(client, session_name);
  logs.push({ ...logs[0], created_at: new Date(0).toISOString() });
  // Long enough that a request would be noted as a use of the connection.
  for (const { session } of logs) await wakeAt(Date.now() + 10 * MINUTE, session);
  const writes = await rowsWritten(async () => {
    for (const shown of logs) await read(client, shown);
    await evict(objectOf(logs[0].session));
    for (const shown of logs) await read(client, shown);
  });
  expect(writes).toEqual([]);
  if (client.id) expect(await rowsWritten(() => client.ask("ping"))).toHaveLength(1);
  await client.close();
});

describe.each(OVER_HTTP)("on %s", (transport, connect) => {
  test("the view is declared and listed to any host that asks for it", async () => {
    const both = ["show_session", "read_session"];
    const cases = [
      [{ capabilities: APPS }, []],
      [{ query: "view=live" }, both],
      [{ query: "view=live", capabilities: declaring(["image/png"]) }, both],
      [{ query: "view=live", capabilities: APPS }, both],
    ];
    for (const [options, added] of cases) {
      const client = await connect(alice, options);
      if (client.id && transport !== "sse") await evict(objectOf(client.id));
      expect(await namesOf(client)).toEqual([...THREE, ...added]);
      expect((await urisOf(client)).includes(`${VIEW}/${VERSION}`)).toBe(added === both);
      const { params } = JSON.parse(initializeText(options.capabilities));
      const { result } = await (transport === "stateless-http"
        ? client.ask("server/discover")
        : client.ask("initialize", params));
      expect(result.capabilities.extensions).toEqual(added === both ? APPS.extensions : undefined);
      if (added === both) {
        expect((await show(client)).note.includes("url")).toBe(options.capabilities !== APPS);
      } else {
        for (const name of ["show_session", "read_session"]) {
          expect((await client.ask("tools/call", { name })).error.message).toContain(
            "Unknown tool",
          );
        }
        expect((await client.ask("resources/read", { uri: VIEW })).error.message).toContain(
          "no such",
        );
      }
      await client.close();
    }
  });

  test("show_session gives the session that an echo then goes to", async () => {
    const [name, fixed] = [unique("task"), unique("fixed")];
    const cases = [
      ["naming=model", name],
      ["naming=model", ""],
      ["", name],
      [`naming=model&session_name=${fixed}`, name],
      ["naming=model", name, { "echo-mcp/session-name": unique("meta") }],
    ];
    const sessions = [];
    for (const [query, session_name, meta] of cases) {
      const clientInfo = { name: unique("host"), version: "1" };
      const client = await connect(alice, { query: `view=live&${query}`, name: null, clientInfo });
      const shown = await show(client, { session_name }, meta);
      expect(shown.url).toBe(`http://localhost/console/sessions/${shown.session}`);
      expect(await getJson(alice, `/api/sessions/${shown.session}`)).toMatchObject({
        created_at: shown.created_at,
        transport,
      });
      expect((await read(client, shown)).log).toMatchObject({ message_count: 0, messages: [] });
      expect((await echo(client, session_name, 1, meta)).session).toBe(shown.session);
      expect(seqsIn(await read(client, shown))).toEqual([1]);
      expect(await show(client, { session_name }, meta)).toEqual(shown);
      sessions.push(shown.session);
      await client.close();
    }
    expect(new Set(sessions).size).toBe(cases.length);
  });

  test("a log is read by its user from any connection, and by no one else", async () => {
    const first = await connect(alice, NAMING);
    for (const session_name of [unique("task"), undefined]) {
      const shown = await show(first, { session_name });
      await echo(first, session_name);
      for (const who of [alice, bob, olga]) {
        const later = await connect(who, NAMING);
        const { log } = await read(later, shown);
        expect(log === null).toBe(who !== alice);
        await later.close();
      }
    }
    await first.close();
  });

  test("one error of the platform is hidden, and a lasting one is not taken for a lost log", async () => {
    const client = await connect(alice, NAMING);
    const session_name = unique("task");
    await echo(client, session_name);
    const shown = await show(client, { session_name });
    for (const failing of ["summary", "messages"]) {
      const only = (method) => method === failing;
      const once = failCalls("ECHO", { only });
      expect([seqsIn(await read(client, shown)), once.failed]).toEqual([[1], [failing]]);
      once.stop();
      const lasting = failCalls("ECHO", { only, times: Infinity });
      expect((await read(client, shown)).error.code).toBe("INTERNAL_ERROR");
      lasting.stop();
    }
    await client.close();
  });

  test("a deployment without the page says so in the server's log", async () => {
    const client = await connect(alice, NAMING);
    const { error } = await client.ask("resources/read", { uri: VIEW });
    expect(error).toMatchObject({ code: -32603, message: expect.stringContaining("reference") });
    await client.close();
  });
});

test("what a model is shown with the view", async () => {
  const client = await streamableClient(alice, NAMING);
  const tools = await toolsOf(client);
  expect(await toolsOf(await modernClient(alice, NAMING))).toEqual(tools);
  const without = await toolsOf(await streamableClient(alice, { query: "naming=model" }));
  expect(tools.slice(0, 3)).toEqual(without);
  const lines = tools.slice(3).map((tool) =>
    Object.entries(tool)
      .map(([field, value]) => `${field}: ${JSON.stringify(value)}`)
      .join("\n"),
  );
  await expect(
    `${[client.instructions, ...lines].join("\n\n").replaceAll(VERSION, "VERSION")}\n`,
  ).toMatchFileSnapshot("__snapshots__/shown/naming-view.txt");
  const [firstLine] = client.instructions.split("\n");
  expect([firstLine.includes("show_session"), firstLine.length <= 512]).toEqual([true, true]);
});

test("a view's calls need no session's id", async () => {
  const shown = await show(await modernClient(alice, NAMING), { session_name: unique("task") });
  const call = (name, args, path = "/mcp?view=live", who = alice) =>
    post(who, path, rpcText(1, "tools/call", JSON.stringify({ name, arguments: args })));
  const bodyOf = async (...args) => (await (await call(...args)).json()).result.structuredContent;
  expect((await bodyOf("read_session", shown)).log.message_count).toBe(0);
  expect((await bodyOf("read_session", shown, undefined, bob)).log).toBeNull();
  expect((await bodyOf("get_schema", { schema_id: STAGE })).schema.type).toBe("object");
  expect((await call("echo", { schema_id: ANY, payload: 1 })).status).toBe(400);
  expect((await call("read_session", shown, "/mcp")).status).toBe(400);
});

test("no result is over 150,000 characters, and a large message comes whole in parts", async () => {
  const client = await modernClient(alice, { query: "view=live" });
  const shown = await show(client);
  async function pageOf(query) {
    const args = { ...shown, offset: 0, ...query };
    const { result } = await client.ask("tools/call", { name: "read_session", arguments: args });
    expect(JSON.stringify(result).length).toBeLessThan(150_000);
    return result.structuredContent.log;
  }
  for (const _ of upTo(12)) await client.echo(ANY, '"'.repeat(2000));
  expect(await pageOf({})).toMatchObject({ more: true, schema_ids: [ANY] });
  for (const payload of ['"'.repeat(100_000), "😀".repeat(100_000)]) {
    await client.echo(ANY, payload);
    const parts = [];
    for (let offset = 0; offset !== undefined; ) {
      const [message] = (await pageOf({ offset })).messages;
      parts.push(message.payload_text.toWellFormed());
      offset = message.next_offset;
    }
    expect(parts.join("")).toBe(JSON.stringify(payload));
  }
});

test("a view goes on after its SSE client has reconnected with no initialize", async () => {
  const shown = await show(await modernClient(alice, NAMING), { session_name: unique("task") });
  const client = await sseClient(alice, { ...NAMING, initialize: false });
  expect((await read(client, shown)).log.message_count).toBe(0);
  await client.close();
});

test("an RPC caller, which has no person, gets no view", async () => {
  const props = { user: "alice", [PROPS.options]: "view=live" };
  expect(await namesOf(await rpcClient(alice, { props }))).toEqual(THREE);
});

test("a page is the end of its range, bounded in number and in bytes, and exact", async () => {
  const client = await modernClient(alice, { query: "view=live" });
  const shown = await show(client);
  for (const n of upTo(102)) await client.echo(n % 2 ? STAGE : ANY, { stage: `${n}` });
  const latest = await read(client, shown);
  expect([seqsIn(latest), latest.log.more]).toEqual([upTo(102).slice(2), true]);
  const some = await read(client, shown, { after: 1, before: 9, schema_id: STAGE, limit: 3 });
  expect([seqsIn(some), some.log.more]).toEqual([[3, 5, 7], false]);

  const exact = '{"2":9007199254740993,"1":1e400}';
  await client.echo(ANY, "x".repeat(1_000_000));
  await client.call("echo", `{"schema_id":"${ANY}","payload":${exact}}`);
  expect((await read(client, shown)).log.messages).toMatchObject([{ payload_text: exact }]);
  expect(seqsIn(await read(client, shown, { before: 104 }))).toEqual([103]);

  await postJson(alice, `/api/sessions/${shown.session}/end`);
  const ended = { ended: true, messages: [], more: false };
  expect((await read(client, shown, { after: 104 })).log).toMatchObject(ended);
});

test("an erased log is gone, also once its name has a new one, and asking stores nothing", async () => {
  const client = await modernClient(alice, { query: "view=live" });
  const shown = await show(client);
  await erase(olga, shown.session);
  await expect
    .poll(() => tablesOf(shown.session).catch(() => null), { timeout: 20_000 })
    .toEqual([]);
  expect(await read(client, shown)).toEqual({ ok: true, log: null });
  expect(await tablesOf(shown.session)).toEqual([]);
  expect((await client.echo(ANY, 1)).session).toBe(shown.session);
  expect((await read(client, shown)).log).toBeNull();
  expect((await read(client, { ...shown, session: "nonsense" })).log).toBeNull();
});

test("bad input is named", async () => {
  const response = await request(alice, "/sse?view=yes");
  expect([response.status, await response.text()]).toEqual([
    400,
    expect.stringContaining("view must be live"),
  ]);
  const client = await modernClient(alice, NAMING);
  expect((await show(client, { session_name: 5 })).error.message).toContain("session_name");
  const shown = await show(client);
  const faults = {
    session: 1,
    created_at: "x",
    after: -1,
    before: "2",
    schema_id: 1,
    limit: 1001,
    offset: -1,
  };
  for (const [name, value] of Object.entries(faults)) {
    expect((await read(client, shown, { [name]: value })).error).toMatchObject({
      code: "INVALID_REQUEST",
      message: expect.stringContaining(name),
    });
  }
});
