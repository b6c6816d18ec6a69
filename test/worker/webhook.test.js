import { env } from "cloudflare:workers";
import { Webhook } from "standardwebhooks";
import { describe, expect, test } from "vitest";
import { echoSession } from "../../src/rpc.ts";
import { getJson, logOf, post, request, upTo } from "../support/wire.js";
import { TRANSPORTS } from "./support/clients.js";
import { ANY, alice, bob, erase, listedIds, olga, STAGE, unique } from "./support/front-door.js";
import { evict, objectOf } from "./support/objects.js";
import {
  hang,
  newJob,
  SECRET,
  secretOf,
  soon,
  status,
  triesOf,
  turnOff,
  turnOn,
  useReceiver,
  WEBHOOK_URL,
} from "./support/receiver.js";

useReceiver();

const idsOf = (job) => job.tries().map(({ headers }) => headers["webhook-id"]);
const upToDate = (delivered_seq) => ({ delivered_seq, last_error: null, next_attempt_at: null });

test.each(TRANSPORTS)("%s: each accepted message is posted, then the end", async (_, connect) => {
  const client = await connect(alice, { onElicit: () => ({ action: "accept" }) });
  const { session } = await client.echo(STAGE, { stage: "Zoë" });
  expect((await client.echo(STAGE, 0)).error).toBeDefined();
  await client.echo("payment-v1", { amount: 5 });
  await request(olga, `/api/sessions/${session}/end`, { method: "POST" });
  await soon(() => triesOf(session)).toHaveLength(3);

  const details = await getJson(olga, `/api/sessions/${session}`);
  const { counts, log_bytes, expires_at, webhook, runs, outcome_seq, ...summary } = details;
  const messages = await logOf(olga, session);
  expect(messages).toMatchObject([{ user: "alice" }, { confirmed: true }]);
  expect(triesOf(session).map(({ event }) => event)).toEqual([
    ...messages.map((message) => ({
      type: "echo.message",
      timestamp: message.time,
      data: { session, session_name: summary.name, labels: {}, outcome: null, ...message },
    })),
    { type: "echo.session_ended", timestamp: summary.ended_at, data: summary },
  ]);
  expect(triesOf(session)[0]).toMatchObject({ url: WEBHOOK_URL, method: "POST" });
  expect(webhook).toEqual(upToDate(2));
  await client.close();
});

test("echoSession's messages are posted, and one that repeats a key is not", async () => {
  const job = echoSession(env.ECHO, { user: "flow", name: unique("job") });
  const { id } = await job.open();
  for (const key of ["a", "a", "b"]) await job.emit(ANY, key, { idempotencyKey: key });
  await job.end();
  await soon(() => triesOf(id).map(({ event }) => event.data.payload)).toEqual([
    "a",
    "b",
    undefined,
  ]);
});

test.each([
  ["numbers and keys", '{"2":9007199254740993,"1":1e400,"__proto__":{"a":-0.0}}'],
  ["text", '"Zoë 😀 \\ud800 $& \u2028"'],
  ["a megabyte", `"${"調".repeat(349_000)}"`],
])("a payload keeps its exact text: %s", async (_, payload) => {
  const job = await newJob();
  await job.client.call("echo", `{"schema_id":"${ANY}","payload":${payload}}`);
  await soon(job.taken).toEqual([1]);
  expect(job.tries()[0].body.split(',"payload":')[1]).toBe(`${payload}}}`);
});

test("messages that come at once are posted one at a time, in order, past a round", async () => {
  let [open, mostOpen] = [0, 0];
  const job = await newJob(async () => {
    mostOpen = Math.max(mostOpen, ++open);
    await scheduler.wait(2);
    open--;
    return new Response("thanks", { status: 299 });
  });
  await Promise.all(upTo(90).map(() => job.echo()));
  await soon(job.state).toEqual(upToDate(90));
  expect([job.tried(), mostOpen, new Set(idsOf(job)).size]).toEqual([upTo(90), 1, 90]);
});

