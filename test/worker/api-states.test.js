import { env } from "cloudflare:workers";
import { describe, expect, test } from "vitest";
import { getJson, post, request, upTo } from "../support/wire.js";
import { libraryClient, modernClient } from "./support/clients.js";
import { ANY, alice, bob, erase, listedIds, olga, STAGE, unique } from "./support/front-door.js";
import { STEP } from "./support/jobs.js";
import { aroundCalls } from "./support/outage.js";
import { save, send } from "./support/saved-logs.js";
import { eventually } from "./support/time.js";

const echo = libraryClient(alice);

const ACTIONS = { success: "done", failed: "gave up", partial: "partial" };

async function job(terms, name = unique("job")) {
  const { id } = await echo.openSession(name, terms);
  const say = (schemaId, payload) => echo.send(schemaId, payload, { session_name: name });
  const finish = (status) => say(STEP, { action: ACTIONS[status], note: `It is ${status}` });
  return { id, name, say, finish };
}

describe("labels and patience", () => {
  test("are set, replaced and removed as a session is opened", async () => {
    const odd = JSON.parse('{"__proto__":"=1+1"}');
    const { name } = await job({ labels: { ...odd, pr: "12", ci: "a" }, silent_after: 300 });
    const changed = await echo.openSession(name, { labels: { pr: "13", ci: null } });
    expect(JSON.stringify(changed.labels)).toBe('{"__proto__":"=1+1","pr":"13"}');
    const patienceOf = (session) =>
      Date.parse(session.silent_at) - Date.parse(session.last_activity_at);
    expect(patienceOf(changed)).toBe(300_000);
    expect(patienceOf(await echo.openSession(name, { silent_after: null }))).toBe(1_800_000);
  });

  test("fit in a request even if each character is escaped", async () => {
    const labels = Object.fromEntries(
      upTo(10).map((n) => [`${n}`.padEnd(40, "k"), "🎉".repeat(128)]),
    );
    const body = JSON.stringify({ name: "🎉".repeat(128), labels }).replaceAll(
      "🎉",
      "\\ud83c\\udf89",
    );
    expect((await (await post(alice, "/api/sessions", body)).json()).labels).toEqual(labels);
  });

  test.each([
    [{ labels: ["pr=12"] }, "labels must be an object"],
    [{ labels: { "a b": "c" } }, "The label key 'a b'"],
    [{ labels: { a: "" } }, "The label 'a'"],
    [{ labels: Object.fromEntries(upTo(10).map((n) => [n, "x"])) }, "up to 10 labels"],
    [{ silent_after: 4 }, "silent_after must be"],
    [{ silent_after: "300" }, "silent_after must be"],
  ])("%j gets 400, and changes nothing", async (terms, words) => {
    const { id, name } = await job({ labels: { pr: "12" } });
    await echo.endSession(id);
    const before = await echo.getSession(id);
    const refused = await echo
      .openSession(name, { ...terms, reopen: true })
      .catch((error) => error);
    expect([refused.status, refused.message]).toEqual([400, expect.stringContaining(words)]);
    expect(await echo.getSession(id)).toEqual(before);
  });

  test("survive an export and an import, with the runs and the state", async () => {
    const { id, name, finish } = await job({ labels: { pr: "12" }, silent_after: 300 });
    await finish("failed");
    await echo.openSession(name, { reopen: true });
    await finish("partial");
    const saved = await save(id);
    await erase(olga, id);
    const forged = { ...saved.session, state: "success", headline: "Made up" };
    for (const wrong of [{ labels: { "a b": "c" } }, { silent_after: 1 }, { runs: [-1] }]) {
      const { error } = await send({ ...saved, session: { ...forged, ...wrong } });
      expect(error.code).toBe("INVALID_REQUEST");
    }
    expect(await send({ ...saved, session: forged })).toEqual({ status: "imported" });
    expect((await save(id)).session).toEqual(saved.session);
    expect(saved.session).toMatchObject({ state: "partial", runs: [0, 1], labels: { pr: "12" } });
  });
});

test("the list keeps the states that are asked for, and the counts agree with it", async () => {
  const name_prefix = unique("team");
  const [running, failed, success, ended] = await Promise.all(
    upTo(4).map((n) => job({}, name_prefix + n)),
  );
  await failed.finish("failed");
  await success.finish("success");
  await echo.endSession(ended.id);
  const counts = { running: 1, silent: 0, success: 1, partial: 0, failed: 1, ended: 1 };
  await eventually(() => echo.getStates({ name_prefix })).toEqual(counts);
  for (const query of [
    "state=failed,running",
    `state=${"failed,".repeat(200)}failed&state=running`,
  ]) {
    const ids = await listedIds(alice, `name_prefix=${name_prefix}&${query}`);
    expect(ids.sort()).toEqual([failed.id, running.id].sort());
  }
  const { sessions } = await echo.listSessions({ name_prefix, state: ["success"] });
  expect(sessions).toMatchObject([
    { id: success.id, outcome: "success", headline: "It is success" },
  ]);
  expect(Object.values(await libraryClient(bob).getStates({ name_prefix }))).toEqual([
    0, 0, 0, 0, 0, 0,
  ]);
});

