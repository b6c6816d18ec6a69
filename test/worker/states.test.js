import { runDurableObjectAlarm, runInDurableObject } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { afterEach, describe, expect, test, vi } from "vitest";
import { echoEmitter, echoSession } from "../../src/rpc.ts";
import { getJson, initializeText, post, request, upTo } from "../support/wire.js";
import { modernClient, newAgent, TRANSPORTS } from "./support/clients.js";
import { ANY, alice, erase, listedIds, olga, STAGE, unique } from "./support/front-door.js";
import { detailsOf, STEP, setPatience, startJob } from "./support/jobs.js";
import { rowsWritten } from "./support/meter.js";
import {
  alarmOf,
  crash,
  directoryObject,
  evict,
  objectOf,
  sqlIn,
  wakeAt,
} from "./support/objects.js";
import { failCalls, outage } from "./support/outage.js";
import { save, savedLog, send } from "./support/saved-logs.js";
import { eventually, HOUR, MINUTE } from "./support/time.js";

afterEach(() => vi.useRealTimers());

const later = (ms) => vi.setSystemTime(Date.now() + ms);
const countsOf = (query) => getJson(olga, `/api/states?${query}`);

test.each(TRANSPORTS)("%s: a session stands as its latest messages say", async (_, connect) => {
  const client = await connect(alice);
  const steps = [
    [ANY, { action: "done" }, { state: "running", outcome: null, headline: null }],
    [STAGE, { stage: "plan", stage_status: "start" }, { state: "running", headline: "plan" }],
    [
      STEP,
      { action: 0, note: "No\nluck" },
      { state: "failed", headline: "No luck", outcome_seq: 3 },
    ],
    [STEP, { action: "thinking" }, { state: "failed", headline: "No luck", outcome_seq: 3 }],
    [STAGE, { stage: "tidy", stage_status: "success" }, { state: "failed", headline: "tidy" }],
    [STAGE, { stage: "again", stage_status: "start" }, { state: "running", outcome_seq: null }],
    [STEP, { action: "done" }, { state: "success", outcome: "success", headline: "again" }],
  ];
  for (const [schemaId, payload, expected] of steps) {
    const { session } = await client.echo(schemaId, payload);
    expect(await detailsOf(session)).toMatchObject(expected);
  }
  await client.close();
});

test("a reopening begins a run once, whether or not the session had ended", async () => {
  const job = await startJob({ reopen: true });
  expect(await job.details()).toMatchObject({ runs: [0], reopened_at: null });
  await job.finish("gave up", "No");
  later(HOUR);
  // A message comes between the first try and the retry.
  const { stop } = failCalls("ECHO", { when: "after", only: (method) => method === "reopen" });
  const reopened = job.open({ reopen: true });
  await eventually(job.details).toMatchObject({ run_after: 1, state: "running", headline: null });
  await job.finish("done");
  await reopened;
  stop();
  await job.end();
  await evict(objectOf(job.id));
  expect(await job.details()).toMatchObject({ state: "success", runs: [0, 1] });
  later(HOUR);
  expect(await job.open({ reopen: true })).toMatchObject({
    state: "running",
    ended_at: null,
    runs: [0, 1, 2],
    silent_at: new Date(Date.now() + 30 * MINUTE).toISOString(),
  });
});

