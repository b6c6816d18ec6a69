import { env } from "cloudflare:workers";
import { afterEach, expect, test, vi } from "vitest";
import { echoSession } from "../../src/rpc.ts";
import { seeded } from "../support/random.js";
import { getJson, request, upTo } from "../support/wire.js";
import { modernClient, streamableClient } from "./support/clients.js";
import { ANY, alice, bob, erase, listedIds, olga, STAGE, unique } from "./support/front-door.js";
import { directoryObject, evict, objectOf, sqlIn, wakeAt } from "./support/objects.js";
import { eventually, HOUR, MINUTE } from "./support/time.js";

afterEach(() => vi.useRealTimers());

async function searchAll(who, query, betweenPages = () => {}) {
  const pages = [];
  for (let cursor = ""; cursor !== null; cursor = pages.at(-1).next_cursor) {
    pages.push(await getJson(who, `/api/search?${query}&cursor=${cursor}`));
    await betweenPages();
  }
  const messages = pages.flatMap((page) => page.messages);
  return { pages, messages, places: messages.map(({ session, seq }) => `${session}/${seq}`) };
}

/** Sessions of a user of their own, which only RPC can make up, the latest first. */
async function jobsOf(user, count) {
  const jobs = [];
  for (const n of upTo(count)) {
    const job = echoSession(env.ECHO, { user, name: `job ${n}` });
    jobs.unshift({ ...job, id: (await job.open()).id });
    await scheduler.wait(2);
  }
  await eventually(() => listedIds(olga, `user=${user}`)).toHaveLength(count);
  return jobs;
}

test("an agent finds only its own, and an operator everyone's, with their exact text", async () => {
  const word = unique("Größe");
  const text = `{"schema_id":"${ANY}","payload":{"order":9007199254740993,"w":"${word}"}}`;
  const hers = await modernClient(alice, { name: word });
  const { session } = await hers.call("echo", text);
  await scheduler.wait(3);
  const his = await streamableClient(bob);
  await his.call("echo", text);
  await scheduler.wait(3);
  const bound = await echoSession(env.ECHO, { user: "alice", name: word }).emit(ANY, word);
  const q = `q=${encodeURIComponent(word)}`;
  const sessions = async (who, query) =>
    (await searchAll(who, query)).messages.map((m) => m.session);

  await eventually(() => sessions(olga, q)).toEqual([bound.session, his.id, session]);
  expect(await sessions(olga, `${q}&user=bob`)).toEqual([his.id]);
  expect([await sessions(alice, q), await sessions(alice, `${q}&user=bob`)]).toEqual([
    [session],
    [],
  ]);
  const shouted = `q=${encodeURIComponent(word.toUpperCase())}`;
  expect(await sessions(alice, shouted)).toEqual([]);
  const found = await (await request(alice, `/api/search?${shouted}&ignore_case=true`)).text();
  expect(found).toContain('"payload":{"order":9007199254740993,');
  expect(JSON.parse(found).messages).toMatchObject([
    { session, session_name: word, seq: 1, user: "alice", schema_id: ANY },
  ]);

  // A cursor is no key to the session that it names.
  await hers.call("echo", text);
  const { next_cursor } = await getJson(alice, `/api/search?${q}&limit=1`);
  const stolen = await getJson(bob, `/api/search?${q}&cursor=${next_cursor}`);
  expect(stolen.messages).toEqual([]);
});

test("paging repeats and misses nothing while sessions emit, end and are filed", async () => {
  const user = unique("user");
  const jobs = await jobsOf(user, 90);
  const random = seeded(20261220);
  const expected = [];
  for (const job of jobs) {
    for (const n of upTo(random.below(4))) {
      const isHit = random.below(3) > 0;
      await job.emit(ANY, isHit ? "needle" : "hay");
      if (isHit) expected.push(`${job.id}/${n}`);
    }
    if (random.below(2)) await job.end();
  }
  const stir = async () => {
    const job = jobs[random.below(jobs.length)];
    await (random.below(2) ? job.end() : job.emit(ANY, "a later needle")).catch(() => {});
    if (random.below(8) === 0) await evict(directoryObject());
  };
  for (const limit of [3, 1000]) {
    const { messages, places, pages } = await searchAll(
      olga,
      `q=needle&user=${user}&limit=${limit}`,
      stir,
    );
    expect(new Set(places).size).toBe(places.length);
    expect(places.filter((_, at) => messages[at].payload === "needle")).toEqual(expected);
    expect(Math.max(...pages.map(({ searched }) => searched))).toBeLessThanOrEqual(41);
  }
});

