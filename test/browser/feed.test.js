import { beforeAll, describe, expect, test } from "vitest";
import { modernClient, request } from "../support/wire.js";
import {
  clipboardOf,
  EXACT,
  feedOf,
  hold,
  PHONE,
  paneOf,
  STAGE,
  soon,
  useConsole,
  visibleSeqs,
  widthOf,
} from "./console-page.js";

const world = useConsole();

const openSession = (agent, rest = "", options = undefined) =>
  world.open(`/console/sessions/${agent.id}${rest}`, options);
const shown = (page) => paneOf(page).getByRole("heading").textContent();
const lastVisible = async (page) => (await visibleSeqs(page)).at(-1);

test("a message appears live, in the feed, the pane and the chart, unless paused", async () => {
  const agent = await world.agent();
  await agent.echo({ n: 1 });
  const page = await openSession(agent);
  await soon(() => visibleSeqs(page)).toEqual([1]);
  await agent.echo({ stage: "draft" }, STAGE);
  await paneOf(page).getByText('"stage": "draft"').waitFor();
  await page.getByRole("button", { name: `${STAGE} 1` }).waitFor();

  await page.getByRole("button", { name: "Pause" }).click();
  await agent.count(3, 4);
  await page.getByText("Paused · 2 new").waitFor();
  expect(await visibleSeqs(page)).toEqual([1, 2]);
  await page.getByRole("button", { name: "Resume" }).click();
  await soon(() => visibleSeqs(page)).toEqual([1, 2, 3, 4]);
});

test("search and filters apply to old messages and to new ones", async () => {
  const agent = await world.agent();
  await agent.echo({ stage: 'the "needle"' }, STAGE);
  await agent.count(2, 500);
  await agent.echo({ said: "needle" });
  const page = await openSession(agent);
  await page.getByLabel("Search payloads").fill("needle");
  await soon(() => visibleSeqs(page)).toEqual([1, 501]);
  expect(await feedOf(page).locator("mark").allTextContents()).toEqual(["needle", "needle"]);

  await agent.echo({ said: "hay" });
  await agent.echo({ stage: "needle" }, STAGE);
  await soon(() => visibleSeqs(page)).toEqual([1, 501, 503]);
  await page.getByLabel("Schema", { exact: true }).selectOption(STAGE);
  await soon(() => visibleSeqs(page)).toEqual([1, 503]);
  await page.getByLabel("Search payloads").fill("Needle");
  await page.getByRole("button", { name: "Clear the filters" }).click();
  await soon(async () => (await visibleSeqs(page)).slice(-3)).toEqual([501, 502, 503]);
});

test("a search can ignore case, and highlights what the server matched", async () => {
  const agent = await world.agent();
  await agent.echo({ ßß: "Straße", city: "STRASSE" });
  await agent.echo({ street: "strasse" });
  await agent.echo({ road: 1 });
  const page = await openSession(agent, "?q=strasse");
  const marks = (within) => within.locator("mark").allTextContents();
  await soon(() => visibleSeqs(page)).toEqual([2]);
  await page.getByLabel("Ignore case").check();
  await soon(() => marks(feedOf(page))).toEqual(["Straße", "STRASSE", "strasse"]);
  await page.reload();
  await page.getByLabel("Search payloads").fill('CITY":"str');
  await soon(() => marks(paneOf(page))).toEqual(['city"', '"STR']);
});

test("shows and copies a payload digit for digit, and folds it", async () => {
  const agent = await world.agent();
  await agent.echo(EXACT);
  const page = await openSession(agent);
  const lines = () => paneOf(page).locator(".json-line").allTextContents();
  const top = ["{", '"2": 9007199254740993,', '"1": 1e400,'];
  await soon(lines).toEqual([...top, '"__proto__": {', '"a": 1', "}", "}"]);
  await page.getByRole("button", { name: "/__proto__" }).click();
  await soon(lines).toEqual([...top, '"__proto__": {1 key}', "}"]);
  await page.getByRole("button", { name: "Copy the payload" }).click();
  await soon(() => clipboardOf(page)).toBe(EXACT);
});

test("a message is drawn, with its JSON one click away, and the choice is remembered", async () => {
  const agent = await world.agent();
  await agent.echo({ stage: "a", next_stage: "b" }, STAGE);
  const page = await world.open(`/console/sessions/${agent.id}`, { isDrawn: true });
  await paneOf(page).getByText("Next stage").waitFor();
  await paneOf(page).getByRole("button", { name: "JSON" }).click();
  await page.reload();
  await paneOf(page).getByText('"next_stage": "b"').waitFor();
  await page.getByRole("link", { name: "Progress" }).click();
  await page.locator(".stage").first().waitFor();
});

test("a payload of a megabyte is drawn in part and copied whole", async () => {
  const agent = await world.agent();
  const payload = JSON.stringify({ text: "x".repeat(500_000), list: Array(270_000).fill(0) });
  await agent.echo(payload);
  const page = await openSession(agent);
  await page.getByRole("button", { name: "Show more lines" }).waitFor();
  expect((await page.locator("main").textContent()).length).toBeLessThan(10_000);
  await page.getByRole("button", { name: "Copy the payload" }).click();
  await soon(async () => (await clipboardOf(page)) === payload).toBe(true);
});

