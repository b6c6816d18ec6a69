// How the view gets its messages.
import { expect, test } from "vitest";
import { createClient } from "../../../src/client/index.ts";
import { request, upTo } from "../../support/wire.js";
import { STAGE, setHidden, soon } from "../console-page.js";
import { fill, press, seqsOf, stagesOf, statusOf, stripped, useHost } from "./host.js";

const world = useHost();

const ANY = "__schemaless__";
const textOf = ({ frame }) => frame.locator("main").innerText();
const warningsOf = ({ frame }) => frame.getByRole("alert").allInnerTexts();
const readsOf = ({ calls }) => calls.filter(({ name }) => name === "read_session").length;

/** Lets so many seconds pass on the page's clock, and gives the number of reads meanwhile. */
async function letPass(view, seconds, step = 1) {
  const before = readsOf(view);
  for (let passed = 0; passed < seconds; passed += step) {
    await view.page.clock.runFor(step * 1000);
    await view.page.evaluate(() => window.settled());
  }
  return readsOf(view) - before;
}

async function onMovedClock(task, options) {
  const view = await world.showView(task, { movesClock: true, ...options });
  await view.page.clock.pauseAt((await view.page.evaluate(() => Date.now())) + 5000);
  await letPass(view, 1);
  return view;
}

test.each([
  ["directly on MCP 2025-11-25", "streamable-http", () => world.connect()],
  ["directly on MCP 2026-07-28", "stateless-http", () => world.connect({ isModern: true })],
  ["through mcp-remote", "streamable-http", () => world.connectThroughMcpRemote([])],
  [
    "through mcp-remote on MCP 2026-07-28",
    "stateless-http",
    () => world.connectThroughMcpRemote(["--protocol", "auto"]),
  ],
])("it follows a task %s", async (way, transport, connect) => {
  const task = await world.newTask({ client: await connect() });
  if (way.includes("mcp-remote")) task.result = stripped(task.result);
  const view = await world.showView(task);
  expect(Buffer.byteLength(view.html)).toBeLessThanOrEqual(200_000);
  await soon(() => statusOf(view)).toBe("Running");

  await task.stage("fetch_data", "start", { next_stage: "report" });
  await soon(() => stagesOf(view)).toEqual(["fetch_data: In progress", "report: Next"]);
  await task.stage("fetch_data", "success");
  await task.stage("report", "running");
  await task.echo("task-result-v1", { status: "partial", summary: "Half of it." });
  await task.end();
  await soon(() => statusOf(view)).toBe("Partial");
  expect(await stagesOf(view)).toEqual(["fetch_data: Done", "report: Not finished"]);
  await soon(() => textOf(view)).toMatch(/Task result\s+partial.*Half of it\./s);
  await press(view, "Show all 4 messages");
  await soon(() => seqsOf(view)).toEqual([1, 2, 3, 4]);
  const shown = await (await request(world.alice, `/api/sessions/${task.session}`)).json();
  expect(shown.transport).toBe(transport);
});

test("an old conversation shows its log, and no other", async () => {
  const [named, unnamed] = [await world.newTask(), await world.newTask({ name: null })];
  const reopened = async (task, who) =>
    world.showView({
      ...task,
      result: stripped(task.result),
      client: await world.connect({ who }),
    });
  for (const task of [named, unnamed]) await task.stage("old_work", "success");
  const view = await reopened(unnamed);
  await soon(() => stagesOf(view)).toEqual(["old_work: Done"]);
  const others = await reopened(named, world.olga);
  await soon(() => statusOf(others)).toContain("log is gone");

  const open = await reopened(named);
  await soon(() => stagesOf(open)).toEqual(["old_work: Done"]);
  await request(world.olga, `/api/sessions/${named.session}`, { method: "DELETE" });
  await named.stage("new_work", "start");
  await soon(() => statusOf(open)).toContain("log is gone");
  expect(await textOf(open)).not.toContain("work");
});

test("it says why there is nothing to show", async () => {
  const client = await world.connect();
  const args = { session_name: "x".repeat(300) };
  const refused = stripped(await client.callTool({ name: "show_session", arguments: args }));
  for (const [result, why] of [
    [refused, "1 to 256 characters"],
    [undefined, "cancelled"],
  ]) {
    const view = await world.showView({ client, args, result });
    await soon(() => statusOf(view)).toContain(why);
    expect(view.calls).toEqual([]);
  }
});

test("it asks less often as the session idles, then rests until the person is back", async () => {
  const task = await world.newTask();
  await task.stage("think", "start");
  const view = await onMovedClock(task);
  expect(await letPass(view, 12)).toBeGreaterThanOrEqual(5);
  await view.page.clock.fastForward("10:00");
  await letPass(view, 1);
  // An object sleeps after about 10 seconds.
  expect(await letPass(view, 120, 10)).toBeOneOf([3, 4]);
  expect(await textOf(view)).toMatch(/Updated 1\d min/);

  await view.page.clock.fastForward("01:00:00");
  await letPass(view, 1);
  expect(await warningsOf(view)).toEqual(["Paused while idle."]);
  await task.stage("think", "success");
  expect(await letPass(view, 600, 100)).toBe(0);
  await view.frame.locator("h1").dispatchEvent("pointermove");
  expect(await letPass(view, 1)).toBe(1);
  expect([await warningsOf(view), await stagesOf(view)]).toEqual([[], ["think: Done"]]);
});

