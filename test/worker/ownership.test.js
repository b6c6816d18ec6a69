// Checks of whose log it is that an ordinary request never reaches, or that stand behind another.
import { env } from "cloudflare:workers";
import { describe, expect, test } from "vitest";
import { newAddress } from "../../src/platform/address.ts";
import { getJson, logOf, post, postJson, request, rpcText } from "../support/wire.js";
import { modernClient, rpcClient, streamableClient } from "./support/clients.js";
import { ANY, alice, bob, erase, listedIds, olga, unique } from "./support/front-door.js";
import { objectOf } from "./support/objects.js";
import { failCalls } from "./support/outage.js";
import { exported, iso, save, savedLog, send, textOf } from "./support/saved-logs.js";
import { eventually } from "./support/time.js";

const conflict = (text) => ({ status: "conflict", reason: expect.stringContaining(text) });

/** The saved log, as if all of it were this user's. */
const asOf = (user, { session, lines }) => ({
  session: { ...session, user },
  lines: lines.map((line) => JSON.stringify({ ...JSON.parse(line), user })),
});

/** A saved log of a connection, whose id says nothing of its user. */
function savedConnection(id, count) {
  const { session, lines } = savedLog(count);
  return { session: { ...session, id, name: null, transport: "streamable-http" }, lines };
}

async function logOfAlice() {
  const name = unique("job");
  const client = await modernClient(alice, { name });
  return { name, client, id: (await client.echo(ANY, 1)).session };
}

describe("an import", () => {
  test("does not take the place of another user's open connection", async () => {
    const client = await streamableClient(alice);
    const bobs = asOf("bob", savedConnection(client.id, 2));
    expect(await send(bobs)).toEqual(conflict("Another user's open connection"));
    expect(await client.echo(ANY, 1)).toMatchObject({ session: client.id, seq: 1 });
  });

  test("does not pass for a copy of another user's log", async () => {
    const { session } = await (await streamableClient(alice)).echo(ANY, 1);
    const saved = await save(session);
    expect(await send(asOf("bob", saved))).toEqual(conflict("is another user's"));
    expect(await save(session)).toEqual(saved);
  });

  test("does not go on from the parts of another user's copy", async () => {
    const { id } = newAddress("streamable-http");
    const alices = savedConnection(id, 3);
    const bobs = asOf("bob", alices);
    await send(alices, 1, 2);
    expect(await send(bobs, 3, 3)).toEqual({ status: "incomplete", held: 0 });
    await send(bobs);
    expect(await exported(id)).toBe(textOf(bobs));
  });

  test("of a shared RPC session has one user before it was shared", async () => {
    const name = unique("server");
    const first = await rpcClient(alice, { name });
    for (const n of [1, 2]) await first.echo(ANY, n);
    const second = await rpcClient(alice, { name, props: { user: "bob" } });
    const saved = await save((await second.echo(ANY, 3)).session);
    await erase(olga, saved.session.id);
    const lines = saved.lines.with(1, asOf("bob", saved).lines[1]);
    expect((await send({ ...saved, lines })).error.message).toContain("Message 2 has another user");
  });
});

