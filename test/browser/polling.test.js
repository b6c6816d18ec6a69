import { expect, test } from "vitest";
import { STAGE, setHidden, soon, useConsole, visibleSeqs, watchRequests } from "./console-page.js";

const world = useConsole();

test("an open page leaves an idle session alone, and still learns of a rejection", async () => {
  const agent = await world.agent();
  await agent.echo({});
  await soon(async () => (await world.api("/api/sessions")).sessions[0]?.id).toBe(agent.id);
  const page = await world.open(`/console/sessions/${agent.id}`);
  await soon(() => visibleSeqs(page)).toEqual([1]);
  await page.locator(".bars").waitFor();
  const paths = watchRequests(page);
  await soon(() => paths.length).toBeGreaterThanOrEqual(3);
  expect(new Set(paths)).toEqual(new Set(["/api/sessions"]));

  await agent.echo({ stage: 7 }, STAGE);
  await page.getByRole("link", { name: "Refusals 1" }).waitFor();
});

test("a tail that the server renews does not show as a lost connection", async () => {
  const agent = await world.agent();
  await agent.count(1, 1);
  const page = await world.open("/console");
  await page.addInitScript(() => {
    // Ends each tail cleanly, as the server does, but sooner than its minute.
    const send = window.fetch;
    window.fetch = async (url, init) => {
      const response = await send(url, init);
      if (!url.includes("/tail")) return response;
      const start = (stream) => void setTimeout(() => stream.terminate(), 1500);
      return new Response(response.body.pipeThrough(new TransformStream({ start })), response);
    };
    new MutationObserver(() => {
      if (document.body?.textContent.includes("Reconnecting")) window.reportFault("It flickered.");
    }).observe(document, { subtree: true, childList: true, characterData: true });
  });
  const paths = watchRequests(page);
  await page.goto(`/console/sessions/${agent.id}`);
  for (const n of [2, 3]) {
    await soon(() => paths.filter((path) => path.endsWith("/tail")).length).toBeGreaterThan(n - 1);
    await agent.count(n, n);
  }
  await soon(() => visibleSeqs(page)).toEqual([1, 2, 3]);
});

test.each([
  ["the list", () => "/console", "td.col-messages"],
  ["the overview", () => "/console/overview", ".totals"],
  ["a session", (id) => `/console/sessions/${id}`, ".tabs"],
])("%s asks nothing while it is hidden, and catches up", async (_, pathOf, figures) => {
  const agent = await world.agent();
  await agent.echo({});
  const page = await world.open("/console");
  await page.clock.install();
  await page.goto(pathOf(agent.id));
  const shown = async () => String(await page.locator(figures).allTextContents());
  await page.locator(figures).first().waitFor();
  await setHidden(page, true);
  // What was under way may finish.
  await page.waitForTimeout(1000);
  const before = await shown();
  const paths = watchRequests(page);
  await agent.count(2, 9);
  await soon(async () => (await world.api("/api/sessions")).sessions[0].message_count).toBe(9);
  await page.clock.runFor(120_000);
  expect(await shown()).toBe(before);
  expect(paths).toEqual([]);
  await setHidden(page, false);
  await soon(shown).not.toBe(before);
});
