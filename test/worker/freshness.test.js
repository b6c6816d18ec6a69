import { runInDurableObject } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { afterEach, expect, test, vi } from "vitest";
import { getJson, post, upTo } from "../support/wire.js";
import { modernClient, streamableClient } from "./support/clients.js";
import { ANY, alice, erase, listedIds, olga, STAGE, unique } from "./support/front-door.js";
import {
  alarmOf,
  crash,
  directoryObject,
  evict,
  objectOf,
  sqlIn,
  wakeAt,
} from "./support/objects.js";
import { aroundCalls, OVERLOADED, outage } from "./support/outage.js";
import { eventually, HOUR, MINUTE } from "./support/time.js";

// What keeps the answers across sessions true when a report is lost.

afterEach(() => vi.useRealTimers());

const entryOf = async (id) =>
  (await sqlIn(directoryObject(), "SELECT * FROM sessions WHERE id = ?", id))[0];

/** Holds every report on its way while `work` runs, and then loses it in a crash. */
async function withLostReport(work) {
  const stop = aroundCalls(env.DIRECTORY, () => scheduler.wait(MINUTE));
  const { session } = await work();
  await crash(session);
  stop();
  return session;
}

/** A session with one message, whose reports have come through. */
async function reported(client) {
  const { session } = await client.echo(ANY, 1);
  await eventually(() => alarmOf(session)).toBeGreaterThan(Date.now() + MINUTE);
  await eventually(() => entryOf(session)).toMatchObject({ message_count: 1 });
  return session;
}

async function filed(client) {
  const session = await reported(client);
  await wakeAt(await alarmOf(session), session);
  expect(await entryOf(session)).toMatchObject({ filed: 1 });
  return session;
}

/** Rings the alarm, which must be due within the 15 seconds that a crash may cost. */
async function afterFifteenSeconds(session) {
  const time = Date.now() + 15_000;
  expect(await alarmOf(session)).toBeLessThan(time);
  await wakeAt(time, session);
}

const found = async (query) =>
  (await getJson(olga, `/api/search?${query}`)).messages.map(({ session }) => session);

test("a session is listed after a crash that lost its first report", async () => {
  const client = await streamableClient(alice);
  const session = await withLostReport(() => client.echo(ANY, 1));
  await afterFifteenSeconds(session);
  expect(await listedIds(olga)).toContain(session);
});

test("a session is in the refused list after a crash that lost its first refusal", async () => {
  const client = await modernClient(alice);
  const session = await reported(client);
  await withLostReport(() => client.echo(STAGE, {}).then(() => ({ session })));
  await afterFifteenSeconds(session);
  expect(await listedIds(olga, "refused=true")).toContain(session);
});

test("a search finds the message that woke a filed session just before a crash", async () => {
  const client = await modernClient(alice);
  await evict(objectOf(await filed(client)));
  const stage = unique("stage");
  const since = new Date().toISOString();
  const session = await withLostReport(() => client.echo(STAGE, { stage }));
  await afterFifteenSeconds(session);
  expect(await found(`q=${stage}&schema_id=${STAGE}`)).toEqual([session]);
  expect(await found(`q=${stage}&since=${since}`)).toEqual([session]);
});

test("a search asks an unfiled session, whatever its entry says", async () => {
  const client = await modernClient(alice);
  await reported(client);
  const stage = unique("stage");
  const session = await withLostReport(() => client.echo(STAGE, { stage }));
  expect(await entryOf(session)).toMatchObject({ message_count: 1, filed: 0 });
  expect(await found(`q=${stage}&schema_id=${STAGE}`)).toEqual([session]);
});

test.each([
  ["sessions", { sessions: [{ message_count: 2 }] }],
  ["faults", { schemas: [{ accepted: 2 }] }],
])("/api/%s asks an overdue session, and says so if it does not answer", async (route, whole) => {
  const client = await modernClient(olga);
  await reported(client);
  const session = await withLostReport(() => client.echo(ANY, 2));
  const ask = () => getJson(olga, `/api/${route}?user=olga`);
  expect((await ask()).uncounted).toBe(0);
  vi.setSystemTime(Date.now() + 6 * MINUTE);
  const { stop } = outage("ECHO");
  expect((await ask()).uncounted).toBe(1);
  stop();
  expect(await ask()).toMatchObject({ uncounted: 0, ...whole });
  await erase(olga, session);
});

test("a report that is overtaken does not undo an end", async () => {
  const session = await reported(await modernClient(alice));
  const late = await objectOf(session).report();
  await post(alice, `/api/sessions/${session}/end`);
  await eventually(async () => (await entryOf(session)).ended_at).not.toBeNull();
  await directoryObject().put(...late);
  expect((await entryOf(session)).ended_at).not.toBeNull();
});

test("a session backs off from an overloaded directory, also across sleeps", async () => {
  const client = await modernClient(alice);
  const { stop } = outage("DIRECTORY", OVERLOADED);
  const { session } = await client.echo(ANY, 1);
  const waits = [];
  for (const end = Date.now() + HOUR; Date.now() < end; ) {
    await wakeAt(await alarmOf(session), session);
    waits.push((await alarmOf(session)) - Date.now());
    await evict(objectOf(session));
  }
  expect(waits.length).toBeLessThan(36);
  expect(Math.max(...waits)).toBeLessThanOrEqual(4 * MINUTE);
  expect(new Set(waits.slice(-10)).size).toBeGreaterThan(5);

  // The alarm is minutes away, and the next echo does not wait for it.
  stop();
  for (const n of upTo(2)) await client.echo(ANY, n);
  await eventually(async () => (await entryOf(session))?.message_count).toBe(3);
});

test("an echo does not wait for the directory", async () => {
  const client = await modernClient(alice);
  let hasGivenUp = false;
  aroundCalls(env.DIRECTORY, () => scheduler.wait(4000).then(() => (hasGivenUp = true)));
  const { session, seq } = await client.echo(ANY, 1);
  expect([seq, hasGivenUp]).toEqual([1, false]);
  await crash(session);
});

test("a message that comes while the alarm files its session gets an alarm of its own", async () => {
  const client = await modernClient(alice);
  const session = await reported(client);
  vi.setSystemTime(await alarmOf(session));
  let calls = 0;
  const stop = aroundCalls(env.DIRECTORY, async (_, run) => {
    if (++calls > 1) return scheduler.wait(MINUTE);
    await run();
    await client.echo(ANY, 2);
  });
  await runInDurableObject(objectOf(session), (agent) => agent.alarm());
  await crash(session);
  stop();
  await afterFifteenSeconds(session);
  expect(await entryOf(session)).toMatchObject({ message_count: 2, filed: 0 });
});
