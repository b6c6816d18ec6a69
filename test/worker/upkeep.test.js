import { runInDurableObject } from "cloudflare:test";
import { afterEach, expect, test, vi } from "vitest";
import { getJson, request, upTo } from "../support/wire.js";
import { modernClient, streamableClient } from "./support/clients.js";
import { ANY, alice, erase, listedIds, olga, STAGE } from "./support/front-door.js";
import { directoryObject, evict, objectOf, sqlIn, tablesOf, wakeAt } from "./support/objects.js";
import { DAY, eventually, HOUR, MINUTE } from "./support/time.js";

const statusOf = async (id) => (await request(olga, `/api/sessions/${id}`)).status;

const isDestroyed = (id) =>
  tablesOf(id).then(
    (names) => names.length === 0,
    () => false,
  );

async function withDirectoryDown(work) {
  await listedIds(olga);
  await sqlIn(directoryObject(), "ALTER TABLE sessions RENAME TO away");
  try {
    await work();
  } finally {
    await sqlIn(directoryObject(), "ALTER TABLE away RENAME TO sessions");
  }
}

afterEach(() => vi.useRealTimers());

test("an operator's DELETE erases the log, its row and its object", async () => {
  const client = await modernClient(alice);
  const { session } = await client.echo(ANY, 1);
  await eventually(() => listedIds(olga)).toContain(session);
  expect((await erase(alice, session)).status).toBe(403);
  expect((await erase(olga, session)).status).toBe(204);
  expect(await listedIds(olga)).not.toContain(session);
  expect(await statusOf(session)).toBe(404);
  await eventually(() => isDestroyed(session)).toBe(true);
  expect(await client.echo(ANY, 2)).toMatchObject({ session, seq: 1 });
});

test("a named session that goes on at once after a DELETE loses nothing", async () => {
  const client = await modernClient(alice);
  const { session } = await client.echo(ANY, 0);
  for (const wait of [0, 250, 290, 300, 310, 350]) {
    await erase(olga, session);
    await scheduler.wait(wait);
    for (const n of upTo(5)) expect((await client.echo(ANY, n)).seq).toBe(n);
  }
  await eventually(() => listedIds(olga)).toContain(session);
});

test("while the directory is down, echoes and erasures work, and it catches up", async () => {
  const [kept, erased] = [await streamableClient(alice), await streamableClient(alice)];
  await erased.echo(ANY, 1);
  await eventually(() => listedIds(olga)).toContain(erased.id);
  const warnings = vi.spyOn(console, "warn");
  await withDirectoryDown(async () => {
    expect((await kept.echo(ANY, 1)).seq).toBe(1);
    expect((await erase(olga, erased.id)).status).toBe(204);
    await eventually(() => tablesOf(erased.id)).toEqual(["format", "session"]);
    await eventually(() => `${warnings.mock.calls}`).toContain(kept.id);
    expect((await request(olga, "/api/sessions")).status).toBe(500);
  });
  await eventually(() => listedIds(olga)).toContain(kept.id);
  await eventually(() => listedIds(olga)).not.toContain(erased.id);
});

test("a log is erased 30 days after its last message, with its row", async () => {
  const client = await streamableClient(alice);
  const start = Date.now();
  await client.echo(ANY, 1);
  await wakeAt(start + 29 * DAY, client.id);
  await client.echo(ANY, 2);
  await wakeAt(start + 58 * DAY, client.id);
  // Neither a rejection nor a read keeps it.
  await client.echo(STAGE, 0);
  expect([await statusOf(client.id), await listedIds(olga)]).toEqual([
    200,
    expect.arrayContaining([client.id]),
  ]);
  await wakeAt(start + 59 * DAY, client.id);
  await eventually(() => isDestroyed(client.id)).toBe(true);
  expect(await listedIds(olga)).not.toContain(client.id);
});

