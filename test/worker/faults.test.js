import { env } from "cloudflare:workers";
import { afterEach, expect, test, vi } from "vitest";
import { echoSession } from "../../src/rpc.ts";
import { getJson, upTo } from "../support/wire.js";
import { modernClient, streamableClient } from "./support/clients.js";
import { ANY, alice, bob, erase, listedIds, olga, STAGE, unique } from "./support/front-door.js";
import { directoryObject, evict, objectOf, sqlIn, wakeAt } from "./support/objects.js";
import { DAY, eventually, MINUTE } from "./support/time.js";

afterEach(() => vi.useRealTimers());

const INVALID = "SCHEMA_VALIDATION_FAILED";

const faults = (who, query = "") => getJson(who, `/api/faults?${query}`);

/** A session of a user of its own, whose refusals do not throw. */
function sloppy(user, name = unique("job")) {
  const job = echoSession(env.ECHO, { user, name });
  return { ...job, emit: (...args) => job.emit(...args).catch(() => {}) };
}

test("refusals are grouped across sessions and clients, and an agent sees only its own", async () => {
  const name = unique("job");
  const as = (client) => modernClient(alice, { name, clientInfo: { name: client, version: "1" } });
  const [cursor, gemini, own, his] = [
    await as("<cursor>"),
    await as("gemini"),
    await streamableClient(alice),
    await streamableClient(bob),
  ];
  const { session } = await cursor.echo(STAGE, { stage: "a" });
  await cursor.echo(STAGE, { stage: 1, stage_status: "SECRET" });
  await gemini.echo(STAGE, { stage: 2 });
  await gemini.echo("made-up", 1);
  await gemini.call("echo", "{}");
  await scheduler.wait(3);
  await own.echo(STAGE, { stage: 3 });
  await his.echo("count-v1", "SECRET");

  const one = { count: 1, sessions: 1, example_session: session };
  const hers = {
    faults: expect.arrayContaining([
      expect.objectContaining({ ...one, schema_id: STAGE, path: "/stage_status" }),
      expect.objectContaining({
        ...one,
        schema_id: "made-up",
        code: "SCHEMA_NOT_FOUND",
        path: null,
      }),
      expect.objectContaining({ ...one, schema_id: null, code: "INVALID_REQUEST", path: null }),
    ]),
    schemas: [
      { schema_id: STAGE, accepted: 1, refused: 3 },
      { schema_id: "made-up", accepted: 0, refused: 1 },
    ],
    truncated: false,
    uncounted: 0,
    unnamed: 1,
  };
  await eventually(() => faults(alice)).toEqual(hers);
  const [top, ...others] = (await faults(alice)).faults;
  expect([{ ...top, clients: top.clients.sort() }, others.length]).toEqual([
    {
      schema_id: STAGE,
      code: INVALID,
      path: "/stage",
      count: 3,
      sessions: 2,
      clients: ["<cursor>", "gemini", "test-client"],
      last_seen: expect.stringMatching(/Z$/),
      example_session: own.id,
    },
    3,
  ]);
  expect((await faults(alice, "user=bob")).faults).toEqual([]);
  expect(await faults(olga, "schema_id=count-v1")).toMatchObject({
    faults: [{ path: "", example_session: his.id }],
    schemas: [{ schema_id: "count-v1", accepted: 0, refused: 1 }],
  });
  expect(await listedIds(alice, "refused=true")).toEqual([own.id, session]);

  for (const id of [session, own.id, his.id]) await wakeAt(Date.now() + 5 * MINUTE, id);
  await evict(directoryObject());
  expect(await faults(olga, "user=alice")).toEqual(hers);
  expect(JSON.stringify(await sqlIn(directoryObject(), "SELECT * FROM sessions"))).not.toContain(
    "SECRET",
  );
  await erase(olga, session);
  expect(await faults(alice)).toMatchObject({
    faults: [{ count: 1, sessions: 1, clients: ["test-client"] }],
    schemas: [{ accepted: 0, refused: 1 }],
  });
});