test("the directory narrows by schema and time, and knows at once of a filed session's news", async () => {
  const user = unique("user");
  const [late, staged, early] = await jobsOf(user, 3);
  const start = Date.now();
  for (const [job, hours, id, payload] of [
    [early, 1, ANY, 1],
    [staged, 2, STAGE, { stage: "a" }],
    [late, 3, ANY, 3],
  ]) {
    vi.setSystemTime(start + hours * HOUR);
    await job.emit(id, payload);
    await wakeAt(Date.now() + 5 * MINUTE, job.id);
  }
  const at = (hours) => new Date(start + hours * HOUR).toISOString();
  const search = async (query) => {
    const { pages, places } = await searchAll(olga, `user=${user}&${query}`);
    return [places, pages[0].searched, pages[0].total];
  };
  expect(await search(`schema_id=${STAGE}`)).toEqual([[`${staged.id}/1`], 1, 1]);
  expect(await search(`since=${at(2)}&until=${at(3)}`)).toEqual([[`${staged.id}/1`], 2, 2]);
  expect(await search(`until=${at(-1)}`)).toEqual([[], 0, 0]);
  await early.emit(STAGE, { stage: "b" });
  await vi.waitFor(async () =>
    expect(await search(`schema_id=${STAGE}&since=${at(3)}`)).toEqual([[`${early.id}/2`], 1, 1]),
  );
});

test("a session that cannot answer is reported, and one that was erased is passed", async () => {
  const user = unique("user");
  const jobs = await jobsOf(user, 4);
  for (const job of jobs) await job.emit(ANY, 1);
  await sqlIn(objectOf(jobs[1].id), "INSERT INTO format VALUES (99)");
  await evict(objectOf(jobs[1].id));
  const { pages, places } = await searchAll(olga, `user=${user}&limit=1`, () =>
    erase(olga, jobs[2].id),
  );
  expect(places).toEqual([`${jobs[0].id}/1`, `${jobs[3].id}/1`]);
  expect(pages.flatMap(({ unanswered }) => unanswered)).toEqual([jobs[1].id]);
  await sqlIn(objectOf(jobs[1].id), "DELETE FROM format WHERE version = 99");
});

test("a large log is searched over several pages, and its life is no longer for it", async () => {
  const user = unique("user");
  const [job] = await jobsOf(user, 1);
  for (const n of upTo(40)) await job.emit(ANY, `${"0".repeat(900_000)}<${n % 35}>`);
  const { expires_at } = await job.open();
  const { pages, places } = await searchAll(olga, `user=${user}&q=<4>`);
  expect(places).toEqual([`${job.id}/4`, `${job.id}/39`]);
  expect(pages.map(({ searched }) => searched)).toEqual([0, 1]);
  expect((await job.open()).expires_at).toBe(expires_at);
});

test("a narrow search among many sessions takes bounded steps to its end", async () => {
  const user = unique("user");
  const [job] = await jobsOf(user, 1);
  await job.emit(STAGE, { stage: "old" });
  await sqlIn(
    directoryObject(),
    `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 11000)
      INSERT INTO sessions (id, user, transport, created_at, last_activity_at, message_count, rejection_count, tally)
      SELECT 'other' || i, ?1, 'sse', ?2 + i, 1, 1, 0, '{}' FROM n`,
    ...[user, Date.now()],
  );
  const { pages, places } = await searchAll(olga, `user=${user}&schema_id=${STAGE}`);
  expect([pages.length, places]).toEqual([3, [`${job.id}/1`]]);
  await sqlIn(directoryObject(), "DELETE FROM sessions WHERE id GLOB 'other*'");
});

test.each([`q=${"0".repeat(1001)}`, "cursor=x", "cursor=e30", "since=soon", "query=a"])(
  "search?%s is refused",
  async (query) => {
    const response = await request(olga, `/api/search?${query}`);
    expect([response.status, (await response.json()).error.code]).toEqual([400, "INVALID_REQUEST"]);
  },
);