test("an id is the same on each try, and differs for a later log of the name", async () => {
  const job = await newJob(status(500));
  await job.echo();
  await job.nextTry();
  job.answer(status(200));
  await job.redeliver();
  await soon(job.taken).toEqual([1]);
  await erase(olga, job.id);
  await job.echo();
  await soon(job.tried).toEqual([1, 1, 1]);
  const [first, again, later] = idsOf(job);
  expect([again === first, later === first]).toEqual([true, false]);
});

test("during a rotation, either secret verifies a request, and no other does", async () => {
  await turnOn({ WEBHOOK_SECRET: `${secretOf("b")}, ${SECRET}` });
  const job = await newJob();
  await job.echo();
  await soon(job.taken).toEqual([1]);
  const [{ body, headers, event }] = job.tries();
  const verify = (secret) => new Webhook(secret).verify(body, headers);
  expect([verify(SECRET), verify(secretOf("b"))]).toEqual([event, event]);
  expect(() => verify(secretOf("c"))).toThrow("No matching signature");
});

describe("what is sent", () => {
  test("only the chosen schemas, and the end only of a session that had one", async () => {
    await turnOn({ WEBHOOK_SCHEMAS: STAGE });
    const [job, other, empty] = [await newJob(), await newJob(), await newJob()];
    await other.echo(2);
    for (const schema of [ANY, STAGE, ANY, ANY, STAGE, ANY]) await job.echo(1, schema);
    for (const one of [other, empty, job]) await one.end();
    await soon(job.tried).toEqual([2, 5, "end 6"]);
    await other.redeliver({ after: 0 });
    await soon(other.state).toEqual(upToDate(2));
    expect([other.tried(), empty.tried(), await job.state()]).toEqual([[], [], upToDate(6)]);
  });

  test("a waiting message is dropped once its schema is no longer chosen", async () => {
    const job = await newJob(status(400));
    await job.echo();
    await job.echo(1, STAGE);
    await job.nextTry();
    await turnOn({ WEBHOOK_SCHEMAS: STAGE });
    job.answer(status(200));
    await job.redeliver();
    await soon(job.state).toEqual(upToDate(2));
    expect(job.taken()).toEqual([2]);
  });

  test("nothing that was accepted while the webhook was off", async () => {
    await turnOff();
    const [job, old] = [await newJob(), await newJob()];
    await job.echo(3);
    await old.echo();
    expect(await job.state()).toBeUndefined();
    await turnOn();
    await old.end();
    await old.ring();
    expect(await job.state()).toEqual(upToDate(3));
    await job.echo();
    await soon(job.taken).toEqual([4]);
    await turnOff();
    await job.echo(2);
    await turnOn();
    job.answer(hang);
    await job.echo();
    await soon(job.tried).toEqual([4, 7]);
    expect([old.tried(), await job.state()]).toEqual([[], upToDate(6)]);
  });

  test("one end for each run of a reopened session, in its place", async () => {
    const job = await newJob();
    await job.echo();
    await job.end();
    await job.end();
    await soon(job.taken).toEqual([1, "end 1"]);
    job.answer(status(503, { "Retry-After": "3600" }));
    for (const count of [2, 0, 1]) {
      await job.reopen();
      await job.echo(count);
      await job.end();
    }
    await job.nextTry();
    await evict(objectOf(job.id));
    job.answer(status(200));
    await job.redeliver();
    await soon(job.taken).toEqual([1, "end 1", 2, 3, "end 3", "end 3", 4, "end 4"]);
    expect(new Set(idsOf(job)).size).toBe(8);
  });

  test("the last 100 ends of a session that is reopened again and again in an outage", async () => {
    const job = await newJob(status(503, { "Retry-After": "3600" }));
    const session = objectOf(job.id);
    for (const n of upTo(102)) {
      await session.reopen("alice");
      await session.echo("alice", { schemaId: ANY, source: `${n}` });
      await session.end("alice");
    }
    job.answer(status(200));
    await job.redeliver();
    await soon(job.taken).toEqual(upTo(102).flatMap((n) => (n > 2 ? [n, `end ${n}`] : [n])));
  });
});

