import { env } from "cloudflare:workers";
import { afterEach, describe, expect, test, vi } from "vitest";
import { echoSession } from "../../src/rpc.ts";
import { echoText, getJson, post, postJson, request } from "../support/wire.js";
import { modernClient, rpcClient, TRANSPORTS } from "./support/clients.js";
import { ANY, alice, erase, listedIds, olga, STAGE, unique } from "./support/front-door.js";
import { rowsWritten } from "./support/meter.js";
import { evict, objectOf, sqlIn, tablesOf, wakeAt } from "./support/objects.js";
import { failCalls } from "./support/outage.js";
import { entryOf, exported, iso, save, savedLog, send, textOf } from "./support/saved-logs.js";
import { DAY, eventually } from "./support/time.js";

afterEach(() => vi.useRealTimers());

const IMPORTED = { status: "imported" };
const UNCHANGED = { status: "unchanged" };
const held = (count) => ({ status: "incomplete", held: count });
const conflict = (text) => ({ status: "conflict", reason: expect.stringContaining(text) });

const statusOf = async (id) => (await request(olga, `/api/sessions/${id}`)).status;
const echoTo = async ({ name }, payload = "new") =>
  (await modernClient(alice, { name })).echo(ANY, payload);

async function eraseAndRestore(id) {
  const saved = await save(id);
  await eventually(() => entryOf(id)).toEqual(saved.session);
  await erase(olga, id);
  expect(await send(saved)).toEqual(IMPORTED);
  expect(await save(id)).toEqual(saved);
  await eventually(() => entryOf(id)).toEqual(saved.session);
  await evict(objectOf(id));
  expect([await save(id), await send(saved)]).toEqual([saved, UNCHANGED]);
}

describe("an erased log comes back as it was, and is listed again", () => {
  test.each(TRANSPORTS)("of %s", async (transport, connect) => {
    const client = await connect(alice);
    const { session } = await client.echo(ANY, { text: "é\u2028\ud800" });
    await client.echo(STAGE, { stage: "plan" });
    await client.echo(STAGE, 0);
    await client.close();
    await eraseAndRestore(session);
    const { counts } = await getJson(olga, `/api/sessions/${session}`);
    expect(counts).toEqual({ [ANY]: 1, [STAGE]: 1 });
    if (transport === "streamable-http") {
      const again = await client.send(echoText(9, `{"schema_id":"${ANY}","payload":1}`));
      expect(again.status).toBe(404);
    } else if (transport === "sse") {
      expect((await request(alice, `/sse?sessionId=${session}`)).status).toBe(404);
    } else expect(await client.echo(ANY, 3)).toMatchObject({ session, seq: 3 });
  });

  test("of a named RPC session", async () => {
    const job = echoSession(env.ECHO, { user: "carol", name: unique("job") });
    const { session } = await job.emit(ANY, 1);
    await eraseAndRestore(session);
    expect((await job.emit(ANY, 2)).seq).toBe(2);
  });

  test.each([0, 1])("of an RPC connection that was shared after %i messages", async (own) => {
    const name = unique("server");
    const first = await rpcClient(alice, { name });
    if (own) await first.echo(ANY, "alice's");
    const second = await rpcClient(alice, { name, props: { user: "bob" } });
    await eraseAndRestore((await second.echo(ANY, "anyone's")).session);
  });
});

describe("a half-imported log", () => {
  test("shows nowhere, outlasts a sleep, and takes its parts in any repetition", async () => {
    const log = savedLog(9);
    expect(await send(log, 4, 6)).toEqual(held(0));
    expect(await send(log, 1, 3)).toEqual(held(3));
    await wakeAt(Date.now() + 60_000, log.id);
    await evict(objectOf(log.id));
    expect([await send(log, 2, 6), await send(log, 1, 3)]).toEqual([held(6), held(6)]);
    expect(await send(log, 8, 9)).toEqual(held(6));
    expect(await statusOf(log.id)).toBe(404);
    expect(await listedIds(olga)).not.toContain(log.id);
    expect(await send(log, 7, 9)).toEqual(IMPORTED);
    expect(await exported(log.id)).toBe(textOf(log));
    expect((await tablesOf(log.id)).sort()).toEqual(["format", "messages", "session"]);
  });

  test("gives way to an echo, and never mixes with it", async () => {
    const log = savedLog(4);
    await send(log, 1, 2);
    expect((await echoTo(log)).seq).toBe(1);
    expect(await send(log, 3, 4)).toEqual(conflict("another log with this id"));
    expect((await save(log.id)).lines).toHaveLength(1);
    expect(await tablesOf(log.id)).not.toContain("staged_messages");
  });

  test("gives way to another copy that differs", async () => {
    const log = savedLog(4);
    await send(log, 1, 3);
    const other = { ...log, lines: log.lines.with(1, log.lines[1].replace('"seq":2}', '"x":2}')) };
    expect([await send(other, 1, 2), await send(other, 3, 4)]).toEqual([held(2), IMPORTED]);
    expect(await exported(log.id)).toBe(textOf(other));
  });

  test("is forgotten after a day", async () => {
    const log = savedLog(4);
    await send(log, 1, 2);
    await wakeAt(Date.now() + DAY + 1000, log.id);
    expect(await tablesOf(log.id)).toEqual([]);
  });
});

