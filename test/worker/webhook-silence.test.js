import { expect, test, vi } from "vitest";
import { post } from "../support/wire.js";
import { streamableClient } from "./support/clients.js";
import { ANY, alice, listedIds, olga } from "./support/front-door.js";
import { STEP, setPatience } from "./support/jobs.js";
import { alarmOf, evict, objectOf, wakeAt } from "./support/objects.js";
import {
  newJob,
  soon,
  status,
  stopClock,
  triesOf,
  turnOff,
  turnOn,
  useReceiver,
} from "./support/receiver.js";
import { HOUR, MINUTE } from "./support/time.js";

useReceiver();

const SILENT = "echo.session_silent";
const silences = (id) => triesOf(id).filter(({ event }) => event.type === SILENT);
const typesOf = (job) => job.tries().flatMap(({ event, isTaken }) => (isTaken ? event.type : []));
const arrange = (job, terms) =>
  post(alice, "/api/sessions", JSON.stringify({ name: job.name, ...terms }));

async function patientJob(answer) {
  const start = stopClock();
  const job = await newJob(answer);
  await arrange(job, { silent_after: 600, labels: { pr: "12" } });
  return { start, job };
}

test("each silence of a sleeping session is announced once, when it begins", async () => {
  const { start, job } = await patientJob();
  await job.ringUntil(start + HOUR);
  const spokeAt = Date.now();
  await job.echo();
  await soon(job.taken).toContain(1);
  await job.ringUntil(start + 3 * HOUR);
  await arrange(job, { silent_after: 30 });
  await job.ringUntil(start + 6 * HOUR);
  expect(typesOf(job)).toEqual([SILENT, "echo.message", SILENT]);
  expect(silences(job.id).map(({ at }) => at)).toEqual(
    [start, spokeAt].map((t) => t + 10 * MINUTE),
  );
  expect(silences(job.id)[1].event).toMatchObject({
    timestamp: new Date(spokeAt + 10 * MINUTE).toISOString(),
    data: { id: job.id, state: "silent", labels: { pr: "12" }, message_count: 1 },
  });
  expect(new Set(job.tries().map(({ headers }) => headers["webhook-id"])).size).toBe(3);
});

test("a message has the session's labels and its own outcome, and a finished job is not silent", async () => {
  const { start, job } = await patientJob();
  await job.client.echo(STEP, { action: "gave up" });
  await job.echo();
  await soon(job.taken).toEqual([1, 2]);
  await job.ringUntil(start + HOUR);
  expect(job.tries().map(({ event: { data } }) => [data.outcome, data.labels.pr])).toEqual([
    ["failed", "12"],
    [null, "12"],
  ]);
});

test("a silence that ended while the receiver was down is not announced", async () => {
  const { start, job } = await patientJob(status(429, { "Retry-After": "300" }));
  await job.ringUntil(start + 11 * MINUTE);
  const next = await job.nextTry();
  job.answer(status(204));
  await job.client.echo("no-such-schema", 1);
  expect((await job.state()).last_error).toBeNull();
  await soon(() => listedIds(olga, "undelivered=true")).not.toContain(job.id);
  await job.echo();
  expect(await job.nextTry()).toBe(next);
  await job.ringUntil(next);
  expect(typesOf(job)).toEqual(["echo.message"]);
});

test("SILENT_AFTER asks for named sessions' silences, and nothing else does", async () => {
  const start = stopClock();
  const unasked = await newJob();
  await unasked.ringUntil(start + HOUR);
  await setPatience(120);
  await unasked.redeliver();
  const named = await newJob();
  const { session } = await (await streamableClient(alice)).echo(ANY, 1);
  const end = Date.now() + HOUR;
  await named.ringUntil(end);
  while ((await alarmOf(session)) < end) {
    await evict(objectOf(session));
    await wakeAt(Math.max(Date.now(), await alarmOf(session)), session);
  }
  expect([unasked.id, session, named.id].map((id) => silences(id).length)).toEqual([0, 0, 1]);
});

test("a silence that began while the webhook was off stays untold", async () => {
  await setPatience(600);
  const start = stopClock();
  const job = await newJob();
  await turnOff();
  await job.ringUntil(start + HOUR);
  await turnOn();
  vi.setSystemTime(start + 2 * HOUR);
  await job.redeliver();
  await job.ringUntil(start + 3 * HOUR);
  expect(job.tries()).toEqual([]);
});