describe("in a long session", () => {
  const SIZE = 5000;
  let agent;
  beforeAll(async () => {
    agent = await world.agent("long-agent");
    await agent.count(1, SIZE);
  });

  test("a link opens any message among its neighbours", async () => {
    const page = await openSession(agent, "/messages/1234");
    await paneOf(page).getByText('"n": 1234').waitFor();
    await soon(() => visibleSeqs(page)).toEqual(expect.arrayContaining([1233, 1234, 1235]));
    await feedOf(page).getByText('{"n":1235}').click();
    await page.getByRole("button", { name: "Copy a link" }).click();
    await soon(() => clipboardOf(page)).toBe(page.url());
    expect(page.url()).toMatch(/\/messages\/1235#/);

    await page.goto(`/console/sessions/${agent.id}/messages/99999`);
    await page.getByText("This session has no message 99999.").waitFor();
    await soon(() => lastVisible(page)).toBe(SIZE);
  });

  test("scrolling back never loses the place, and draws few rows", async () => {
    const page = await openSession(agent);
    await soon(() => lastVisible(page)).toBe(SIZE);
    await soon(() => feedOf(page).evaluate((list) => list.scrollTop)).toBeGreaterThan(0);
    for (let step = 1; step <= 100; step++) {
      // There is room to scroll once the page above has come.
      await page.waitForFunction(() => document.querySelector(".rows").scrollTop >= 25 * 34);
      await feedOf(page).evaluate((list) => list.scrollBy(0, -25 * 34));
      await soon(() => lastVisible(page)).toBe(SIZE - 25 * step);
    }
    expect(await feedOf(page).getByRole("option").count()).toBeLessThan(50);
    await page.getByRole("button", { name: "Follow the latest" }).click();
    await soon(() => lastVisible(page)).toBe(SIZE);
  });

  test("a bar of the chart leads to its first message", async () => {
    const page = await openSession(agent);
    await page.locator(".bars button").first().click();
    await soon(async () => (await visibleSeqs(page))[0]).toBe(1);
    await soon(() => shown(page)).toBe("Message 1");
  });

  test("the keyboard alone finds a session, walks its messages and searches", async () => {
    const page = await world.open("/console");
    async function tabTo(target) {
      await target.waitFor();
      for (let presses = 0; presses < 40; presses++) {
        await page.keyboard.press("Tab");
        if (await target.evaluate((element) => element === document.activeElement)) return;
      }
      throw new Error(`Tab never reaches ${target}.`);
    }
    await tabTo(page.getByRole("link", { name: "long-agent" }));
    await page.keyboard.press("Enter");
    await soon(() => lastVisible(page)).toBe(SIZE);
    await tabTo(feedOf(page));
    const walk = [
      ["ArrowUp", SIZE - 1],
      ["k", SIZE - 2],
      ["Home", 1],
      ["ArrowDown", 2],
      ["End", SIZE],
    ];
    for (const [key, seq] of walk) {
      await page.keyboard.press(key);
      await soon(() => shown(page)).toBe(`Message ${seq}`);
      await soon(() => visibleSeqs(page)).toContain(seq);
    }
    await page.keyboard.press("Space");
    await page.getByRole("button", { name: "Resume" }).waitFor();
    await page.keyboard.type("/4321");
    await soon(() => visibleSeqs(page)).toEqual([4321]);
  });

  test("on a phone no page scrolls sideways, and a message opens as a sheet", async () => {
    const page = await openSession(agent, "", PHONE);
    await feedOf(page).getByText(`{"n":${SIZE}}`).tap();
    await paneOf(page).getByText(`"n": ${SIZE}`).waitFor();
    expect(await widthOf(page)).toBe(360);
    await page.getByRole("button", { name: "Close the message" }).tap();
    await paneOf(page).waitFor({ state: "hidden" });
    for (const [link, content] of [
      ["Sessions", "long-agent"],
      ["Inspector", "Send echo"],
    ]) {
      await page.getByRole("link", { name: link }).tap();
      await page.getByRole("main").getByText(content).waitFor();
      expect(await widthOf(page)).toBe(360);
    }
  });
});

test("a reader who has scrolled up is left in place by a flood", async () => {
  const agent = await world.agent();
  await agent.count(1, 300);
  const page = await openSession(agent);
  await soon(() => lastVisible(page)).toBe(300);
  await feedOf(page).evaluate((list) => list.scrollBy(0, -5 * 34));
  await page.getByRole("button", { name: "Follow the latest" }).waitFor();
  await agent.count(301, 3000);
  await page.getByRole("link", { name: "Messages 3,000" }).waitFor();
  expect(await lastVisible(page)).toBe(295);
  expect(await shown(page)).toBe("Message 300");
});

test("a session that is deleted and made anew shows only its new log", async () => {
  const { url, keys } = world.server;
  const client = await modernClient({ url, key: keys.alice });
  await client.echo("__schemaless__", "old");
  const { session } = await client.echo("__schemaless__", "old");
  const page = await openSession({ id: session });
  await soon(() => visibleSeqs(page)).toEqual([1, 2]);

  // The page's requests wait, so that it cannot see the moment when there is no session.
  const release = await hold(page, `/api/sessions/${session}`);
  await request({ url, key: keys.olga }, `/api/sessions/${session}`, { method: "DELETE" });
  await client.echo("__schemaless__", "new");
  release();
  await soon(() => feedOf(page).locator("code").allTextContents()).toEqual(['"new"']);
});

test("the feed outlives a crash of the server, with no gap and no repeat", async () => {
  const agent = await world.agent();
  await agent.count(1, 2);
  const page = await openSession(agent);
  await soon(() => visibleSeqs(page)).toEqual([1, 2]);
  await world.server.kill("SIGKILL");
  await page.getByText("Reconnecting").waitFor();
  await world.server.restart();
  await agent.count(3, 5);
  await soon(() => visibleSeqs(page)).toEqual([1, 2, 3, 4, 5]);
  await page.getByText("Live", { exact: true }).waitFor();
});