test("array indexes are *, numeric keys are not, and an echo counts once in a group", async () => {
  const user = unique("user");
  const job = sloppy(user);
  await job.emit("rows-v1", { rows: [{ n: "x" }, { n: "y" }], years: { 2031: "z" } });
  await job.emit("rows-v1", JSON.stringify({ rows: [{ n: 1 }, { n: 1 }, { n: "z" }] }));
  const counted = async () =>
    (await faults(olga, `user=${user}`)).faults.map((f) => [f.path, f.count]);
  await eventually(counted).toEqual([
    ["/rows/*/n", 2],
    ["/years/2031", 1],
  ]);
});

test("counts go past the latest 100 rejections, and invented ids and paths are bounded", async () => {
  const user = unique("user");
  const job = sloppy(user);
  for (const n of upTo(150)) {
    await job.emit(STAGE, { stage: 1, [`${n}${"k".repeat(500)}`]: 1 });
    await job.emit(`invented-${n}`, 1);
  }
  const refused = async () =>
    (await faults(olga, `user=${user}`)).schemas.map((row) => row.refused);
  await eventually(refused).toEqual([150, 140, ...Array(10).fill(1)]);
  const report = await faults(olga, `user=${user}`);
  expect(report.faults[0]).toMatchObject({ path: "/stage", count: 150 });
  expect(report.faults.length).toBeLessThan(55);
  expect(report.faults).toContainEqual(
    expect.objectContaining({ schema_id: STAGE, path: "(other)" }),
  );
  expect(report.faults.reduce((sum, { count }) => sum + count, 0)).toBe(450);
});

test("a time filter chooses sessions by their last activity", async () => {
  const user = unique("user");
  const [old, recent] = [sloppy(user), sloppy(user)];
  const start = Date.now();
  await old.emit(STAGE, {});
  await old.emit(ANY, 1);
  await old.end();
  vi.setSystemTime(start + 2 * DAY);
  await recent.emit("count-v1", "x");
  const middle = new Date(start + DAY).toISOString();
  const ids = async (query) =>
    (await faults(olga, `user=${user}&${query}`)).schemas.map((row) => row.schema_id);
  await eventually(() => ids(`since=${middle}`)).toEqual(["count-v1"]);
  expect(await ids(`until=${middle}`)).toEqual([STAGE, ANY]);
});

test("accepted counts stay right across their checkpoints and a sleep", async () => {
  const user = unique("user");
  const job = sloppy(user);
  const { id } = await job.open();
  for (const round of upTo(3)) {
    await Promise.all(upTo(150).map((n) => (n % 3 ? job.emit(ANY, n) : job.emit("count-v1", n))));
    expect((await job.open()).counts).toEqual({ [ANY]: 100 * round, "count-v1": 50 * round });
    await evict(objectOf(id));
  }
  expect((await faults(olga, `user=${user}`)).schemas.map((row) => row.accepted)).toEqual([
    300, 150,
  ]);
});

test("a rejection keeps what stands at each fault, however late in the payload", async () => {
  const client = await streamableClient(alice);
  const rows = [...upTo(200).map((n) => ({ n })), { n: "late" }];
  await client.echo("rows-v1", { rows: [{ n: "early" }] });
  await client.echo("rows-v1", { rows });
  await client.echo("rows-v1", JSON.stringify({ rows }));
  await client.echo(STAGE, { extra: { text: "x".repeat(2000) } });
  const { rejections } = await getJson(alice, `/api/sessions/${client.id}/rejections`);
  const late = [{ path: "/rows/200/n", excerpt: '"late"' }];
  expect(rejections.map(({ parts }) => parts)).toEqual([
    [{ path: "", excerpt: expect.stringMatching(/^\{"extra":.{190}…$/) }],
    late,
    late,
    undefined,
  ]);
});

test("the counts of refusals include those with no schema, and can leave out a client", async () => {
  const user = unique("flow");
  const viewer = { user: "olga", role: "operator" };
  const label = [["of", user]];
  for (const client of ["model", "tester"]) {
    const sender = await modernClient(alice, {
      name: unique("job"),
      clientInfo: { name: client, version: "1" },
      query: `label=of=${user}`,
    });
    await sender.echo(STAGE, {});
    await sender.call("echo", '{"payload":1}');
  }
  const faults = (more) => directoryObject().faults(viewer, { label, ...more });
  await eventually(() => faults()).toMatchObject({ unnamed: 2, schemas: [{ refused: 2 }] });
  expect(await faults({ except_client: "tester" })).toMatchObject({
    unnamed: 1,
    schemas: [{ refused: 1 }],
  });
});
