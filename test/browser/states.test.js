import { beforeAll, expect, test } from "vitest";
import {
  expectText,
  feedOf,
  hold,
  MARKUP,
  PHONE,
  STAGE,
  soon,
  until,
  useConsole,
  visibleSeqs,
  widthOf,
} from "./console-page.js";

const world = useConsole();

const stage = (session_name, name, terms) =>
  world.client().send(STAGE, { stage: name, stage_status: "start" }, { session_name, ...terms });
const result = (session_name, status, summary, terms) =>
  world
    .client()
    .send("task-result-v1", { status, summary, error: "None." }, { session_name, ...terms });

const textsOf = (page, selector) => page.locator(selector).allTextContents();
const titles = async (page) => (await textsOf(page, ".row-link")).sort();
const rowOf = (page, name) => page.getByRole("row", { name });
const countOf = (page, word) =>
  page.getByRole("navigation", { name: "States" }).getByRole("link", { name: word });
const counts = async (page) => (await textsOf(page, ".states a")).join(", ");
const labelOf = (page, label) =>
  page.getByRole("link", { name: `Filter by ${label}`, exact: true }).first();

const TEAM = "/console?label=team%3Da";
const ALL = ["a-ended", "a-failed", "a-partial", "a-running", "a-silent", "a-success"];

beforeAll(async () => {
  const on = (pr) => ({ labels: { team: "a", pr } });
  await stage("a-silent", "Wait", { ...on("1"), silent_after: 5 });
  await stage("a-running", "Build", on("12"));
  await result("a-success", "success", "All good", on("12"));
  await result("a-partial", "partial", "Half done", on("120"));
  await result("a-failed", "failed", "It broke", on("12"));
  await world.client().endSession((await stage("a-ended", "Read", on("2"))).session);
  await world
    .client()
    .send(STAGE, { stage: 7 }, { session_name: "a-partial" })
    .catch(() => {});
  await until(async () => (await world.api("/api/states")).silent === 1);
});

test("each job shows its state by word and shape, its headline, its labels and its times", async () => {
  const page = await world.open(TEAM);
  await soon(() => counts(page)).toBe(
    "All 6, Running 1, Silent 1, Success 1, Partial 1, Failed 1, Ended 1",
  );
  const [state, session, labels, , , ran, quiet] = await textsOf(rowOf(page, "a-failed"), "td");
  expect([state, session, labels]).toEqual(["Failed", "a-failedIt broke", "team=apr=12"]);
  expect([ran, quiet]).toEqual([
    expect.stringMatching(/^\ds$/),
    expect.stringMatching(/^\d+[sm]$/),
  ]);
  const shapes = await page
    .locator(".col-state path")
    .evaluateAll((all) => all.map((one) => one.getAttribute("d")));
  expect(new Set(shapes).size).toBe(6);

  // Only a running job's duration grows.
  const ranOf = (name) => rowOf(page, name).locator(".col-ran").textContent();
  const [running, silent] = [await ranOf("a-running"), await ranOf("a-silent")];
  await soon(() => ranOf("a-running")).not.toBe(running);
  expect(await ranOf("a-silent")).toBe(silent);
});

test("counts and labels are filters in the address, and Back undoes each, also after a double click", async () => {
  const page = await world.open(TEAM);
  await labelOf(page, "pr=12").dblclick({ delay: 60 });
  await soon(() => titles(page)).toEqual(["a-failed", "a-running", "a-success"]);
  await countOf(page, "Failed").dblclick();
  await soon(() => titles(page)).toEqual(["a-failed"]);
  expect(await counts(page)).toContain("All 3, Running 1, Silent 0");
  expect(new URL(page.url()).search).toBe("?label=team%3Da&label=pr%3D12&state=failed");
  await page.reload();
  await page.getByLabel("Time").selectOption("Last hour");
  await page.getByRole("link", { name: "a-failed" }).dblclick();
  await soon(() => page.title()).toBe("Failed · a-failed · Echo MCP");

  for (const expected of [["a-failed"], ["a-failed", "a-running", "a-success"], ALL]) {
    await page.goBack();
    await soon(() => titles(page)).toEqual(expected);
  }
  await page.goto(`${TEAM}&state=failed,silent`);
  await soon(() => titles(page)).toEqual(["a-failed", "a-silent"]);
  expect(await textsOf(page, ".states [aria-current=true]")).toEqual(["Silent 1", "Failed 1"]);
  await page.goto(`${TEAM}&refused=true`);
  await soon(() => counts(page)).toContain("All 1,");
});

