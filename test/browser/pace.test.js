import { expect, test } from "vitest";
import { STAGE, soon, useConsole, visibleSeqs } from "./console-page.js";
import { openOnMovedClock } from "./moved-clock.js";

const world = useConsole();

const MINUTE = 60;
const STATES = "/api/states";
const FAULTS = "/api/faults";

const listed = async ({ id }) =>
  (await world.api("/api/sessions")).sessions.find((session) => session.id === id);

async function listedAgent(name, key) {
  const agent = await world.agent(name, key);
  await agent.echo({});
  await soon(() => listed(agent)).toBeDefined();
  return agent;
}

async function refuse(agent) {
  const { rejection_count } = await listed(agent);
  await agent.echo({ stage: 7 }, STAGE);
  await soon(() => listed(agent)).toMatchObject({ rejection_count: rejection_count + 1 });
}

async function open(path, prepare) {
  const page = await world.open("/inspector");
  await prepare?.(page);
  const everything = await openOnMovedClock(page, path);
  const letPass = async (...args) => (await everything(...args)).filter((path) => path !== STATES);
  return { page, letPass, everything };
}

const changeList = (page, change) =>
  page.route(/\/api\/sessions(\?|$)/, async (route) => {
    const json = await (await route.fetch()).json();
    return route.fulfill({ json: change(json, new URL(route.request().url()).searchParams) });
  });

/** Makes every answer of the list differ from the last, as on a busy server. */
function keepBusy(page) {
  let answers = 0;
  return changeList(page, (list) => ({
    ...list,
    sessions: list.sessions.map((session) => ({ ...session, message_count: ++answers })),
  }));
}

test.each([
  ["the list", () => "/console", "1 refused"],
  ["a session", ({ id }) => `/console/sessions/${id}`, "Refusals 1"],
])("%s asks ever less while nothing changes, and is quick again", async (_, pathOf, news) => {
  const agent = await listedAgent();
  const { page, letPass } = await open(pathOf(agent));
  expect(await letPass(10)).toHaveLength(5);
  await letPass(6 * MINUTE, { step: 10 });
  expect(await letPass(5 * MINUTE, { step: 10 })).toEqual(Array(10).fill("/api/sessions"));

  // A change is seen within half a minute, and then the page looks out for the next.
  await refuse(agent);
  await letPass(30, { step: 10 });
  const rows = page.locator(`tr:has-text("${agent.id}"), .tabs`);
  expect(await rows.textContent()).toContain(news);
  expect(await letPass(MINUTE, { step: 5 })).toHaveLength(6);

  await letPass(6 * MINUTE, { step: 10 });
  await page.mouse.move(5, 5);
  await letPass(2);
  expect(await letPass(10)).toHaveLength(5);
});

test("a message on the tail brings a slowed page's details up to date", async () => {
  const agent = await listedAgent();
  const { page, letPass } = await open(`/console/sessions/${agent.id}`);
  await letPass(6 * MINUTE, { step: 10 });
  while ((await letPass(1)).length === 0);
  await agent.echo({ long: "x".repeat(5000) });
  await soon(() => listed(agent)).toMatchObject({ message_count: 2 });
  await letPass(12);
  expect(await visibleSeqs(page)).toEqual([1, 2]);
  expect(await page.locator(".facts").textContent()).toContain("KiB");
});

test("a busy list is asked every 2 seconds, and every 10 once nobody uses the page", async () => {
  await listedAgent();
  const { letPass } = await open("/console", keepBusy);
  await letPass(4 * MINUTE, { step: 20 });
  expect(await letPass(20)).toHaveLength(10);
  await letPass(MINUTE, { step: 10 });
  expect(await letPass(MINUTE, { step: 2 })).toHaveLength(6);
});

test("the counts by state are asked for every 10 seconds, and when a listed state changes", async () => {
  await listedAgent();
  const { everything } = await open("/console", keepBusy);
  const counts = async (seconds) => (await everything(seconds)).filter((path) => path === STATES);
  expect(await counts(30)).toHaveLength(3);
  await listedAgent();
  expect(await counts(2)).toHaveLength(1);
});

test("the overview counts again only when the list has changed, or after an hour", async () => {
  const agent = await listedAgent();
  const { page, letPass } = await open("/console/overview");
  const totals = () => page.locator(".totals").textContent();
  const before = await totals();
  expect(await letPass(MINUTE, { step: 5 })).toEqual(Array(4).fill("/api/sessions"));
  await refuse(agent);
  expect(await letPass(15)).toEqual(["/api/sessions", FAULTS]);
  expect(await totals()).not.toBe(before);

  await letPass(10 * MINUTE, { step: 30 });
  expect(await letPass(45 * MINUTE, { step: MINUTE })).toEqual(Array(9).fill("/api/sessions"));
  expect(await letPass(15 * MINUTE, { step: MINUTE })).toContain(FAULTS);
});

test("a busy overview counts every 15 seconds, and every 5 minutes once nobody uses it", async () => {
  await listedAgent();
  const { letPass } = await open("/console/overview", keepBusy);
  const counts = async (...args) => (await letPass(...args)).filter((path) => path === FAULTS);
  expect(await counts(MINUTE, { step: 5 })).toHaveLength(4);
  await letPass(5 * MINUTE, { step: 15 });
  expect(await counts(20 * MINUTE, { step: MINUTE })).toHaveLength(4);
});

test("the overview counts again when its period leaves behind a session that is not among the latest", async () => {
  await listedAgent("early", world.server.keys.bob);
  // The latest sessions stay as they are, and there are more than those.
  const pinLatest = (page) =>
    changeList(page, (list, query) =>
      query.has("until") ? list : { sessions: [], next_cursor: "more", uncounted: 0 },
    );
  const { page, letPass } = await open("/console/overview?user=bob&period=15m", pinLatest);
  expect(await letPass(10 * MINUTE, { step: 30 })).not.toContain(FAULTS);
  expect(await page.locator(".totals").count()).toBe(1);
  await letPass(11 * MINUTE, { step: 30 });
  expect(await page.getByText("No echoes to count").count()).toBe(1);
});

test("a failing server is asked ever less, and never before the time that it names", async () => {
  await listedAgent();
  const { page, letPass } = await open("/console");
  const error = { code: "INTERNAL_ERROR", message: "The directory is busy." };
  await page.route("/api/sessions", (route) =>
    route.fulfill({ status: 503, json: { ok: false, error } }),
  );
  await letPass(11 * MINUTE, { step: 15 });
  expect(await letPass(4 * MINUTE, { step: 15 })).toHaveLength(4);
  expect(await page.getByRole("alert").textContent()).toContain(error.message);

  error.retry_after_ms = 20_000;
  let x = 0;
  const eachStep = () => page.mouse.move(++x, 5);
  while ((await letPass(1, { eachStep })).length === 0);
  await page.unrouteAll();
  expect(await letPass(18, { eachStep })).toEqual([]);
  expect(await letPass(3, { eachStep })).toEqual(["/api/sessions"]);
  expect(await page.getByRole("alert").count()).toBe(0);
});

test("the list says when sessions did not answer, also if it is empty, until they do", async () => {
  const { page, letPass } = await open("/console", (page) =>
    changeList(page, () => ({ sessions: [], next_cursor: null, uncounted: 3 })),
  );
  expect(await page.getByRole("note").textContent()).toContain("3 sessions did not answer");
  expect(await page.getByText("Waiting for the first message").count()).toBe(0);
  await page.unrouteAll();
  await letPass(3);
  expect(await page.getByRole("note").count()).toBe(0);
});