describe("redeliver", () => {
  test("is for operators, and refuses what it cannot do", async () => {
    const job = await newJob();
    await job.echo();
    await soon(job.taken).toEqual([1]);
    const statusOf = async (...args) => (await job.redeliver(...args)).status;
    expect([await statusOf({ after: 0 }, alice), await statusOf({}, bob)]).toEqual([403, 404]);
    const asAgent = { user: "alice", role: "agent" };
    expect(await objectOf(job.id).redeliver(asAgent, 0)).toBeUndefined();
    for (const after of [-1, 0.5, "0", 2]) expect(await statusOf({ after })).toBe(400);
    expect((await post(olga, `/api/sessions/${job.id}/redeliver`, "{")).status).toBe(400);
    expect([await statusOf(), await statusOf({}), await statusOf({ after: 1 })]).toEqual([
      202, 202, 202,
    ]);
    await turnOff();
    expect((await (await job.redeliver()).json()).error.message).toContain("The webhook is off");
    expect(job.tried()).toEqual([1]);
  });

  test("replays from a seq, with the first ids, and with the session's end", async () => {
    const job = await newJob();
    await job.echo(3);
    await job.end();
    await soon(job.taken).toHaveLength(4);
    await job.redeliver({ after: 1 });
    await soon(job.taken).toEqual([1, 2, 3, "end 3", 2, 3, "end 3"]);
    expect(idsOf(job).slice(4)).toEqual(idsOf(job).slice(1, 4));
  });

  test.each([0, 2])("after %i, sends a log from before the webhook was on", async (after) => {
    await turnOff();
    const job = await newJob();
    await job.echo(4);
    await job.end();
    await turnOn();
    await job.redeliver({ after });
    await soon(job.taken).toEqual([...upTo(4).slice(after), "end 4"]);
  });

  test("skips a message that is always refused, and the last one too", async () => {
    const job = await newJob(({ event }) => status(event.data.seq % 2 ? 422 : 200)());
    await job.echo(3);
    await job.nextTry();
    await job.redeliver({ after: 1 });
    await soon(job.state).toMatchObject({ delivered_seq: 2, last_error: expect.any(String) });
    await soon(() => listedIds(olga, "undelivered=true")).toContain(job.id);
    await job.redeliver({ after: 3 });
    expect([job.taken(), await job.state()]).toEqual([[2], upToDate(3)]);
    await soon(() => listedIds(olga, "undelivered=true")).not.toContain(job.id);
  });

  test("`after` never drops an end, and `skip` gives up one event of any type", async () => {
    const job = await newJob(status(422));
    const skip = (mark = unique("mark")) =>
      objectOf(job.id).skipEvent({ user: "olga", role: "operator" }, mark);
    expect((await skip()).failure.message).toContain("none to skip");
    await job.echo(2);
    await job.end();
    await job.reopen();
    await job.echo(2);
    await job.nextTry();
    await skip("once");
    await soon(job.tried).toEqual([1, 2]);
    await job.nextTry();
    await skip("once");
    await job.redeliver({ after: 3 });
    await soon(job.tried).toEqual([1, 2, "end 2"]);
    await soon(async () => Date.parse((await job.state()).next_attempt_at)).toBeGreaterThan(
      Date.now(),
    );
    job.answer(status(200));
    await skip();
    await soon(job.state).toEqual(upToDate(4));
    expect(job.taken()).toEqual([4]);
  });

  test("gives up a try that hangs, which then changes nothing", async () => {
    const job = await newJob(hang);
    await job.echo(2);
    await soon(job.tried).toEqual([1]);
    job.answer(status(200));
    await job.redeliver({ after: 1 });
    await soon(job.state).toEqual(upToDate(2));
    expect([job.tried(), job.tries()[0].signal.aborted]).toEqual([[1, 2], true]);
  });

  test("finds the chosen messages of a replay in a log that is scanned in slices", async () => {
    await turnOn({ WEBHOOK_SCHEMAS: STAGE });
    const job = await newJob();
    const source = `"${"x".repeat(1_000_000)}"`;
    for (const _ of upTo(18)) await objectOf(job.id).echo("alice", { schemaId: ANY, source });
    await job.echo(1, STAGE);
    await soon(job.taken).toEqual([19]);
    await job.redeliver({ after: 0 });
    await soon(job.taken).toEqual([19, 19]);
  });
});
