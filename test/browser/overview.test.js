import { fileURLToPath } from "node:url";
import { beforeAll, expect, test } from "vitest";
import {
  expectText,
  MARKUP,
  MARKUP_KEY,
  PHONE,
  soon,
  until,
  useConsole,
  widthOf,
} from "./console-page.js";

const world = useConsole({ schemas: fileURLToPath(new URL("schemas", import.meta.url)) });

const PLAN = "work-plan-v1";
const faultsOf = (page) => page.getByRole("region", { name: "Top problems" });
const faultOf = (page, path) =>
  faultsOf(page)
    .getByRole("listitem")
    .filter({ has: page.locator(".path").getByText(path, { exact: true }) });
const paths = (page) => faultsOf(page).locator(".path").allTextContents();
const rates = (page) => page.locator(".rates li").allTextContents();
const editorOf = (page) => page.getByRole("textbox", { name: "Payload" });
const refusals = async () =>
  (await world.api("/api/faults")).schemas.reduce((sum, { refused }) => sum + refused, 0);

beforeAll(async () => {
  const first = await world.job("first", world.server.keys.alice, "planner");
  await first.echo(PLAN, { tasks: [] });
  await first.echo(PLAN, { tasks: [{ due_date: "today" }] });
  await first.echo(PLAN, { tasks: [{ due_date: "soon" }] });
  const second = await world.job("second", world.server.keys.alice, "scheduler");
  await second.echo(PLAN, { tasks: [{}, { due_date: "Friday" }] });
  await second.echo(PLAN, { tasks: [{ dueDate: "2026-01-31" }] });
  await second.echo("step-v1", { name: "x".repeat(5000), state: "closed" });
  await second.echo("step-v1", { name: "a" });
  await second.echo("step-v2", { name: "meant for step-v1" });
  await until(async () => (await refusals()) === 6);
});

test("shows each schema's refusal rate, and each fault beside what the schema says", async () => {
  const page = await world.open("/console");
  await page.getByRole("link", { name: "Overview" }).click();
  await soon(() => rates(page)).toEqual([
    "work-plan-v1 80% 4 refused · 1 accepted",
    "step-v1 50% 1 refused · 1 accepted",
    "step-v2 100% 1 refused · 0 accepted · no such schema",
  ]);
  expect((await paths(page))[0]).toBe("/tasks/*/due_date");
  const top = faultOf(page, "/tasks/*/due_date");
  await top.getByText("When <b>it</b> is due.").waitFor();
  expect(await top.textContent()).toMatch(/^3 times.*string \(date\).*in 2 sessions/);
  expect((await top.locator(".badge").allTextContents()).sort()).toEqual(["planner", "scheduler"]);
  await faultOf(page, "/tasks/*/dueDate").getByText("The nearest is /tasks/*/due_date").waitFor();
  await faultOf(page, "/state").getByText("It has no description.").waitFor();
  await faultOf(page, "SCHEMA_NOT_FOUND").getByText("The nearest is step-v1").waitFor();
});

test("a fault leads to its own rejection, in its session", async () => {
  const page = await world.open("/console/overview");
  await page.getByRole("link", { name: "Example : /tasks/*/due_date" }).click();
  const paths = () => page.locator(".failure code").allTextContents();
  await soon(paths).toEqual(["/tasks/1/due_date"]);
  expect(await page.getByRole("heading", { level: 1 }).textContent()).toBe("second");
  await page.getByRole("link", { name: "Show all" }).click();
  await soon(() => page.getByRole("article").count()).toBe(4);

  await page.goto(`${page.url()}?fault=["step-v1","LIMIT_EXCEEDED",null]`);
  await page.getByText("No refusal with that problem is still kept.").waitFor();
});