test("the list and its counts keep the sessions that have every label, exactly", async () => {
  const pr = unique("a=b,c & d");
  const [both, one] = [await job({ labels: { pr, ci: "x" } }), await job({ labels: { pr } })];
  await job({ labels: { pr: `${pr}0` } });
  const idsOf = async (label) =>
    (await echo.listSessions({ label })).sessions.map(({ id }) => id).sort();
  await eventually(() => idsOf({ pr })).toEqual([both.id, one.id].sort());
  expect(await idsOf({ pr, ci: "x" })).toEqual([both.id]);
  expect(await idsOf([`pr=${pr}`, `pr=${pr}0`])).toEqual([]);
  expect((await echo.getStates({ label: { pr } })).running).toBe(2);
});

test("a search and the counts of refusals keep to a label", async () => {
  const label = { pr: unique("pr") };
  const jobs = [await job({ labels: label }), await job()];
  for (const { say } of jobs) {
    await say(ANY, "found");
    await say(STAGE, 1).catch(() => {});
  }
  await eventually(async () => (await echo.getFaults({ label })).faults).toMatchObject([
    { count: 1 },
  ]);
  await (await modernClient(alice, { name: (await job({ labels: label })).name })).echo(STAGE, 1);
  const refused = async (query) => (await echo.getFaults({ label, ...query })).faults[0].count;
  await eventually(refused).toBe(2);
  expect(await refused({ except_client: "test-client" })).toBe(1);
  expect(await echo.getFaults({ label })).not.toHaveProperty("filters");
  expect((await echo.search({ q: "found", label })).messages).toMatchObject([
    { session: jobs[0].id },
  ]);
});

test.each([
  ["/api/sessions?state=done", "state must be among running, silent"],
  ["/api/sessions?state=failed,", "state must be among"],
  ["/api/search?label=pr", "must have the form key=value"],
  ["/api/faults?label=a+b=c", "The label key 'a b'"],
  [`/api/search?${"label=a=b&".repeat(11)}`, "up to 10 times"],
])("%s is refused", async (path, words) => {
  const response = await request(alice, path);
  expect([response.status, (await response.json()).error.message]).toEqual([
    400,
    expect.stringContaining(words),
  ]);
});

test("a directory that would ignore a filter gives 503, and answers the rest", async () => {
  aroundCalls(env.DIRECTORY, async (_, run) => ({ ...(await run()), filters: undefined }));
  for (const path of [
    "sessions?state=failed",
    "search?label=a=b",
    "faults?label=a=b",
    "faults?except_client=a",
  ]) {
    expect((await request(alice, `/api/${path}`)).status, path).toBe(503);
    await getJson(alice, `/api/${path.split("?")[0]}?user=nobody`);
  }
});

describe("following a job", () => {
  async function follow(id, options) {
    const { token } = await echo.createReadToken(id);
    const jobs = libraryClient(alice, { token, ...options }).followJob(id, options);
    /** Reads on until the job has that state and so many messages in all. */
    async function until(state, count) {
      for (;;) {
        const { session, messages } = (await jobs.next()).value;
        if (session.state === state && session.message_count === count)
          return messages.map(({ seq }) => seq);
      }
    }
    return { jobs, until };
  }

  test("gives each run's messages with its state, through an end and a reopening", async () => {
    const { id, name, say, finish } = await job();
    await say(ANY, "an earlier run");
    await echo.openSession(name, { reopen: true });
    const { jobs, until } = await follow(id, { stop: "never", keep: 2 });
    expect(await until("running", 1)).toEqual([]);
    for (const n of upTo(2)) await say(ANY, n);
    await finish("failed");
    expect(await until("failed", 4)).toEqual([3, 4]);
    await echo.endSession(id);
    await echo.openSession(name, { reopen: true });
    await say(ANY, "again");
    expect(await until("running", 5)).toEqual([5]);
    await jobs.return();
  });

  test("is told of a silence, and of its end", async () => {
    const { id, say } = await job({ silent_after: 5 });
    const { jobs, until } = await follow(id);
    await until("silent", 0);
    expect(Date.now()).toBeGreaterThanOrEqual(Date.parse((await echo.getSession(id)).silent_at));
    await say(ANY, 1);
    await until("running", 1);
    await echo.endSession(id);
    expect((await Array.fromAsync(jobs)).at(-1).session.state).toBe("ended");
  });

  test.each([
    ["this server", alice.fetch, ["running", "ended"]],
    [
      "one that lacks the event",
      (url, init) => withoutState(url) ?? alice.fetch(url, init),
      ["ended"],
    ],
  ])("`onSession` comes after the messages, from %s", async (_, fetch, states) => {
    const { id, say } = await job();
    await say(ANY, 1);
    const seen = [];
    const onSession = ({ state }) => {
      if (seen.at(-1) !== state) seen.push(state);
      if (state === "running") void echo.endSession(id);
    };
    for await (const { seq } of libraryClient(alice, { fetch }).subscribe(id, { onSession })) {
      seen.push(seq);
      if (states.length === 1) await echo.endSession(id);
    }
    expect(seen).toEqual([1, ...states]);
  });
});

function withoutState(url) {
  const error = { code: "INVALID_REQUEST", message: "Unknown parameter 'state'." };
  if (url.includes("state=")) return Response.json({ ok: false, error }, { status: 400 });
}