describe("labels and patience", () => {
  const TERMS = { labels: { pr: "a=b" }, silent_after: 300 };

  test.each(TRANSPORTS.slice(0, 3))("%s: go to each session that is fed", async (_, connect) => {
    const client = await connect(alice, { query: "label=pr=a=b&silent_after=300" });
    const named = { "echo-mcp/session-name": unique("job") };
    for (const meta of [undefined, named]) {
      expect(await detailsOf((await client.echo(ANY, 1, meta)).session)).toMatchObject(TERMS);
    }
    await client.close();
  });

  test.each(["label=pr", "label=p r=1", "silent_after=4", "silent_after=5m"])(
    "the option %s gets 400",
    async (query) => {
      const response = await post(alice, `/mcp?${query}`, initializeText());
      expect(response.status).toBe(400);
      expect((await response.json()).error.message).toContain(query.split("=")[0]);
    },
  );

  test("come through both RPC helpers", async () => {
    const options = { user: "flow", labels: { pr: "a=b" }, silentAfter: 300 };
    const job = echoSession(env.ECHO, { ...options, name: unique("job") });
    const inAgent = await newAgent();
    const receipts = [
      await job.emit(STEP, { action: "done" }),
      await inAgent((agent) =>
        echoEmitter(agent, env.ECHO, options).emit(STEP, { action: "done" }),
      ),
    ];
    for (const { session } of receipts) {
      expect(await detailsOf(session)).toMatchObject({ ...TERMS, state: "success" });
    }
    const opened = await job.open({
      reopen: true,
      labels: { pr: null, n: "2" },
      silentAfter: null,
    });
    expect([opened.state, opened.labels, opened.silent_after]).toEqual([
      "running",
      { n: "2" },
      null,
    ]);
    await expect(job.open({ labels: { "a b": "c" } })).rejects.toThrow("The label key 'a b'");
  });

  test("one too many does not cost a model its message", async () => {
    const labels = Object.fromEntries(upTo(10).map((n) => [n, "x"]));
    const job = await startJob({ labels });
    const warned = vi.spyOn(console, "warn").mockImplementation(() => {});
    const client = await modernClient(alice, { name: job.name, query: "label=more=hidden" });
    expect((await client.echo(ANY, 1)).seq).toBe(1);
    expect((await job.details()).labels).toEqual(labels);
    expect(warned.mock.calls.join()).toMatch(/^(?!.*hidden).*labels_not_set/);
    warned.mockRestore();
  });

  test("a repeated message does not bring back an earlier label", async () => {
    const job = await startJob();
    const client = await modernClient(alice, { name: job.name, query: "label=try=1" });
    const send = () => client.echo(ANY, 1, { "echo-mcp/idempotency-key": "k" });
    await send();
    await job.open({ labels: { try: "2" } });
    await send();
    expect((await job.details()).labels).toEqual({ try: "2" });
  });

  test("and the headline leave the directory with the log", async () => {
    const job = await startJob({ labels: { who: "secret-label" } });
    await job.finish("done", "secret-headline");
    await eventually(() => countsOf("label=who=secret-label")).toMatchObject({ success: 1 });
    const before = await sqlIn(
      directoryObject(),
      "SELECT * FROM labelled WHERE session = ?",
      job.id,
    );
    await erase(olga, job.id);
    const tables = ["sessions", "labelled", "state_counts"];
    const rows = await Promise.all(
      tables.map((one) => sqlIn(directoryObject(), `SELECT * FROM ${one}`)),
    );
    expect(before).toHaveLength(1);
    expect(JSON.stringify(rows)).not.toMatch(new RegExp(`secret-|${job.id}`));
  });
});

describe("the list", () => {
  test("turns a sleeping session silent, and follows SILENT_AFTER both ways", async () => {
    const job = await startJob();
    await job.stage("plan");
    await evict(objectOf(job.id));
    await wakeAt(await alarmOf(job.id), job.id);
    const states = async () => [(await job.listed()).state, (await job.details()).state];
    expect(await states()).toEqual(["running", "running"]);
    later(HOUR);
    expect(await states()).toEqual(["silent", "silent"]);
    await setPatience(2 * 3600);
    expect(await states()).toEqual(["running", "running"]);
    await setPatience(60);
    await evict(directoryObject());
    expect(await states()).toEqual(["silent", "silent"]);
    await job.stage("go on");
    await eventually(states).toEqual(["running", "running"]);
  });

  test("does not call a session silent whose latest report a crash has lost", async () => {
    const job = await startJob({ silent_after: 10 });
    await eventually(job.listed).toMatchObject({ state: "running" });
    later(8000);
    const stop = outage("DIRECTORY").stop;
    await job.stage("working");
    await crash(job.id);
    stop();
    later(8000);
    expect(await job.listed()).toMatchObject({ state: "running", headline: "working" });
  });

  test("has an outcome within seconds of a crash that lost its report", async () => {
    const job = await startJob();
    await eventually(() => alarmOf(job.id)).toBeGreaterThan(Date.now() + MINUTE);
    const { stop } = outage("DIRECTORY");
    await job.finish("done");
    await crash(job.id);
    stop();
    expect(await alarmOf(job.id)).toBeLessThanOrEqual(Date.now() + 3000);
    await runDurableObjectAlarm(objectOf(job.id));
    expect((await job.listed()).state).toBe("success");
  });

  test("is not flooded by a job whose state changes with each message", async () => {
    const job = await startJob();
    const put = vi.spyOn(env.DIRECTORY, "getByName");
    const start = Date.now();
    for (const n of upTo(60)) await job.finish(n % 2 ? "done" : "gave up");
    expect(put.mock.calls.length).toBeLessThan(8 + (Date.now() - start) / 1000);
    put.mockRestore();
    await eventually(job.listed).toMatchObject({ state: "failed", message_count: 60 });
  });
});