test("a session that has emitted nothing is erased after 24 idle hours", async () => {
  const client = await streamableClient(alice);
  const start = Date.now();
  await wakeAt(start + 23 * HOUR, client.id);
  await client.echo(STAGE, 0);
  await wakeAt(start + 46 * HOUR, client.id);
  expect(await listedIds(olga)).toContain(client.id);
  await wakeAt(start + 47.1 * HOUR, client.id);
  await eventually(() => isDestroyed(client.id)).toBe(true);
  expect(await listedIds(olga)).not.toContain(client.id);
  expect((await client.send('{"jsonrpc":"2.0","id":1,"method":"ping"}')).status).toBe(404);
});

const listed = async (id) =>
  (await getJson(olga, "/api/sessions?limit=1000")).sessions.find((session) => session.id === id);

const countOf = async (id) => (await listed(id))?.message_count;

test("what the directory has heard is there after it has slept", async () => {
  const client = await streamableClient(alice);
  for (const n of upTo(3)) await client.echo(ANY, n);
  await eventually(() => countOf(client.id)).toBe(3);
  await evict(directoryObject());
  expect(await countOf(client.id)).toBe(3);
});

test("after a crash that lost a session's news, its counts come right within five minutes", async () => {
  const client = await streamableClient(alice);
  const start = Date.now();
  await client.echo(ANY, 1);
  await eventually(() => countOf(client.id)).toBe(1);
  await runInDurableObject(objectOf(client.id), async (agent, ctx) => {
    await agent.echo("alice", { schemaId: ANY, source: "2" });
    await ctx.storage.sync();
    ctx.abort("crash");
  }).catch(() => {});
  expect(await countOf(client.id)).toBe(1);
  const due = await runInDurableObject(objectOf(client.id), (_, ctx) => ctx.storage.getAlarm());
  expect(due - start).toBeLessThan(5 * MINUTE + 20_000);
  await wakeAt(due, client.id);
  expect(await countOf(client.id)).toBe(2);
});

test.each([
  ["of this release", (report) => [report]],
  ["of the first release", () => []],
])("a late report %s neither overwrites a newer one nor revives an erased log", async (_, more) => {
  const client = await modernClient(alice);
  const { session } = await client.echo(ANY, 1);
  const [summary, report] = await objectOf(session).report();
  const arriveLate = async () => {
    await directoryObject().put(summary, ...more(report));
    await evict(directoryObject());
    await directoryObject().put(summary, ...more({ ...report, settled: true }));
  };
  await client.echo(ANY, 2);
  await wakeAt(Date.now() + 5 * MINUTE, session);
  await arriveLate();
  expect(await countOf(session)).toBe(2);

  await erase(olga, session);
  await arriveLate();
  expect(await listed(session)).toBeUndefined();

  await client.echo(STAGE, 0);
  await eventually(() => countOf(session)).toBe(0);
  await arriveLate();
  await directoryObject().remove(session, summary.created_at + 1, true);
  expect(await listed(session)).toMatchObject({ message_count: 0, rejection_count: 1 });
});

test("a late report does not revive a log that has expired", async () => {
  const { session } = await (await streamableClient(alice)).echo(ANY, 1);
  await eventually(() => countOf(session)).toBe(1);
  const late = await objectOf(session).report();
  await wakeAt(Date.now() + 31 * DAY, session);
  await directoryObject().put(...late);
  expect(await listed(session)).toBeUndefined();
});

test("a list pages through ended and open sessions as one", async () => {
  const ids = [];
  for (const n of upTo(7)) {
    const client = await streamableClient(olga);
    await client.echo(ANY, n);
    if (n % 3) await request(olga, `/api/sessions/${client.id}/end`, { method: "POST" });
    ids.unshift(client.id);
    await scheduler.wait(3);
  }
  await eventually(() => listedIds(olga, "user=olga")).toEqual(ids);
  const paged = [];
  for (let cursor = ""; cursor !== null; ) {
    const page = await getJson(olga, `/api/sessions?user=olga&limit=2&cursor=${cursor}`);
    paged.push(...page.sessions.map(({ id }) => id));
    cursor = page.next_cursor;
  }
  expect(paged).toEqual(ids);
});
