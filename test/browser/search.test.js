import { beforeAll, expect, test } from "vitest";
import {
  expectText,
  hold,
  MARKUP,
  MARKUP_KEY,
  PHONE,
  paneOf,
  STAGE,
  soon,
  until,
  useConsole,
  visibleSeqs,
  widthOf,
} from "./console-page.js";

const world = useConsole();

const LATER_PAGES = /\/api\/search\?.*cursor=/;
const resultsOf = (page) => page.getByRole("region", { name: "Results" });
const jobs = (page) => resultsOf(page).getByRole("heading").allTextContents();
const marks = (page) => resultsOf(page).locator("mark").allTextContents();
const summary = (page) => resultsOf(page).locator(".figures").textContent();
const state = (page, name) => resultsOf(page).getByRole("status").getByText(name).waitFor();
const seqs = (page) => resultsOf(page).locator(".seq").allTextContents();
const upTo = (last) => Array.from({ length: last }, (_, at) => String(at + 1));

beforeAll(async () => {
  await (await world.agent("counter")).count(1, 650);
  const first = await world.job("ticket-1");
  await first.echo("__schemaless__", { before: true });
  await first.echo(STAGE, { stage: "Look up order 4711" });
  await first.echo("__schemaless__", { after: true });
  const second = await world.job("ticket-2", world.server.keys.bob);
  await second.echo("__schemaless__", { filler: "x".repeat(20_000), note: "ORDER 4711 is late" });
  await until(async () => (await world.api("/api/search?q=4711")).messages.length === 2);
});

test("finds a text across sessions, and keeps its filters in the address", async () => {
  const page = await world.open("/console");
  await page.getByRole("link", { name: "Search" }).click();
  await page.getByText("Which job mentioned it?").waitFor();
  await page.keyboard.type("/order 4711\n");
  await state(page, "Finished");
  expect(await jobs(page)).toEqual(["ticket-1"]);
  await page.getByLabel("Ignore case").check();
  await soon(() => marks(page)).toEqual(["ORDER 4711", "order 4711"]);
  expect(await summary(page)).toBe("2 hits in 2 sessions · 3 of 3 sessions searched");

  await page.getByLabel("User").fill("bob");
  await page.getByLabel("Time").selectOption("Last hour");
  await page.reload();
  await soon(() => jobs(page)).toEqual(["ticket-2"]);
  await page.getByLabel("Schema").selectOption(STAGE);
  await page.getByText("No message matches").waitFor();
  expect(Object.fromEntries(new URL(page.url()).searchParams)).toEqual({
    q: "order 4711",
    ignore_case: "true",
    user: "bob",
    period: "1h",
    schema_id: STAGE,
  });
});

test("an agent finds only its own", async () => {
  const page = await world.open("/console/search?q=4711", { key: world.server.keys.bob });
  await state(page, "Finished");
  expect(await jobs(page)).toEqual(["ticket-2"]);
});

test("a hit opens its message, and Back returns to it", async () => {
  const page = await world.open("/console/search?q=LOOK&ignore_case=true");
  const hit = page.getByRole("link", { name: "Look up order" });
  await state(page, "Finished");
  await hit.press("Enter");
  await soon(() => paneOf(page).locator("mark").allTextContents()).toEqual(["Look"]);
  await page.getByLabel("Search payloads").fill("");
  await soon(() => visibleSeqs(page)).toEqual([1, 2, 3]);
  expect(await paneOf(page).getByRole("heading").textContent()).toBe("Message 2");

  await page.goBack();
  await soon(() => hit.evaluate((link) => link === document.activeElement)).toBe(true);
});

test("shows hits as they come, stops, and goes on with no gap or repeat", async () => {
  const page = await world.open("/console/search");
  const release = await hold(page, LATER_PAGES);
  await page.getByLabel("Search all payloads").fill('"n":');
  await page.getByRole("button", { name: "Search" }).click();
  await soon(() => summary(page)).toBe("100 hits in 1 session · 2 of 3 sessions searched");
  expect(await page.getByRole("progressbar").evaluate((bar) => bar.position)).toBeCloseTo(2 / 3);
  await page.getByRole("button", { name: "Stop" }).click();
  await state(page, "Stopped");
  release();
  expect(await seqs(page)).toEqual(upTo(100));

  // The button has kept the focus, and now continues.
  await page.keyboard.press("Enter");
  await state(page, "Paused");
  expect(await seqs(page)).toEqual(upTo(600));
  await page.getByRole("button", { name: "Find more" }).click();
  await state(page, "Finished");
  expect(await seqs(page)).toEqual(upTo(650));
});

test("a search that fails keeps its hits, and goes on from there", async () => {
  const page = await world.open("/console/search");
  await page.route(LATER_PAGES, (route) => route.abort(), { times: 1 });
  await page.goto('/console/search?q="n":1');
  await page.getByRole("alert").getByText("Cannot reach").waitFor();
  expect(await seqs(page)).toHaveLength(100);
  await page.getByRole("button", { name: "Try again" }).click();
  await state(page, "Finished");
  expect(await seqs(page)).toEqual(upTo(199).filter((seq) => seq.startsWith("1")));
});

test("says why the server refuses a search", async () => {
  const page = await world.open(`/console/search?q=${"x".repeat(1001)}`);
  await page.getByRole("alert").getByText("at most 1000 characters").waitFor();
});

test("names the sessions that could not answer, and leads to each", async () => {
  const { session } = (await world.api("/api/search?q=Look")).messages[0];
  const page = await world.open("/console/search");
  await page.route("/api/search?*", async (route) => {
    const answer = await (await route.fetch()).json();
    await route.fulfill({ json: { ...answer, messages: [], unanswered: [session] } });
  });
  await page.goto("/console/search?q=Look");
  await page.getByText("No hit in the sessions that answered").waitFor();
  expect(await summary(page)).toBe("0 hits · 2 of 3 sessions searched");
  await page.getByRole("list", { name: "could not answer" }).getByRole("link").click();
  await soon(() => visibleSeqs(page)).toEqual([2]);
});

test("a match deep in a payload is in view at every width", async () => {
  const page = await world.open("/console/search?q=ORDER");
  await state(page, "Finished");
  const isInView = (mark) => {
    const { left, top, bottom } = mark.getClientRects()[0];
    return document.elementFromPoint(left + 2, (top + bottom) / 2) === mark;
  };
  for (const width of [360, 480, 660, 820, 1000, 1280]) {
    await page.setViewportSize({ width, height: 800 });
    expect([width, await page.locator("mark").evaluate(isInView)]).toEqual([width, true]);
  }
});

test("markup stays text, and long texts fit a phone", async () => {
  const job = await world.job(`job ${MARKUP}${"w".repeat(100)}`, MARKUP_KEY);
  await job.echo("__schemaless__", { [MARKUP]: "</div><script>alert(1)</script>" });
  await soon(async () => (await world.api("/api/search?q=onerror")).messages.length).toBe(1);
  const page = await world.open(`/console/search?q=${encodeURIComponent(MARKUP)}`, PHONE);
  await expectText(page, `job ${MARKUP}`);
  await expectText(page, "</div><script>alert(1)</script>");
  expect(await marks(page)).toEqual([MARKUP]);
  expect(await page.locator(".hits header .muted").textContent()).toBe(MARKUP);
  expect(await widthOf(page)).toBe(360);
});
