import { runInDurableObject } from "cloudflare:test";
import { describe, expect, test, vi } from "vitest";
import { getJson, request, upTo } from "../support/wire.js";
import { alice, bob, erase, listedIds, olga } from "./support/front-door.js";
import { rowsWritten } from "./support/meter.js";
import { directoryObject, objectOf, wakeAt } from "./support/objects.js";
import {
  hang,
  newJob,
  SECRET,
  soon,
  status,
  stopClock,
  turnOff,
  turnOn,
  useReceiver,
  WEBHOOK_URL,
  watchLog,
} from "./support/receiver.js";
import { DAY, HOUR, MINUTE } from "./support/time.js";

useReceiver();

const failingIds = () => listedIds(olga, "undelivered=true");

/** The test runner deletes each alarm that it rings. */
const isOurs = (row) => row !== "deleteAlarm";

/** A session whose first message has failed once, with the clock stopped. */
async function failingJob(answer = status(500)) {
  const start = stopClock();
  const job = await newJob(answer);
  await job.echo();
  return Object.assign(job, { start, wait: (await job.nextTry()) - start });
}

test("a failure shows in the details and the list until the receiver is back", async () => {
  const [job, other] = [await failingJob(), await newJob()];
  await job.echo(2);
  await other.echo();
  await soon(other.taken).toEqual([1]);
  expect([job.tried(), await job.state()]).toMatchObject([
    [1],
    { delivered_seq: 0, last_error: "The receiver answered HTTP 500." },
  ]);
  await soon(failingIds).toEqual([job.id]);
  expect(await listedIds(alice, "undelivered=true")).toEqual([job.id]);
  expect(await listedIds(bob, "undelivered=true")).toEqual([]);
  const { sessions } = await getJson(olga, "/api/sessions?name_prefix=job");
  expect(sessions.filter(({ undelivered }) => undelivered)).toMatchObject([{ id: job.id }]);

  job.answer(status(200));
  await job.ringUntil(job.start + job.wait);
  expect([job.taken(), await job.state()]).toEqual([
    [1, 2, 3],
    { delivered_seq: 3, last_error: null, next_attempt_at: null },
  ]);
  await soon(failingIds).toEqual([]);
});

test("a sleeping session tries for a day with growing waits, at two rows a try", async () => {
  // The middle of each wait's range.
  vi.spyOn(Math, "random").mockReturnValue(0.5);
  const job = await failingJob();
  const rows = await rowsWritten(() => job.ringUntil(job.start + DAY));
  const times = job.tries().map(({ at }) => at);
  const waits = times.slice(1).map((time, n) => time - times[n]);
  const seconds = [3, 6, 12, 45, 180, 675, 2700, ...Array(6).fill(3.75 * 3600)];
  expect(waits).toEqual(seconds.map((wait) => wait * 1000));
  // Beside the tries, the session is filed and turns silent.
  expect(rows.filter(isOurs).length).toBeLessThanOrEqual(2 * times.length + 2);

  await job.redeliver();
  await soon(() => job.tries().length).toBe(times.length + 1);
  await soon(async () => (await job.nextTry()) - Date.now()).toBe(3000);
});

test.each([
  ["seconds", () => "120", 2 * MINUTE],
  ["a date", () => new Date(Date.now() + 5 * HOUR).toUTCString(), 5 * HOUR],
  ["more than a day", () => "9".repeat(400), DAY],
  ["no wait", () => "0", 4000],
  ["a past date", () => new Date(0).toUTCString(), 4000],
  ["nonsense", () => "soon", 4000],
])("Retry-After with %s", async (_, header, wait) => {
  vi.spyOn(Math, "random").mockReturnValue(0);
  const job = await failingJob(() => status(429, { "Retry-After": header() })());
  expect(job.wait).toBe(wait);
  await job.echo();
  await job.ringUntil(job.start + wait - 1);
  expect(job.tried()).toEqual([1]);
  await job.ringUntil(job.start + wait);
  expect(job.tried()).toEqual([1, 1]);
});

test("echoes do not wait for a receiver that never answers, and it is given up", async () => {
  const job = await newJob(hang);
  await job.echo(5);
  await soon(job.tried).toEqual([1]);
  expect(job.tries()[0].signal.aborted).toBe(false);

  const { setTimeout: real } = globalThis;
  vi.spyOn(globalThis, "setTimeout").mockImplementation((work, ms) =>
    real(work, ms === 15_000 ? 20 : ms),
  );
  await job.redeliver();
  await job.nextTry();
  expect((await job.state()).last_error).toBe("The receiver did not answer in 15 seconds.");
});

test.each([
  [526, "certificate"],
  [530, "host name"],
])("Cloudflare's status %i is not blamed on the receiver's code", async (code, cause) => {
  const job = await newJob(status(code));
  await job.echo();
  await job.nextTry();
  expect((await job.state()).last_error).toMatch(new RegExp(`could not be reached: .*${cause}`));
});

test.each(["203.0.113.7", "[2001:db8::1]", "0xcb007107"])(
  "a deployed Worker says that it cannot call the address %s",
  async (host) => {
    await turnOn({ WEBHOOK_URL: `https://${host}/` });
    const job = await newJob();
    await job.echo();
    await job.nextTry();
    expect([job.tries(), (await job.state()).last_error]).toEqual([
      [],
      expect.stringContaining("Give WEBHOOK_URL a host name"),
    ]);
  },
);