describe("a session's object, whatever its caller has checked,", () => {
  test("lets no one else echo in it, label it, reopen it or read its latest messages", async () => {
    const { id } = await logOfAlice();
    await postJson(alice, `/api/sessions/${id}/end`);
    const before = await save(id);
    const object = objectOf(id);
    const echo = { schemaId: ANY, source: "2" };
    for (const user of ["bob", "olga"]) {
      expect(await object.echo(user, echo)).toBeUndefined();
      expect(await object.submitMessage(user, echo)).toBeUndefined();
      expect(await object.arrangeJob(user, { labels: { pr: "1" } })).toBeUndefined();
      expect(await object.reopen(user)).toBeUndefined();
      expect(await object.latestMessages(user)).toBeUndefined();
    }
    expect(await save(id)).toEqual(before);
  });

  test("lets no agent erase or import, not even its owner", async () => {
    const { id } = await logOfAlice();
    const [object, owner] = [objectOf(id), { user: "alice", role: "agent" }];
    const part = { session: await object.summary(owner), messages: [], mark: "m" };
    expect(await object.importPart(owner, part)).toBeUndefined();
    expect(await object.erase(owner)).toBeUndefined();
    expect(await logOf(alice, id)).toHaveLength(1);
  });

  test("drops an unfinished import only for an operator, and only if it is that user's", async () => {
    const log = savedLog(2);
    await send(log, 1, 1);
    await objectOf(log.id).dropImport({ user: "alice", role: "agent" }, "alice");
    await objectOf(log.id).dropImport({ user: "olga", role: "operator" }, "bob");
    expect(await send(log, 2, 2)).toEqual({ status: "imported" });
  });

  test("spares a later log when it is told to erase an earlier one", async () => {
    const { id } = await logOfAlice();
    const { created_at } = await getJson(alice, `/api/sessions/${id}`);
    await objectOf(id).erase({ user: "olga", role: "operator" }, Date.parse(created_at) - 1);
    expect(await logOf(alice, id)).toHaveLength(1);
  });

  test("takes no RPC caller if it is an HTTP client's", async () => {
    const { id } = await logOfAlice();
    await objectOf(id).__unsafe_ensureInitialized({ user: "bob" });
    const ping = async () => objectOf(id).handleMcpMessage(JSON.parse(rpcText(1, "ping")));
    await expect(ping()).rejects.toThrow("not an RPC connection");
    expect((await getJson(olga, `/api/sessions/${id}`)).user).toBe("alice");
  });

  test("opens one socket for a ticket, and none once the log is erased", async () => {
    const { id, client } = await logOfAlice();
    const ticket = () => objectOf(id).tailTicket({ user: "alice", role: "agent" }, 0);
    async function statusWith(given) {
      const headers = { Upgrade: "websocket", "Echo-Ticket": given };
      const { status, webSocket } = await objectOf(id).fetch("http://localhost/", { headers });
      webSocket?.accept();
      webSocket?.close();
      return status;
    }
    const [used, kept] = [await ticket(), await ticket()];
    expect([await statusWith(used), await statusWith(used)]).toEqual([101, 404]);
    await erase(olga, id);
    await client.echo(ANY, "later");
    expect(await statusWith(kept)).toBe(404);
  });
});

test("a view of a connection's own session reads only the log that it was opened on", async () => {
  const client = await streamableClient(alice, { query: "view=live" });
  const { session, created_at } = (await client.call("show_session", "{}")).body;
  const read = async (time) =>
    (await client.call("read_session", JSON.stringify({ session, created_at: time }))).body.log;
  expect(await read(created_at)).toMatchObject({ message_count: 0 });
  expect(await read(iso(Date.parse(created_at) - 1))).toBeNull();
});

test("a reader who has a message that the log lacks is told that it is another log", async () => {
  const { id } = await logOfAlice();
  const [{ time }] = await logOf(alice, id);
  const statusAfter = async (seen) =>
    (await request(alice, `/api/sessions/${id}/messages?after=1&after_time=${seen}`)).status;
  expect([await statusAfter(time), await statusAfter(iso(0))]).toEqual([200, 404]);
});

test("an MCP DELETE that is tried again still ends no one else's session", async () => {
  const client = await streamableClient(alice);
  for (const who of [bob, olga]) {
    const { failed, stop } = failCalls("ECHO");
    const init = { method: "DELETE", headers: { "Mcp-Session-Id": client.id } };
    expect([(await request(who, "/mcp", init)).status, failed.length]).toEqual([404, 1]);
    stop();
  }
  expect((await client.echo(ANY, 1)).seq).toBe(1);
});

test("two users with one client each have their own daily session", async () => {
  const options = { name: null, clientInfo: { name: unique("host"), version: "1" } };
  for (const who of [alice, bob]) {
    expect((await (await modernClient(who, options)).echo(ANY, 1)).seq).toBe(1);
  }
});

test("a named session is no connection, even for its owner", async () => {
  const headers = { "Mcp-Session-Id": (await logOfAlice()).id };
  expect((await post(alice, "/mcp", rpcText(1, "ping"), headers)).status).toBe(404);
});

test("an agent is not told how many sessions of others there are, or are behind", async () => {
  const directory = env.DIRECTORY.getByName(unique("directory"));
  const { id } = await logOfAlice();
  await eventually(() => listedIds(alice)).toContain(id);
  const [summary, report] = await objectOf(id).report();
  await directory.put(summary, { ...report, settled: true });
  // No object has this id, so it is never heard from, and its entry stays behind.
  const overdue = { ...summary, id: newAddress("sse").id, last_activity_at: 1 };
  await directory.put(overdue, report);
  failCalls("ECHO", { times: Infinity, flags: { overloaded: true } });
  async function countsOf(user) {
    const viewer = { user, role: "agent" };
    const { scope } = await directory.planSearch(viewer, {}, { limit: 9 });
    // A later page's scope comes from its cursor, which anyone can write.
    const later = await directory.planSearch(viewer, {}, { limit: 9, scope: { oldest: 0 } });
    return [scope.total, later.sessions.length, (await directory.faults(viewer, {})).uncounted];
  }
  expect(await countsOf("bob")).toEqual([0, 0, 0]);
  expect(await countsOf("alice")).toEqual([2, 2, 1]);
});
