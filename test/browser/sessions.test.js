import { expect, test } from "vitest";
import { post } from "../support/wire.js";
import { expectText, MARKUP, MARKUP_KEY, paneOf, STAGE, soon, useConsole } from "./console-page.js";

const world = useConsole();

const titles = (page) => page.locator(".row-link").allTextContents();
const users = (page) => page.locator("td.col-user p:first-child").allTextContents();

test("the empty page says how to connect, and gives way to the first session", async () => {
  const page = await world.open("/console", { key: world.server.keys.bob });
  await page.getByText(`${world.server.url}/mcp`, { exact: true }).waitFor();
  const agent = await world.agent("first-agent", world.server.keys.bob);
  await agent.echo({ hello: 1 });
  await page.getByRole("link", { name: "first-agent" }).click();
  await paneOf(page).getByText('"hello": 1').waitFor();
  expect(await page.getByRole("button", { name: "Erase", exact: true }).count()).toBe(0);
});

test("filters the list by user, transport and time, and keeps them in the address", async () => {
  await (await world.agent("one", world.server.keys.bob)).echo({});
  await (await world.agent("two", world.server.keys.olga)).echo({});
  const page = await world.open("/console");
  await soon(() => users(page)).toEqual(expect.arrayContaining(["olga", "bob"]));
  await page.getByLabel("User").fill("olga");
  await soon(() => users(page)).toEqual(["olga"]);
  await page.getByLabel("Time").selectOption("Last hour");
  await page.reload();
  await soon(() => users(page)).toEqual(["olga"]);

  await page.getByLabel("Transport").selectOption("SSE");
  await page.getByText("No session matches").waitFor();
  await page.getByLabel("Transport").selectOption("Streamable HTTP");
  await soon(() => users(page)).toEqual(["olga"]);
  await page.getByLabel("Time").selectOption("Between…");
  await page.getByLabel("To", { exact: true }).fill("2020-01-01T00:00");
  await page.getByRole("link", { name: "Clear the filters" }).click();
  await soon(() => users(page)).toContain("bob");
});

