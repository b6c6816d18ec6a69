import { runDurableObjectAlarm } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { expect, test, vi } from "vitest";
import { echoSession } from "../../src/rpc.ts";
import { getJson, logOf, postJson, request, upTo } from "../support/wire.js";
import { modernClient, rpcClient, streamableClient, TRANSPORTS } from "./support/clients.js";
import { ANY, alice, bob, listedIds, olga, STAGE, unique } from "./support/front-door.js";
import { directoryObject, evict, objectOf, sqlIn, tablesOf } from "./support/objects.js";
import { savedLog, send } from "./support/saved-logs.js";
import { DAY, eventually } from "./support/time.js";

const pathOf = (user) => `/api/users/${encodeURIComponent(user)}`;
const eraseUser = (who, user) => request(who, `${pathOf(user)}/sessions`, { method: "DELETE" });
const statusOf = async (id) => (await request(olga, `/api/sessions/${id}`)).status;
const finished = (user) =>
  eventually(async () => (await getJson(olga, pathOf(user))).erasing).toBe(0);

test("an operator erases every log of one user, and nothing that comes later", async () => {
  const clients = await Promise.all(TRANSPORTS.map(([, connect]) => connect(alice)));
  const ids = [(await postJson(alice, "/api/sessions", { name: unique("job") })).id];
  for (const client of clients) ids.push((await client.echo(ANY, 1)).session);
  await clients[0].echo(STAGE, 0);
  await postJson(alice, `/api/sessions/${ids[1]}/end`);
  const idle = await streamableClient(alice);
  const { session: bobs } = await (await streamableClient(bob)).echo(ANY, 1);
  await eventually(() => getJson(olga, pathOf("alice"))).toEqual({
    user: "alice",
    sessions: 5,
    erasing: 0,
  });

  for (const refused of [await eraseUser(alice, "alice"), await request(alice, pathOf("alice"))]) {
    expect(refused.status).toBe(403);
  }
  const logged = vi.spyOn(console, "info").mockImplementation(() => {});
  const response = await eraseUser(olga, "alice");
  expect([response.status, (await response.json()).erasing]).toEqual([202, 5]);
  expect(logged.mock.calls.map(([line]) => JSON.parse(line))).toContainEqual(
    expect.objectContaining({ event: "user_erased", user: "alice", sessions: 5, by: "olga" }),
  );
  await scheduler.wait(3);
  await idle.echo(ANY, "after");
  await finished("alice");
  expect(await Promise.all(ids.map(statusOf))).toEqual(Array(5).fill(404));
  expect((await getJson(olga, "/api/faults?user=alice")).faults).toEqual([]);

  const again = await clients[2].echo(ANY, "after");
  await eventually(() => listedIds(olga, "user=alice")).toEqual([again.session, idle.id]);
  await finished("alice");
  expect([again.seq, await statusOf(again.session), await statusOf(bobs)]).toEqual([1, 200, 200]);

  await (await request(olga, `/api/sessions/${bobs}/export`)).text();
  expect(JSON.parse(logged.mock.lastCall[0])).toMatchObject({
    event: "session_exported",
    session: bobs,
    by: "olga",
  });
  logged.mockRestore();
  await clients[1].close().catch(() => {});
});

test("it covers a log that the directory had not heard of yet", async () => {
  await listedIds(olga);
  await sqlIn(directoryObject(), "ALTER TABLE removed RENAME TO away");
  const { session } = await (await modernClient(bob)).echo(ANY, 1);
  await evict(objectOf(session));
  await sqlIn(directoryObject(), "ALTER TABLE away RENAME TO removed");
  expect(await listedIds(olga)).not.toContain(session);
  await eraseUser(olga, "bob");
  await eventually(() => statusOf(session)).toBe(404);
  await eventually(() => listedIds(olga, "user=bob")).toEqual([]);
});

test("a session that cannot answer holds up no other, and is tried until it does", async () => {
  const user = `${unique("user")} /%?é`;
  const ids = [];
  for (const n of upTo(3)) {
    ids.push((await echoSession(env.ECHO, { user, name: `${n}` }).emit(ANY, n)).session);
  }
  await sqlIn(objectOf(ids[0]), "INSERT INTO format VALUES (99)");
  await evict(objectOf(ids[0]));
  await eraseUser(olga, user);
  await eventually(() => getJson(olga, pathOf(user))).toEqual({ user, sessions: 1, erasing: 1 });
  await sqlIn(objectOf(ids[0]), "DELETE FROM format WHERE version = 99");
  await finished(user);
  expect(await Promise.all(ids.map(statusOf))).toEqual([404, 404, 404]);
});

test("an RPC caller goes on in an empty log", async () => {
  const user = unique("user");
  const client = await rpcClient(alice, { props: { user } });
  const { session } = await client.echo(ANY, "before");
  await eraseUser(olga, user);
  await eventually(() => statusOf(session)).toBe(404);
  await client.echo(ANY, "after");
  await eventually(() => listedIds(olga, `user=${user}`)).toEqual([session]);
  await finished(user);
  expect(await logOf(olga, session)).toMatchObject([{ seq: 1, user, payload: "after" }]);
});

test("a week later the directory has forgotten the user", async () => {
  const user = unique("user");
  await eraseUser(olga, user);
  const names = () => sqlIn(directoryObject(), "SELECT user FROM erased_users");
  expect(await names()).toContainEqual({ user });
  vi.setSystemTime(Date.now() + 7 * DAY + 1000);
  await eventually(() => runDurableObjectAlarm(directoryObject()).then(names)).toEqual([]);
  vi.useRealTimers();
});

test("erasing a user reaches an import that was left unfinished, and no one else's", async () => {
  const log = savedLog(4);
  expect(await send(log, 1, 2)).toEqual({ status: "incomplete", held: 2 });
  expect(await directoryObject().users()).toContain("alice");
  const erase = async (user) =>
    (await request(olga, `/api/users/${user}/sessions`, { method: "DELETE" })).json();
  await erase("bob");
  expect(await tablesOf(log.id)).toContain("staged_messages");
  expect((await erase("alice")).erasing).toBeGreaterThan(0);
  await eventually(() => tablesOf(log.id)).toEqual([]);
  await eventually(async () => (await getJson(olga, "/api/users/alice")).erasing).toBe(0);
});

test("the directory names each user once, in order, by prefix", async () => {
  const start = unique("u");
  for (const user of ["b", "a", "b", "é", "c"]) {
    await echoSession(env.ECHO, { user: start + user, name: unique("job") }).open();
  }
  const users = (...query) => directoryObject().users(...query);
  await eventually(() => users(start)).toEqual(["a", "b", "c", "é"].map((one) => start + one));
  expect([await users(`${start}b`), await users(start, 1)]).toEqual([[`${start}b`], [`${start}a`]]);
});