describe("a later backup of a log that is there", () => {
  async function earlierAndLater() {
    const later = savedLog(6);
    const earlier = savedLog(2, later);
    await send(earlier);
    return { earlier, later, id: later.id };
  }

  test("adds its messages all at once, and an earlier one changes nothing", async () => {
    const { earlier, later, id } = await earlierAndLater();
    expect([await send(later, 1, 1), await send(later, 3, 4)]).toEqual([held(2), held(4)]);
    expect(await exported(id)).toBe(textOf(earlier));
    expect([await send(later, 5, 6), await send(earlier)]).toEqual([IMPORTED, UNCHANGED]);
    expect(await save(id)).toMatchObject({ session: later.session, lines: later.lines });
    await eventually(() => entryOf(id)).toMatchObject(later.session);
    expect((await getJson(olga, `/api/sessions/${id}`)).counts).toEqual({ [ANY]: 6 });
    expect((await echoTo(later)).seq).toBe(7);
  });

  test("is a conflict once an echo has come between", async () => {
    const { later, id } = await earlierAndLater();
    await send(later, 3, 4);
    expect((await echoTo(later)).seq).toBe(3);
    expect(await send(later, 5, 6)).toEqual(held(3));
    expect(await send(later, 4, 6)).toEqual(conflict("another message at seq 3"));
    expect(await send(later)).toEqual(conflict("another message at seq 3"));
    expect((await save(id)).lines).toHaveLength(3);
  });

  test("that is abandoned leaves the log as it was", async () => {
    const { earlier, later, id } = await earlierAndLater();
    await send(later, 3, 4);
    await wakeAt(Date.now() + DAY + 1000, id);
    expect(await tablesOf(id)).not.toContain("staged_messages");
    expect(await exported(id)).toBe(textOf(earlier));
  });

  test("ends the session, but not again after a reopening", async () => {
    const { earlier, id } = await earlierAndLater();
    const ended = { ...earlier, session: { ...earlier.session, ended_at: iso(Date.now()) } };
    expect(await send(ended)).toEqual(IMPORTED);
    expect((await echoTo(earlier)).error.message).toContain("has ended");
    await postJson(alice, "/api/sessions", { name: earlier.name, reopen: true });
    expect([await send(ended), (await save(id)).session.ended_at]).toEqual([UNCHANGED, null]);
  });
});

test("an imported log is searched and counted, and expires by its last message", async () => {
  const log = savedLog(3, { from: Date.now() - 29 * DAY });
  await send(log);
  const found = async () => (await getJson(alice, `/api/search?q=${log.name}`)).messages.length;
  await eventually(found).toBe(3);
  const period = `since=${iso(log.from)}&until=${iso(log.from + 10)}`;
  expect((await getJson(alice, `/api/faults?${period}`)).schemas).toEqual([
    { schema_id: ANY, accepted: 3, refused: 0 },
  ]);
  await wakeAt(log.from + 30 * DAY + 3, log.id);
  expect([await statusOf(log.id), await entryOf(log.id)]).toEqual([404, undefined]);
  expect(await send(log)).toEqual({
    status: "expired",
    reason: expect.stringMatching(/RETENTION/),
  });
  expect(await tablesOf(log.id)).toEqual([]);
});

test("an earlier log can follow a later one of its name, and a later one it", async () => {
  const log = savedLog(2);
  await echoTo(log);
  await eventually(() => listedIds(alice)).toContain(log.id);
  await erase(olga, log.id);
  expect(await send(log)).toEqual(IMPORTED);
  await eventually(() => entryOf(log.id)).toMatchObject(log.session);
  await erase(olga, log.id);
  expect(await entryOf(log.id)).toBeUndefined();
  await echoTo(log);
  await eventually(() => entryOf(log.id)).toMatchObject({ message_count: 1 });
});

test("an imported log is erased with its user, and can be imported again", async () => {
  const log = savedLog(2);
  for (const _ of [1, 2]) {
    expect(await send(log)).toEqual(IMPORTED);
    await eventually(() => listedIds(alice)).toContain(log.id);
    await scheduler.wait(100);
    expect(await statusOf(log.id)).toBe(200);
    await request(olga, "/api/users/alice/sessions", { method: "DELETE" });
    await eventually(() => getJson(olga, "/api/users/alice")).toMatchObject({
      sessions: 0,
      erasing: 0,
    });
    expect(await statusOf(log.id)).toBe(404);
    await scheduler.wait(3);
  }
});