describe("a directory of many sessions", () => {
  /** Filed jobs of a day ago, as their sessions would report them. */
  const fill = (user, count, jobOf) =>
    runInDurableObject(directoryObject(), async (directory) => {
      for (const n of upTo(count)) {
        const time = Date.now() - 24 * HOUR + n;
        const job = { state: "running", outcome: null, headline: null, run_after: 0, labels: {} };
        const summary = {
          ...{ id: `${user}-${n}`, user, client: null, transport: "sse", name: null },
          ...{ created_at: time, last_message_at: time, last_activity_at: time, ended_at: null },
          ...{ message_count: 1, rejection_count: 0 },
          job: { ...job, silent_after: null, reopened_at: null, ...jobOf(n) },
        };
        const tally = '{"accepted":[],"refused":[],"faults":[]}';
        await directory.put(summary, { tally, settled: true, listed_since: time, revision: 1 });
      }
    });

  /** The rows that the directory reads during `work`. */
  async function rowsRead(work) {
    const prototype = await runInDurableObject(directoryObject(), (_, { storage }) =>
      Object.getPrototypeOf(storage.sql),
    );
    const { exec } = prototype;
    const counts = [];
    const spy = vi.spyOn(prototype, "exec").mockImplementation(function (...args) {
      const cursor = exec.apply(this, args);
      queueMicrotask(() => counts.push(cursor.rowsRead));
      return cursor;
    });
    await work().finally(() => spy.mockRestore());
    return counts.reduce((sum, count) => sum + count, 0);
  }

  test("pages by state and by label, and keeps its counts without reading them all", async () => {
    const user = unique("fleet");
    const failed = { state: "failed", outcome: "failed" };
    const labelsOf = (n) => ({ team: user, ...(n % 100 === 0 && { pr: "12" }), x: '"pr":"12"' });
    await fill(user, 1300, (n) => ({ labels: labelsOf(n), ...(n % 200 === 0 && failed) }));
    const counts = { running: 0, silent: 1294, success: 0, partial: 0, failed: 6, ended: 0 };
    expect(await countsOf(`label=team=${user}`)).toEqual(counts);

    async function numbers(query) {
      const found = [];
      for (let cursor = ""; cursor !== null; ) {
        const page = await getJson(olga, `/api/sessions?${query}&cursor=${cursor}`);
        found.push(...page.sessions.map(({ id }) => Number(id.split("-").at(-1))));
        cursor = page.next_cursor;
      }
      return found;
    }
    const every = (step) =>
      upTo(Math.floor(1300 / step))
        .map((n) => n * step)
        .reverse();
    for (const order of ["activity", "created"]) {
      const own = `order=${order}&label=team=${user}`;
      expect(await numbers(`${own}&label=pr=12&limit=5`)).toEqual(every(100));
      expect(await numbers(`${own}&state=failed&limit=4`)).toEqual(every(200));
      expect(await numbers(`${own}&state=failed,silent,running&limit=450`)).toEqual(every(1));
    }

    // A period that moves with each poll is never asked about again.
    const lately = () => countsOf(`since=${new Date(Date.now() - 48 * HOUR).toISOString()}`);
    expect(
      await rowsWritten(async () => expect((await lately()).failed).toBeGreaterThan(5)),
    ).toEqual([]);

    await evict(directoryObject());
    const open = () =>
      Promise.all([countsOf(`label=team=${user}`), listedIds(olga, "state=failed")]);
    expect(await rowsRead(open)).toBeLessThan(150);
    const job = await startJob({ labels: { team: user } });
    await job.finish("partial");
    await eventually(job.listed).toMatchObject({ state: "partial" });
    await evict(directoryObject());
    expect(await countsOf(`label=team=${user}`)).toEqual({ ...counts, partial: 1 });
    await erase(olga, job.id);
    expect(await countsOf(`label=team=${user}`)).toEqual(counts);
    await sqlIn(directoryObject(), "DELETE FROM sessions WHERE user = ?", user);
  });
});

