import { test } from "vitest";
import { paneOf, STAGE, soon, useConsole, visibleSeqs } from "./console-page.js";

const world = useConsole();

const send = async (session_name, schema, payload) =>
  (await world.client().send(schema, payload, { session_name })).session;

/** Whether the element can be seen in the JSON that holds it. */
const isInView = (one) => {
  const [own, box] = [one, one.closest(".json")].map((part) => part.getBoundingClientRect());
  return own.top >= box.top && own.bottom <= box.bottom;
};

test.each([
  ["past line 300", [...Array(900).keys(), "needle"]],
  ["late in a long string", { text: `${"hay ".repeat(5000)}needle` }],
])("a match %s is in view", async (name, payload) => {
  const page = await world.open(
    `/console/sessions/${await send(name, "__schemaless__", payload)}?q=needle`,
  );
  await soon(() => paneOf(page).locator("mark").evaluate(isInView)).toBe(true);
});

test("a refusal's bad value is in view, however far in it lies", async () => {
  const agent = await world.agent();
  await agent.echo({});
  await agent.echo({ extra: { list: [...Array(99).keys()] }, stage: 7 }, STAGE);
  const page = await world.open(`/console/sessions/${agent.id}/rejections`);
  await soon(() => page.locator(".faulty").evaluate(isInView)).toBe(true);
  await agent.echo({ extra: { text: "x".repeat(2000) }, stage: 8 }, STAGE);
  await soon(() => page.locator(".faulty").first().textContent()).toBe("/stage: 8");
});

test("text as the pane shows it is found, and a hit can be seen in context", async () => {
  await send("pasted", STAGE, { stage: "a" });
  const id = await send("pasted", STAGE, { stage: "b", stage_status: "failed" });
  await send("pasted", STAGE, { stage: "c" });
  await soon(async () => (await world.api("/api/sessions?name=pasted")).sessions.length).toBe(1);
  const page = await world.open("/console/search");
  await page.getByLabel("Search all payloads").fill(' "stage": "b",   "stage_status": "failed" ');
  await page.keyboard.press("Enter");
  await page.locator(".hits .row").click();
  await soon(() => visibleSeqs(page)).toEqual([2]);
  await page.getByRole("button", { name: "Show in context" }).click();
  await soon(() => visibleSeqs(page)).toEqual([1, 2, 3]);
  await paneOf(page).getByText("Message 2").waitFor();

  page.on(
    "request",
    (request) =>
      request.url().includes("token") && page.evaluate(() => window.reportFault("Sent a token.")),
  );
  for (const [text, path] of [
    [` ${id} `, id],
    [page.url(), `${id}/messages/2`],
    [`https://example.com/watch/${id}#token`, id],
  ]) {
    await page.goto("/console");
    await page.getByLabel("Session name").fill(text);
    await soon(() => new URL(page.url()).pathname).toBe(`/console/sessions/${path}`);
  }
});

test("the overview counts a call that named no schema, and not the inspector's tests", async () => {
  const { bob } = world.server.keys;
  const page = await world.open(`/inspector?schema=${STAGE}`, { key: bob });
  await page.getByRole("textbox", { name: "Payload" }).fill('{"stage":1}');
  await page.keyboard.press("Control+Enter");
  await page.getByRole("heading", { name: "Refused" }).waitFor();
  const agent = await world.agent("model", bob);
  for (const _ of [1, 2]) await agent.echo({}, "");
  await agent.echo({ stage: 2 }, STAGE);
  await agent.echo({ stage: "a" }, STAGE);
  await soon(async () =>
    (await world.api("/api/sessions?user=bob")).sessions.map(
      (one) => one.message_count + one.rejection_count,
    ),
  ).toEqual([4, 1]);
  await page.goto("/console/overview");
  await soon(() => page.locator(".totals dd").allTextContents()).toEqual(["1", "3", "75%"]);
});

test("an address that ends in % names no session", async () => {
  const page = await world.open("/console");
  await page.goto("/console/sessions/abc%");
  await page.getByText("There is no such session").waitFor();
});