test.each(["before", "after"])("a call that fails %s its work takes effect once", async (when) => {
  const log = savedLog(4);
  for (const [first, last, step] of [
    [1, 2, held(2)],
    [3, 4, IMPORTED],
  ]) {
    const { failed, stop } = failCalls("ECHO", { when, only: (name) => name === "importPart" });
    expect([await send(log, first, last), failed.length]).toEqual([step, 1]);
    stop();
  }
  expect(await exported(log.id)).toBe(textOf(log));
});

test("a message is one written row, or two where it adds to a log", async () => {
  const later = savedLog(2000);
  const rowsOf = async (log) => (await rowsWritten(() => send(log))).length / 1000;
  expect(await rowsOf(savedLog(1000, later))).toBeCloseTo(1, 0.8);
  expect(await rowsOf(later)).toBeCloseTo(2, 0.8);
  const again = await rowsWritten(() => send(later));
  expect(again.filter((statement) => /messages|staging/.test(statement))).toEqual([]);
});

test("a last part that cannot be stored leaves the log as it was", async () => {
  const later = savedLog(4);
  const earlier = savedLog(2, later);
  await send(earlier);
  await eventually(() => entryOf(later.id)).toBeDefined();
  const trigger = "TRIGGER broken BEFORE INSERT ON session";
  await sqlIn(
    objectOf(later.id),
    `CREATE ${trigger} BEGIN SELECT RAISE(FAIL, 'disk is full'); END`,
  );
  expect((await send(later)).error.code).toBe("INTERNAL_ERROR");
  await sqlIn(objectOf(later.id), "DROP TRIGGER broken");
  await evict(objectOf(later.id));
  expect(await exported(later.id)).toBe(textOf(earlier));
  expect([await send(later, 4, 4), await exported(later.id)]).toEqual([IMPORTED, textOf(later)]);
});

test("no schema judges an old message", async () => {
  const log = savedLog(2);
  const lines = [log.lines[0].replace(ANY, "gone-v1"), log.lines[1].replace(ANY, STAGE)];
  expect(await send({ ...log, lines })).toEqual(IMPORTED);
  expect(await exported(log.id)).toBe(textOf({ lines }));
});

describe("a bad part is refused, and stores nothing", () => {
  const line = (from, to) => (log) => ({
    lines: log.lines.with(1, log.lines[1].replace(from, to)),
  });
  const payload = (text) => line(/"payload":.*/, `"payload":${text}}`);
  const session = (change) => (log) => ({ session: { ...log.session, ...change } });

  test.each([
    ["too large a payload", payload(`"${"x".repeat(2 ** 20)}"`), "limit of 1 MiB"],
    ["too deep a payload", payload("[".repeat(129) + "]".repeat(129)), "limit of 128"],
    ["a repeated key", payload('{"a":1,"a":2}'), "repeats a key"],
    ["what is not JSON", payload("{"), "must be a JSON object"],
    ["no payload", line("payload", "load"), "messages.1: it is not a message"],
    ["an unknown field", line("{", '{"confirm":true,'), "unknown field 'confirm'"],
    ["a gap", line('"seq":2', '"seq":3'), "its seq is 3, where 2 should come"],
    ["a time that falls", line(/"time":"\d+/, '"time":"2001'), "earlier than"],
    ["a time to come", line(/"time":"\d+/, '"time":"2999'), "time is in the future"],
    ["another user's message", line("alice", "bob"), "Message 2: its user"],
    ["another user's name", session({ user: "bob" }), "its id is not that of its user"],
    ["a made-up id", session({ id: "n0123456789abcdef" }), "not one that a server has made"],
    ["fewer messages than are sent", session({ message_count: 2 }), "do not fit"],
    ["too long a log", session({ message_count: 1_000_001 }), "limit of 1000000"],
    ["too long a part", (log) => savedLog(5001, log), "limit of 5000"],
  ])("%s", async (_, change, words) => {
    const log = savedLog(3);
    expect((await send({ ...log, ...change(log) })).error.message).toContain(words);
    expect(await tablesOf(log.id)).toEqual([]);
  });

  test("from an agent, even of its own log", async () => {
    const log = savedLog(1);
    expect((await send(log, 1, 1, alice)).error.code).toBe("FORBIDDEN");
    expect((await post(olga, `/api/sessions/${log.id}/import`, "[]")).status).toBe(400);
    expect(await statusOf(log.id)).toBe(404);
  });
});