test("one click from the list says why a call was refused, and later refusals arrive", async () => {
  const agent = await world.agent("refused-agent");
  await agent.echo({ stage: 7 }, STAGE);
  const page = await world.open("/console");
  await page.getByRole("row", { name: "refused-agent" }).getByText("1 refused").click();
  await page.getByRole("listitem").getByText("must be string").waitFor();
  expect(await page.locator(".faulty").allTextContents()).toEqual(['"stage": 7']);

  await agent.echo({ stage: "a", stage_status: "x".repeat(5000) }, STAGE);
  await soon(() => page.locator(".failure code").allTextContents()).toEqual([
    "/stage_status",
    "/stage",
  ]);

  await agent.echo({ extra: {} }, STAGE);
  await soon(() => page.locator(".faulty").allTextContents()).toEqual([
    "{",
    expect.stringMatching(/^\/stage_status: "x+…$/),
    '"stage": 7',
  ]);
});

test("markup in a payload, a user name or a client name shows as text", async () => {
  const agent = await world.agent(`client ${MARKUP}`, MARKUP_KEY);
  await agent.echo({ [MARKUP]: "</div><script>alert(1)</script>" });
  await agent.echo({ [MARKUP]: 1 }, STAGE);
  await agent.echo({}, `schema ${MARKUP}`);
  const page = await world.open("/console", { key: MARKUP_KEY });
  await expectText(page, MARKUP, page.getByRole("banner"));
  await soon(() => users(page)).toEqual([MARKUP]);
  await expectText(page, `client ${MARKUP}`);
  await page.getByRole("link", { name: `client ${MARKUP}` }).click();
  await expectText(page, `"${MARKUP}": "</div><script>alert(1)</script>"`, paneOf(page));
  await page.getByLabel("Search payloads").fill(MARKUP);
  await expectText(page, MARKUP, page.locator("mark"));
  await page.getByRole("link", { name: "Refusals" }).click();
  await expectText(page, `/${MARKUP}`);
  await expectText(page, `schema ${MARKUP}`);
});

test("a session's name stays text in the list and in its head", async () => {
  await (await world.job(`name ${MARKUP}`)).echo("__schemaless__", {});
  const page = await world.open("/console");
  await page.getByLabel("Session name").fill(`name ${MARKUP}`);
  await soon(() => titles(page)).toEqual([`name ${MARKUP}`]);
  await page.getByRole("link", { name: `name ${MARKUP}` }).click();
  await expectText(page, `name ${MARKUP}`, page.getByRole("heading", { level: 1 }));
});

test("finds sessions by the start of their name, and those with refusals", async () => {
  const { alice, bob } = world.server.keys;
  await (await world.job("report", alice)).echo(STAGE, { stage: "a" });
  await (await world.job("report", bob)).echo(STAGE, { stage: 7 });
  await (await world.job("report-2", alice)).echo(STAGE, { stage: 7 });
  const page = await world.open("/console");
  await page.getByRole("link", { name: "report-2" }).waitFor();
  await page.keyboard.type("/repo");
  await soon(() => titles(page)).toEqual(["report-2", "report", "report"]);
  expect(new URL(page.url()).search).toBe("?name_prefix=repo");
  // A link can ask for one name alone.
  await page.goto("/console?name=report");
  await soon(() => titles(page)).toEqual(["report", "report"]);
  await page.getByLabel("With refusals").check();
  await soon(() => users(page)).toEqual(["bob"]);
  expect(new URL(page.url()).search).toBe("?name=report&refused=true");
  await page.reload();
  await soon(() => users(page)).toEqual(["bob"]);
  await page.getByLabel("Session name").fill("Report");
  await page.getByText("name must start with that text, with its case").waitFor();
  await page.getByLabel("User").fill("bo");
  await page.getByText("A name must match in full").waitFor();
});

test("a named session shows while it is empty, and when it has ended", async () => {
  const alice = { url: world.server.url, key: world.server.keys.alice };
  const { id } = await (await post(alice, "/api/sessions", '{"name":"awaited"}')).json();
  const list = await world.open("/console?name=awaited");
  const badges = () => list.locator("tbody .badge").allTextContents();
  await soon(badges).toEqual(["Running"]);
  await list.getByText("No messages").waitFor();
  const page = await world.open(`/console/sessions/${id}`);
  await page.getByText("No messages yet").waitFor();
  expect(await page.getByRole("heading", { level: 1 }).textContent()).toBe("awaited");

  await (await world.job("awaited")).echo("__schemaless__", { first: 1 });
  await paneOf(page).getByText('"first": 1').waitFor();
  await post(alice, `/api/sessions/${id}/end`, "{}");
  await page.locator(".session-head .badge").getByText("Ended").waitFor();
  expect(await page.getByRole("button", { name: "Pause" }).count()).toBe(0);
  await soon(badges).toEqual(["Ended"]);
});

test("deletes a session only when asked twice, and its other viewers learn of it", async () => {
  const agent = await world.agent("doomed-agent");
  await agent.echo({});
  const watcher = await world.open(`/console/sessions/${agent.id}`);
  const page = await world.open("/console");
  await page.getByLabel("Session name").fill(agent.id);
  await page.keyboard.press("Enter");
  await page.getByRole("button", { name: "Erase", exact: true }).click();
  // The dialog opens on the harmless button.
  await page.keyboard.press("Enter");
  await page.getByRole("dialog").waitFor({ state: "detached" });
  expect((await page.request.get(`/api/sessions/${agent.id}`)).status()).toBe(200);

  await page.keyboard.press("Enter");
  await page.getByRole("button", { name: "Erase session" }).click();
  await page.getByRole("heading", { name: "Sessions" }).waitFor();
  expect((await page.request.get(`/api/sessions/${agent.id}`)).status()).toBe(404);
  await watcher.getByText("There is no such session").waitFor();
  await soon(() => page.getByText("doomed-agent").count()).toBe(0);
});

test("pages through more sessions than fit", async () => {
  for (let made = 0; made < 51; made++) await (await world.agent(`agent-${made}`)).echo({});
  const page = await world.open("/console?user=alice");
  await page.getByRole("link", { name: "agent-50" }).waitFor();
  await page.getByRole("link", { name: "Older" }).click();
  await page.getByRole("link", { name: "agent-0" }).waitFor();
  await page.getByRole("link", { name: "Newest" }).click();
  await page.getByRole("link", { name: "agent-50" }).waitFor();
});

test("paging by start misses no session that emits meanwhile", async () => {
  const { bob } = world.server.keys;
  const jobs = [];
  for (let made = 0; made < 51; made++) {
    jobs.push(await world.job(`paged-${made}`, bob));
    await jobs[made].echo("__schemaless__", {});
  }
  const page = await world.open("/console?name_prefix=paged-");
  await page.getByLabel("Order").selectOption("Latest started first");
  await soon(async () => (await titles(page))[0]).toBe("paged-50");
  await jobs[0].echo("__schemaless__", {});
  await soon(async () => (await world.api("/api/sessions")).sessions[0].name).toBe("paged-0");
  await page.getByRole("link", { name: "Older" }).click();
  await soon(() => titles(page)).toEqual(["paged-0"]);
});

test("nothing speaks of the webhook while it is off", async () => {
  const agent = await world.agent("unhooked-agent");
  await agent.echo({});
  const page = await world.open("/inspector");
  const asked = page.waitForResponse(/\/api\/sessions\/\w+$/);
  await page.goto("/console");
  await asked;
  const link = page.getByRole("link", { name: "unhooked-agent" });
  await link.waitFor();
  expect(await page.getByText("Undelivered").count()).toBe(0);
  await link.click();
  expect(await page.locator(".facts").textContent()).not.toContain("Webhook");
});

test("signing out sends every open page to the sign-in form", async () => {
  const page = await world.open("/console");
  const other = await page.context().newPage();
  await other.goto("/console");
  await page.getByRole("button", { name: "Sign out" }).click();
  for (const tab of [page, other]) await tab.getByLabel("Access key").waitFor();
  expect((await page.request.get("/api/sessions")).status()).toBe(401);
});