test("a crash in the middle of a try holds it up for 25 seconds at most", async () => {
  const start = stopClock();
  const job = await newJob();
  await job.echo();
  await job.ringUntil(start + HOUR);
  job.answer(hang);
  await job.echo();
  await soon(job.tried).toEqual([1, 2]);
  await soon(job.alarm).toBe(Date.now() + 25_000);
  job.answer(status(200));
  await runInDurableObject(objectOf(job.id), (_, ctx) => ctx.abort("crash")).catch(() => {});
  await wakeAt(Date.now() + 25_000, job.id);
  expect(job.taken()).toEqual([1, 2]);
});

test("a session that is woken after a crash sends at once", async () => {
  stopClock();
  const job = await newJob(hang);
  await job.echo();
  await soon(job.tried).toEqual([1]);
  await runInDurableObject(objectOf(job.id), (_, ctx) => ctx.abort("crash")).catch(() => {});
  await job.state();
  expect(await job.alarm()).toBe(Date.now());
});

test.each([
  ["40 events", 0, [40, 80, 90]],
  ["15 seconds", 4000, [4, 8, 12]],
])("one alarm sends for %s, and the next is due at once", async (_, ms, counts) => {
  const job = await failingJob(status(503, { "Retry-After": "3600" }));
  await job.echo(counts.at(-1) - 1);
  await job.ringUntil(job.start + HOUR - 1);
  job.answer(() => {
    vi.setSystemTime(Date.now() + ms);
    return status(200)();
  });
  for (const count of counts) {
    expect(await job.alarm()).toBeLessThanOrEqual(Math.max(Date.now(), job.start + HOUR));
    await job.ring();
    expect(job.taken()).toEqual(upTo(count));
  }
});

test("at a model's pace a delivery adds under 2 rows, and then the session sleeps", async () => {
  async function rowsOfTenEchoes() {
    const job = await newJob();
    const rows = await rowsWritten(async () => {
      for (const n of upTo(10)) {
        const next = Date.now() + 16_000;
        await job.echo();
        if (await job.state()) await soon(job.state).toMatchObject({ delivered_seq: n });
        await job.ringUntil(next);
        vi.setSystemTime(next);
      }
      await job.ringUntil(Date.now() + HOUR);
    });
    expect(await job.alarm()).toBeGreaterThan(Date.now() + 29 * DAY);
    return rows.filter((row) => isOurs(row) && !row.startsWith("UPDATE sessions")).length;
  }
  stopClock();
  const on = await rowsOfTenEchoes();
  await turnOff();
  expect((on - (await rowsOfTenEchoes())) / 10).toBeLessThanOrEqual(1.8);
});

test("what waited when the webhook was turned off is sent within a day of its return", async () => {
  const job = await failingJob();
  await turnOff();
  await job.ringUntil(job.start + DAY);
  expect([job.tried(), (await job.alarm()) > job.start + 29 * DAY]).toEqual([[1], true]);
  await turnOn();
  job.answer(status(200));
  await runInDurableObject(objectOf(job.id), (_, ctx) => ctx.abort("deploy")).catch(() => {});
  vi.setSystemTime(Date.now() + 2 * DAY);
  await runInDurableObject(directoryObject(), (directory) => directory.alarm());
  expect(await job.alarm()).toBe(Date.now());
  await job.ring();
  expect(job.taken()).toEqual([1]);
});

describe("a log that goes", () => {
  test.each([
    ["itself", (job) => erase(olga, job.id)],
    ["with its user", () => request(olga, "/api/users/alice/sessions", { method: "DELETE" })],
  ])("sends nothing more once it is erased %s, even in the middle of a try", async (_, remove) => {
    const job = await newJob(hang);
    await job.echo(2);
    await job.end();
    await soon(() => listedIds(olga)).toContain(job.id);
    await soon(job.tried).toEqual([1]);
    job.answer(status(200));
    await remove(job);
    await soon(job.alarm).toBeNull();
    await soon(() => listedIds(olga)).not.toContain(job.id);
    expect([job.tried(), job.tries()[0].signal.aborted]).toEqual([[1], true]);
    expect((await job.redeliver()).status).toBe(404);
  });

  test("is tried until it expires, and is then noted if it was undelivered", async () => {
    const log = watchLog();
    const [job, done] = [await failingJob(), await newJob()];
    await job.echo();
    await done.echo();
    await soon(done.state).toMatchObject({ delivered_seq: 1 });
    await wakeAt(job.start + 30 * DAY - 1, job.id);
    expect(job.tried()).toEqual([1, 1]);
    for (const { id } of [job, done]) await wakeAt(job.start + 31 * DAY, id);
    expect(log.of("expired_undelivered")).toEqual([
      {
        level: "warn",
        event: "expired_undelivered",
        session: job.id,
        delivered_seq: 0,
        last_seq: 2,
      },
    ]);
    expect([job.tried(), await failingIds()]).toEqual([[1, 1], []]);
  });
});

test.each([
  ["body", () => new Response("hidden-body", { status: 500, statusText: "hidden-text" })],
  ["redirect", status(307, { Location: "https://receiver.invalid/hidden-target" })],
  ["error", () => Promise.reject(new TypeError(`Cannot load ${WEBHOOK_URL}`))],
])("the URL, the secret and the receiver's %s stay out of logs and answers", async (_, answer) => {
  const log = watchLog();
  const job = await failingJob(answer);
  const shown = [];
  for (const path of [`/api/sessions/${job.id}`, "/api/sessions?undelivered=true", "/health"]) {
    shown.push(await (await request(olga, path)).text());
  }
  const { last_error: error } = await job.state();
  expect(log.of("webhook_failed")).toMatchObject([{ session: job.id, error }]);
  expect(`${log.lines} ${shown}`).not.toMatch(new RegExp(`hidden|stage|${SECRET.slice(6, 30)}`));
});