test("Try opens a payload that had the fault, or says why it cannot", async () => {
  const page = await world.open("/console/overview");
  const attempt = (path) => faultOf(page, path).getByRole("button", { name: "Try" }).click();
  await attempt("/tasks/*/due_date");
  expect(JSON.parse(await editorOf(page).inputValue())).toEqual({
    tasks: [{}, { due_date: "Friday" }],
  });
  expect(await page.getByRole("note").count()).toBe(0);

  await page.goBack();
  await attempt("/state");
  await page.getByText("No payload with this problem is kept whole").waitFor();
  await page.goBack();
  await attempt("SCHEMA_NOT_FOUND");
  await page.getByText("There is no schema 'step-v2', so this is 'step-v1'.").waitFor();
  expect(await editorOf(page).inputValue()).toContain("meant for step-v1");
});

test("filters by schema, user and time, and says what the time applies to", async () => {
  const page = await world.open("/console/overview");
  await page.getByText("whose last activity was in the last 24 hours. Each counts whole").waitFor();
  await page.getByRole("button", { name: "step-v1 50%" }).press("Enter");
  await soon(() => paths(page)).toEqual(["/state"]);
  // The focus has stayed on the schema.
  await page.keyboard.press("Enter");
  await soon(() => paths(page)).toHaveLength(4);

  await page.getByLabel("Time").selectOption("Between…");
  await page.getByLabel("To", { exact: true }).fill("2020-01-01T00:00");
  await page.getByText("whose last activity was before Jan 1").waitFor();
  await page.getByRole("link", { name: "Count all sessions" }).click();
  await page.getByText("Counts all sessions that are still kept.").waitFor();
  await soon(() => paths(page)).toHaveLength(4);
  await page.getByLabel("User").fill("bob");
  await page.getByText("No echoes to count").waitFor();
});

test("an agent sees only its own", async () => {
  const page = await world.open("/console/overview", { key: world.server.keys.bob });
  await page.getByText("No echoes to count").waitFor();
});

test("says that counts are missing, until they are in", async () => {
  const page = await world.open("/console");
  const lagging = async (route) =>
    route.fulfill({ json: { ...(await (await route.fetch()).json()), uncounted: 12 } });
  await page.route("/api/faults?*", lagging, { times: 1 });
  await page.getByRole("link", { name: "Overview" }).click();
  const note = page.getByText("The counts of 12 sessions are not in yet");
  await note.waitFor();
  await note.waitFor({ state: "detached" });
});

test("markup stays text, and long texts fit a phone", async () => {
  const long = `${MARKUP}${"w".repeat(300)}`;
  const job = await world.job("markup", MARKUP_KEY, `client ${long}`);
  await job.echo("step-v1", { name: "a", [long]: 1 });
  await job.echo(`schema ${long}`, {});
  await soon(refusals).toBe(8);
  const page = await world.open("/console/overview", { key: MARKUP_KEY, ...PHONE });
  for (const text of ["/", "client ", "schema "]) {
    await expectText(page, text + MARKUP, faultsOf(page));
  }
  expect(await widthOf(page)).toBe(360);
  // The server has cut both texts, and each still finds its rejection.
  for (const name of [`Example : /${MARKUP}`, "Example : SCHEMA_NOT_FOUND"]) {
    await page.getByRole("link", { name }).click();
    await expectText(page, "1 refusal with the problem");
    await page.goBack();
  }
});

test("says when rarer faults are left out", async () => {
  for (let session = 0; session < 5; session++) {
    const keys = Array.from({ length: 45 }, (_, at) => [`key-${session}-${at}`, 1]);
    const job = await world.job(`inventive-${session}`, world.server.keys.olga);
    await job.echo("step-v1", { name: "a", ...Object.fromEntries(keys) });
  }
  await soon(async () => (await world.api("/api/faults")).truncated).toBe(true);
  const page = await world.open("/console/overview");
  await page.getByText("The rarest problems or unknown schema ids are left out.").waitFor();
  expect(await paths(page)).toHaveLength(20);
  await page.getByRole("button", { name: "Show all 200 problems" }).click();
  await soon(() => paths(page)).toHaveLength(200);
});