test("it asks nothing while hidden or scrolled away, once ended, or once closed", async () => {
  const task = await world.newTask();
  const view = await onMovedClock(task);
  const moveBy = async (marginTop) => {
    await view.page
      .locator("iframe")
      .evaluate((frame, marginTop) => Object.assign(frame.style, { marginTop }), marginTop);
    await view.frame.evaluate(
      (isAway) =>
        new Promise((resolve) => {
          const seen = (entries) => entries.at(-1).isIntersecting !== isAway && resolve();
          new IntersectionObserver(seen).observe(document.documentElement);
        }),
      marginTop !== "0",
    );
  };
  for (const hide of [(is) => setHidden(view.frame, is), (is) => moveBy(is ? "5000px" : "0")]) {
    await hide(true);
    expect(await letPass(view, 100, 20)).toBe(0);
    await hide(false);
    expect(await letPass(view, 1)).toBe(1);
  }
  const closed = await onMovedClock(task);
  await closed.page.evaluate(() => window.bridge.teardownResource({}));
  expect(await letPass(closed, 100, 20)).toBe(0);

  await task.end();
  await letPass(view, 40, 10);
  expect(await statusOf(view)).toBe("Ended");
  await view.frame.locator("h1").dispatchEvent("pointermove");
  expect(await letPass(view, 100, 20)).toBe(0);
});

test("through failures it keeps trying, and then has each message once and in order", async () => {
  const task = await world.newTask({ name: null });
  await task.echo(ANY, 1);
  const view = await onMovedClock(task, { fails: () => true });
  expect(await statusOf(view)).toContain("cannot be reached");
  view.fails = undefined;
  await letPass(view, 30, 5);
  await task.echo(ANY, 2);
  await letPass(view, 10, 5);
  await view.page.clock.resume();
  await press(view, "Show all 2 messages");

  // More than a page arrives unseen, and the search for its stages fails too.
  view.fails = () => true;
  await fill(world, task, 130, (n) => (n === 1 ? [STAGE, { stage: "early" }] : [ANY, n]));
  await letPass(view, 60, 20);
  expect(await warningsOf(view)).toEqual([expect.stringMatching(/^Reconnecting.*unreachable/s)]);
  expect(await seqsOf(view)).toEqual([1, 2]);
  view.fails = (call) => call.name === "read_session" && call.arguments.schema_id;
  await letPass(view, 60, 20);
  await soon(() => textOf(view)).toContain("Some stages did not load.");
  view.fails = undefined;
  await letPass(view, 40, 10);
  await soon(() => stagesOf(view)).toEqual(["early: In progress"]);
  await press(view, "32 earlier messages");
  await soon(() => seqsOf(view)).toEqual(upTo(132).slice(12));
  await press(view, "12 earlier messages");
  await task.echo(ANY, "last");
  await letPass(view, 20, 5);
  await soon(() => seqsOf(view)).toEqual(upTo(133));
});

test("with 10,000 messages it reads and draws little, and has every stage", async () => {
  const task = await world.newTask({ name: null });
  await fill(world, task, 10_000, (n) =>
    n % 4 === 0
      ? [ANY, { n }]
      : [
          STAGE,
          { stage: `step ${Math.ceil(n / 100)}`, stage_status: n < 101 ? "failed" : "success" },
        ],
  );
  const view = await world.showView(task);
  await soon(() => seqsOf(view)).toEqual([10_000]);
  await soon(() => textOf(view)).toContain("94 earlier stages, 1 failed");
  await soon(() => textOf(view)).not.toContain("loading");
  expect(readsOf(view)).toBeLessThan(40);
  expect(await stagesOf(view)).toEqual(upTo(6).map((n) => `step ${94 + n}: Done`));
  await press(view, "Show all 10,000 messages");
  await soon(() => seqsOf(view)).toEqual(upTo(20).map((n) => 9980 + n));
  expect(await view.frame.locator("main *").count()).toBeLessThan(400);
  await press(view, "94 earlier stages, 1 failed");
  await press(view, "44 earlier stages, 1 failed");
  await soon(async () => (await stagesOf(view))[0]).toBe("step 1: Failed");
}, 120_000);

test("it says so when its key is revoked", async () => {
  const operator = createClient({ url: world.olga.url, token: world.olga.key });
  const { id, secret } = await operator.createKey({ name: "temp", role: "agent" });
  const task = await world.newTask({
    client: await world.connect({ who: { ...world.alice, key: secret } }),
  });
  const view = await onMovedClock(task);
  await operator.revokeKey(id);
  await letPass(view, 20, 5);
  expect(await warningsOf(view)).toEqual([expect.stringContaining("no longer accepts")]);
});

test("with a server that tells no state, it guesses none, and still has the stages and the result", async () => {
  const task = await world.newTask({ name: null });
  await task.stage("early", "success");
  await fill(world, task, 110, (n) => [ANY, n]);
  await task.echo("task-result-v1", { status: "success", summary: "All of it." });
  const view = await world.showView(task, {
    alters({ structuredContent: { log, ...rest } }) {
      const { job, runs, schema_ids, ...older } = log ?? {};
      return { content: [], structuredContent: { ...rest, log: log && older } };
    },
  });
  await soon(() => stagesOf(view)).toEqual(["early: Done"]);
  await soon(() => textOf(view)).toContain("All of it.");
  expect(await statusOf(view)).toBe("");
});