describe("a log that an earlier release wrote", () => {
  /** Takes from the session and its entry what format 3 lacked. */
  async function aged(job, fillers = 0) {
    await evict(objectOf(job.id));
    await sqlIn(objectOf(job.id), "UPDATE messages SET standing = NULL");
    await sqlIn(
      objectOf(job.id),
      `WITH RECURSIVE n(i) AS (SELECT 1 WHERE ?1 > 0 UNION ALL SELECT i + 1 FROM n WHERE i < ?1)
        INSERT INTO messages (seq, time, schema_id, confirmed, log_bytes, payload)
        SELECT seq + i, time, ?2, 0, log_bytes + 2 * i, '{}'
        FROM n, (SELECT * FROM messages ORDER BY seq DESC LIMIT 1)`,
      ...[fillers, STEP],
    );
    await evict(objectOf(job.id));
    const forget = "UPDATE sessions SET state = NULL, job = NULL, labels = NULL WHERE id = ?";
    await sqlIn(directoryObject(), forget, job.id);
    await evict(directoryObject());
  }

  test.each([
    [0, 0],
    [9000, 1],
  ])("has its state from %i messages back, for %i rows", async (fillers, rows) => {
    const job = await startJob();
    await job.stage("plan", "start");
    await job.finish("gave up");
    await aged(job, fillers);
    const expected = { state: "failed", headline: "plan", outcome_seq: 2 };
    const read = async () => expect(await job.details()).toMatchObject(expected);
    const written = await rowsWritten(read);
    expect(written.filter((row) => row.startsWith("UPDATE messages"))).toHaveLength(rows);
    await job.echo(ANY, 1);
    await evict(objectOf(job.id));
    await read();
  });

  test("keeps its state through an import that adds no message", async () => {
    const log = savedLog(1);
    await send(log);
    await aged(log);
    const ended = { ...log.session, ended_at: log.session.last_message_at };
    expect(await send({ ...log, session: ended })).toEqual({ status: "imported" });
    expect((await detailsOf(log.id)).state).toBe("ended");
  });

  test("is in no state's list until it has answered, and the list says so", async () => {
    const job = await startJob();
    await job.finish("done");
    await aged(job);
    const { stop } = failCalls("ECHO", { times: Infinity, only: (method) => method === "report" });
    const list = (query) => getJson(olga, `/api/sessions?name=${job.name}&${query}`);
    const { sessions, uncounted } = await list("");
    expect([sessions[0].state, uncounted > 0]).toEqual([undefined, true]);
    expect((await list("state=running,silent")).sessions).toEqual([]);
    stop();
    expect(await list("state=success")).toMatchObject({ sessions: [{ id: job.id }], uncounted: 0 });
  });
});

test("a page that left messages unread does not lock the log's tables", async () => {
  const job = await startJob();
  const path = `/api/sessions/${job.id}`;
  for (const n of upTo(5)) await job.echo(ANY, n);
  await post(alice, `${path}/read-tokens`);
  await getJson(alice, `${path}/messages?limit=1&since=2020-01-01`);
  expect((await request(alice, `${path}/read-tokens`, { method: "DELETE" })).status).toBe(204);
});

describe("an import", () => {
  test("works out each run's state across its parts", async () => {
    const job = await startJob();
    await job.finish("gave up", "First");
    await job.open({ reopen: true });
    await job.echo(ANY, 1);
    const saved = await save(job.id);
    await erase(olga, job.id);
    for (const seq of [1, 2]) await send(saved, seq, seq);
    expect(await job.details()).toMatchObject({ state: "running", headline: null, runs: [0, 1] });
  });

  test("carries over a later reopening and later labels, and undoes nothing done here", async () => {
    const job = await startJob({ labels: { try: "1" } });
    await job.finish("gave up");
    await job.end();
    const first = await save(job.id);
    later(1000);
    await job.open({ reopen: true, labels: { try: "2" } });
    const second = await save(job.id);
    await erase(olga, job.id);
    expect([await send(first), await send(second)]).toMatchObject(
      Array(2).fill({ status: "imported" }),
    );
    expect(await job.details()).toMatchObject({ state: "running", labels: { try: "2" } });
    expect((await job.finish("done")).seq).toBe(2);
    await job.open({ labels: { try: "3" } });
    await job.end();
    expect([await send(second), await send(first)]).toEqual(Array(2).fill({ status: "unchanged" }));
    expect(await job.details()).toMatchObject({
      ended_at: expect.any(String),
      labels: { try: "3" },
    });
  });

  test("takes the place of an empty session of the same name", async () => {
    const log = savedLog(2);
    const job = await startJob({}, log.name);
    expect(await send(savedLog(0, { name: log.name }))).toEqual({ status: "unchanged" });
    expect(await send(log)).toEqual({ status: "imported" });
    await eventually(job.listed).toMatchObject({ message_count: 2, state: "silent" });
  });
});
