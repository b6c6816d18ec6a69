import { runDurableObjectAlarm, runInDurableObject } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { afterEach, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { namedAddress } from "../../src/platform/address.ts";
import { settingsOf } from "../../src/platform/settings.ts";
import { getJson, request, upTo } from "../support/wire.js";
import { modernClient, streamableClient } from "./support/clients.js";
import { ANY, alice, bob, listedIds, olga, STAGE, unique } from "./support/front-door.js";
import { alarmOf, directoryObject, evict, objectOf, sqlIn, wakeAt } from "./support/objects.js";
import { aroundCalls } from "./support/outage.js";
import { DAY, eventually, MINUTE } from "./support/time.js";

/** More than one batch of the directory's calls. */
const CROWD = 210;

const nameOf = (n) => `crowd/${n}`;
const crowd = upTo(CROWD).map((n) => namedAddress("bob", nameOf(n), "stateless-http").id);

// Straight to the objects, since the front door lets a user open only so many a minute.
beforeAll(async () => {
  for (const [index, id] of crowd.entries()) {
    const stub = objectOf(id);
    await stub.open({ user: "bob", name: nameOf(index + 1) });
    for (const schemaId of [ANY, ANY, STAGE]) await stub.echo("bob", { schemaId, source: "{}" });
  }
});
afterEach(() => vi.useRealTimers());

async function allPages(who, query, between = () => {}) {
  const sessions = [];
  for (let cursor = ""; cursor !== null; await between(sessions)) {
    const page = await getJson(who, `/api/sessions?${query}&cursor=${cursor}`);
    sessions.push(...page.sessions);
    cursor = page.next_cursor;
  }
  return sessions;
}

test("hundreds of sessions are all listed and counted, by a directory that has slept", async () => {
  const counts = async () => {
    await evict(directoryObject());
    return getJson(bob, "/api/faults");
  };
  await eventually(counts).toMatchObject({
    uncounted: 0,
    faults: [{ path: "/stage", count: CROWD, sessions: CROWD }],
    schemas: [{ refused: CROWD }, { accepted: 2 * CROWD }],
  });
  const listed = await allPages(bob, "limit=40");
  expect(listed.map(({ id }) => id).sort()).toEqual(crowd.toSorted());
  expect(new Set(listed.map(({ message_count }) => message_count))).toEqual(new Set([2]));
});

test("paging by creation misses and repeats nothing while sessions emit", async () => {
  const oldest = await modernClient(bob, { name: nameOf(1) });
  const listed = await allPages(bob, "order=created&limit=100", async () => {
    await oldest.echo(ANY, 1);
    await eventually(async () => (await listedIds(bob))[0]).toBe(crowd[0]);
  });
  expect(listed.map(({ id }) => id).sort()).toEqual(crowd.toSorted());
  const times = listed.map(({ created_at }) => created_at);
  expect(times).toEqual(times.toSorted().reverse());

  const { next_cursor } = await getJson(bob, "/api/sessions?order=created&limit=1");
  expect((await request(bob, `/api/sessions?cursor=${next_cursor}`)).status).toBe(400);
});

test("name_prefix is literal, exact in case, and private", async () => {
  const long = "é".repeat(80);
  const names = ["a%1", "a_1", "ab1", "Ab1", "ab", "ab\u{10FFFF}", "ac", `${long}1`];
  const meta = (name) => ({ "echo-mcp/session-name": name });
  for (const name of names) await (await modernClient(alice)).echo(ANY, 1, meta(name));
  const starting = async (prefix, who = alice) =>
    (await allPages(who, `limit=2&name_prefix=${encodeURIComponent(prefix)}`))
      .map(({ name }) => name)
      .sort();
  await eventually(() => starting(long)).toEqual([`${long}1`]);
  expect(await starting("ab")).toEqual(["ab", "ab1", "ab\u{10FFFF}"]);
  expect([await starting("a%"), await starting("a_")]).toEqual([["a%1"], ["a_1"]]);
  expect([await starting("ab", bob), await starting("Ab", olga)]).toEqual([[], ["Ab1"]]);
});

test.each([
  "name_prefix=crowd/21",
  "name=crowd/7",
  "order=created",
  "order=created&user=bob",
  "user=nobody",
  "transport=sse",
  "undelivered=true",
])("a list with %s reads only a few rows", async (query) => {
  const cursors = [];
  await runInDurableObject(directoryObject(), (_, { storage: { sql } }) => {
    const exec = sql.exec.bind(sql);
    const spy = vi.spyOn(sql, "exec").mockImplementation((text, ...values) => {
      const cursor = exec(text, ...values);
      if (text.includes("ORDER BY")) cursors.push(cursor);
      return cursor;
    });
    onTestFinished(() => spy.mockRestore());
  });
  await getJson(olga, `/api/sessions?limit=5&${query}`);
  const read = await runInDurableObject(directoryObject(), () => cursors[0].rowsRead);
  expect(read).toBeLessThan(20);
});

test("faults count a session once, although it reports in the middle of a long count", () =>
  runInDurableObject(env.DIRECTORY.getByName(unique("large")), async (directory) => {
    const [summary, report] = await objectOf(crowd[1]).report();
    const put = (n, change) => directory.put({ ...summary, id: `${1e4 + n}`, ...change }, report);
    for (const n of upTo(2100)) await put(n);
    const wait = vi.spyOn(scheduler, "wait");
    onTestFinished(() => wait.mockRestore());
    // One that has been counted, and one that has not, move to the end.
    wait.mockImplementationOnce(async () => {
      for (const n of [1, 1500]) await put(n, { last_activity_at: Date.now() + DAY });
    });
    const { faults } = await directory.faults({ user: "olga", role: "operator" }, {});
    expect([wait.mock.calls.length, faults[0].count]).toEqual([2, 2100]);
  }));

test("faults of a recent time do not read the older sessions", () =>
  runInDurableObject(directoryObject(), async (directory, { storage: { sql } }) => {
    const exec = vi.spyOn(sql, "exec");
    onTestFinished(() => exec.mockRestore());
    await directory.faults({ user: "olga", role: "operator" }, { since: Date.now() + DAY });
    const scan = exec.mock.calls.findIndex(([query]) => query.includes("ORDER BY"));
    expect(exec.mock.results[scan].value.rowsRead).toBeLessThan(20);
  }));

test("an open connection keeps nothing of a session name that its model chose", async () => {
  const name = unique("divorce-papers");
  const client = await streamableClient(alice, { query: "naming=model" });
  await client.call("echo", JSON.stringify({ schema_id: ANY, payload: 1, session_name: name }));
  const { result } = await client.ask("resources/read", { uri: "echo://messages/latest" });
  expect(JSON.parse(result.contents[0].text).messages).toHaveLength(1);
  expect(JSON.stringify(await sqlIn(objectOf(client.id), "SELECT * FROM session"))).not.toContain(
    name,
  );
});

test("a session does not call back into the directory that erases it", async () => {
  const { session } = await (await modernClient(olga)).echo(ANY, 1);
  await eventually(() => alarmOf(session)).toBeGreaterThan(Date.now() + MINUTE);
  let isErasing = false;
  const nested = [];
  aroundCalls(env.DIRECTORY, (method, run) => {
    if (isErasing && method === "remove") nested.push(method);
    return run();
  });
  const erased = [];
  aroundCalls(env.ECHO, async (method, run) => {
    if (method !== "erase") return run();
    isErasing = true;
    // Its own alarm, which starts a new chain of calls, waits meanwhile.
    const answer = await run();
    isErasing = false;
    erased.push(answer);
    return answer;
  });
  await request(olga, "/api/users/olga/sessions", { method: "DELETE" });
  await eventually(() => erased).toEqual([true]);
  expect(nested).toEqual([]);
});

test("the review is due within a day of a first report, and of an upgrade", async () => {
  const directory = env.DIRECTORY.getByName(unique("new"));
  const inStorage = (work) => runInDurableObject(directory, (_, { storage }) => work(storage));
  const isDue = async () =>
    ((await inStorage((storage) => storage.getAlarm())) ?? Infinity) <= Date.now() + DAY;
  await directory.put(...(await objectOf(crowd[1]).report()));
  expect(await isDue()).toBe(true);
  // As an earlier release has left it.
  await inStorage((storage) => storage.deleteAlarm());
  await evict(directory);
  await directory.list({ user: "olga", role: "operator" }, { limit: 1 });
  await eventually(isDue).toBe(true);
});

test("the daily review carries a shortened retention to every sleeping session", async () => {
  const start = Date.now();
  for (const id of crowd) await wakeAt(start + 5 * MINUTE, id);
  const due = async () => Math.max(...(await Promise.all(crowd.map(alarmOf)))) - start;
  expect(await due()).toBeGreaterThan(29 * DAY);

  const settings = await runInDurableObject(directoryObject(), ({ env }) => settingsOf(env));
  const { retentionMs } = settings;
  onTestFinished(() => void Object.assign(settings, { retentionMs }));
  // A new setting comes with a deploy, which resets every object.
  for (const id of crowd) await evict(objectOf(id));
  settings.retentionMs = 3 * DAY;
  const review = await runInDurableObject(directoryObject(), (_, ctx) => ctx.storage.getAlarm());
  expect(review - start).toBeLessThanOrEqual(DAY);
  vi.setSystemTime(review);
  for (const _ of upTo(2)) await runDurableObjectAlarm(directoryObject());

  const late = "SELECT id FROM sessions WHERE user = 'bob' AND expires_at > ?";
  await eventually(() => sqlIn(directoryObject(), late, start + 3 * DAY)).toEqual([]);
  expect(await due()).toBeLessThanOrEqual(3 * DAY);
});