test("a label can be typed and taken away, and a bad filter is explained", async () => {
  const page = await world.open(TEAM);
  const field = page.getByLabel("Label=value");
  await field.fill("pr");
  await field.press("Enter");
  await page.getByRole("alert").getByText("must have the form key=value").waitFor();
  for (const [label, name] of [
    ["pr=1", "a-silent"],
    ["pr=2", "a-ended"],
  ]) {
    await field.fill(label);
    await field.press("Enter");
    await soon(() => titles(page)).toEqual([name]);
  }
  await page.getByRole("link", { name: "Stop filtering by pr=2" }).click();
  await soon(() => titles(page)).toEqual(ALL);
  await page.goto(`${TEAM}&state=broken`);
  await page.getByRole("alert").getByText("state").waitFor();
  await countOf(page, "All").click();
  await soon(() => titles(page)).toEqual(ALL);
});

test("a slow answer leaves the list up as busy, and never replaces a later one", async () => {
  const page = await world.open(TEAM);
  await soon(() => titles(page)).toEqual(ALL);
  const release = await hold(page, /state=failed/);
  await countOf(page, "Failed").click();
  await page.locator("[aria-busy=true] table").waitFor();
  await countOf(page, "Partial").click();
  await soon(() => titles(page)).toEqual(["a-partial"]);
  const nextPoll = page.waitForResponse(/state=partial/);
  release();
  await nextPoll;
  expect(await titles(page)).toEqual(["a-partial"]);
});

test("a row turns silent on time with no answer, and runs again with the next message", async () => {
  const page = await world.open("/console?name=hanging");
  await stage("hanging", "Wait", { silent_after: 8 });
  await soon(() => textsOf(page, "td.col-state")).toEqual(["Running"]);
  const release = await hold(page, /\/api\//);
  await soon(() => textsOf(page, "td.col-state")).toEqual(["Silent"]);
  release();
  await countOf(page, "Silent 1").waitFor();
  await stage("hanging", "Go on", { silent_after: 600 });
  await soon(() => textsOf(page, "td.col-state")).toEqual(["Running"]);
});

test("a browser whose clock is ahead does not call a job silent", async () => {
  const page = await world.open("/inspector");
  await page.route(/\/api\//, async (route) => {
    const response = await route.fetch();
    await route.fulfill({
      response,
      headers: { ...response.headers(), date: new Date().toUTCString() },
    });
  });
  await page.clock.setSystemTime(Date.now() + 3 * 3_600_000);
  await page.goto("/console?name=a-running");
  await soon(() => textsOf(page, "td.col-state")).toEqual(["Running"]);
  await page.unrouteAll({ behavior: "wait" });
});

test("a state that is not known is not guessed, and the counts are said to be incomplete", async () => {
  const page = await world.open("/inspector");
  const { sessions } = await world.api("/api/sessions?name=a-failed");
  const [{ state, outcome, headline, labels, silent_at, ...older }] = sessions;
  const known = await world.api("/api/states");
  await page.route(/\/api\/sessions(\?|$)/, (route) =>
    route.fulfill({ json: { sessions: [older], next_cursor: null } }),
  );
  await page.route(/\/api\/states/, (route) => route.fulfill({ json: { ...known, uncounted: 2 } }));
  await page.goto("/console");
  await soon(() => textsOf(page, "td.col-state")).toEqual(["Unknown"]);
  expect(await page.getByRole("note").textContent()).toMatch(/2 sessions .* may be incomplete/);
});

test("Search and Overview filter by label", async () => {
  const page = await world.open("/console/search");
  await page.getByLabel("Search all payloads").fill("summary");
  await page.getByLabel("Label=value").fill("pr=12");
  await page.getByRole("button", { name: "Search" }).click();
  await soon(async () => (await textsOf(page, ".hits h2")).sort()).toEqual([
    "a-failed",
    "a-success",
  ]);

  await page.goto("/console/overview?label=pr%3D12");
  await page.getByText("Nothing was refused").waitFor();
  await page.getByLabel("Label=value").fill("pr=120");
  await page.keyboard.press("Enter");
  await soon(() => textsOf(page, ".fault .path")).toEqual(["/stage"]);
});

test("a session's page leads with its state and headline, and shows where each run began", async () => {
  const { session } = await stage("retried", "Build", { labels: { pr: "7" } });
  const page = await world.open(`/console/sessions/${session}`);
  const standing = () => textsOf(page, ".session-head .state, .standing p");
  await soon(standing).toEqual(["Running", "Build"]);
  await result("retried", "failed", "It broke");
  await soon(standing).toEqual(["Failed", "It broke"]);
  expect(await textsOf(page, ".run")).toEqual([]);

  await world.client().openSession("retried", { reopen: true });
  await soon(standing).toEqual(["Running"]);
  for (let step = 0; step < 40; step++) await stage("retried", "Again");
  await result("retried", "success", "Mended");
  await soon(standing).toEqual(["Success", "Mended"]);
  await page.getByLabel("Go to a run").selectOption("Run 2");
  await soon(() => visibleSeqs(page)).toContain(3);
  const firstRows = () => textsOf(feedOf(page), ".row:has(.run) :is(.seq, .run)");
  await soon(firstRows).toEqual(["1", "Run 1", "3", "Run 2"]);
  await page.getByLabel("Schema").selectOption("task-result-v1");
  await soon(firstRows).toEqual(["2", "Run 1", "43", "Run 2"]);
  await labelOf(page, "pr=7").click();
  await soon(() => titles(page)).toEqual(["retried"]);
});

test("headlines, labels and names stay text, fit a phone, and show how they end", async () => {
  const long = "nightly-".repeat(30);
  const labels = { x: `${MARKUP}&state=a,b \u202e`, wide: "v".repeat(128), he: "צוות א!" };
  const { session } = await result(`${long}1`, "failed", `${MARKUP} \u202e${"W".repeat(300)}`, {
    labels,
  });
  await result(`${long}2`, "success", "تم إنشاء التقرير!");
  const page = await world.open("/console?name_prefix=nightly-", PHONE);
  await soon(() => titles(page)).toEqual([`${long}1`, `${long}2`]);
  await expectText(page, `${MARKUP} \\u202eWWW`);
  const isCut = (one) => one.scrollWidth > one.clientWidth || one.scrollHeight > one.clientHeight;
  expect(await page.locator(".row-link").first().evaluate(isCut)).toBe(false);
  expect(await page.locator(".headline:dir(rtl)").count()).toBe(1);
  expect(await widthOf(page)).toBe(360);

  await page.getByRole("link", { name: `Filter by x=${MARKUP}` }).click();
  await soon(() => titles(page)).toEqual([`${long}1`]);
  expect(await widthOf(page)).toBe(360);
  await page.goto(`/console/sessions/${session}`);
  await expectText(page, MARKUP, page.locator(".standing"));
  expect(await widthOf(page)).toBe(360);
  await page.getByRole("button", { name: "Erase" }).click();
  await page.getByRole("dialog").getByText(`${long}1`).waitFor();
  await page.keyboard.press("Escape");
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name: "JSONL" }).click(),
  ]);
  expect(download.suggestedFilename()).toMatch(/nightly-1\.jsonl$/);
});
