// A page must keep nothing after its log or its user has changed.
import { expect, test } from "vitest";
import { clipboardOf, paneOf, STAGE, soon, useConsole } from "./console-page.js";

const world = useConsole();

const olga = () => world.client(world.server.keys.olga);
const stage = async (session_name, name) =>
  (await world.client().send(STAGE, { stage: name }, { session_name })).session;
const refuse = (session_name, payload) =>
  world
    .client()
    .send(STAGE, payload, { session_name })
    .catch(() => {});
const listed = (name) => soon(async () => (await olga().listSessions({ name })).sessions.length);
const press = (page, name) => page.getByRole("button", { name, exact: true }).click();
const editorOf = (page) => page.getByRole("textbox", { name: "Payload" });

/** All that a page holds and shows. */
const contentOf = (page) =>
  page.evaluate(
    () =>
      document.body.textContent +
      document.querySelector("textarea")?.value +
      JSON.stringify([sessionStorage, localStorage, history.state]),
  );

test("after an erasure, Back shows its payloads on no page", async () => {
  const id = await stage("doomed", "classified");
  await refuse("doomed", { stage: "classified", classified: 1 });
  await soon(async () => (await olga().getFaults()).faults.length).toBe(1);
  const page = await world.open("/console");
  const steps = [
    () => page.getByRole("link", { name: "Overview" }).click(),
    () => page.getByRole("link", { name: "Example" }).click(),
    () => page.getByRole("button", { name: "Try" }).click(),
    async () => {
      await page.getByRole("link", { name: "Search" }).click();
      await page.getByLabel("Search all payloads").fill("stage");
      await page.keyboard.press("Enter");
    },
    () => page.locator(".hits .row").click(),
  ];
  for (const step of [() => {}, ...steps]) {
    await step();
    await soon(() => contentOf(page)).toContain("classified");
  }
  await olga().eraseSession(id);
  await listed("doomed").toBe(0);
  for (const sign of [
    "no such session",
    "No message matches",
    "Send echo",
    "no such session",
    "No echoes to count",
    "Waiting for the first",
  ]) {
    await soon(() => contentOf(page)).toContain(sign);
    expect(await contentOf(page)).not.toContain("classified");
    await page.goBack();
  }
});

test("every open page follows a change of user, and keeps nothing of the one before", async () => {
  const { alice, bob } = world.server.keys;
  const id = await stage("private", "alice's own");
  await listed("private").toBe(1);
  const first = await world.open(`/inspector?schema=${STAGE}`, { key: alice });
  await editorOf(first).fill('{"stage":"alice\'s own"}');
  const tabs = [first];
  for (const path of [
    "/console",
    `/console/sessions/${id}`,
    "/console/search?q=stage",
    "/console/overview",
    "/console/access",
  ]) {
    tabs.push(await first.context().newPage());
    await tabs.at(-1).goto(path);
    await tabs.at(-1).getByRole("banner").getByText("alice").waitFor();
  }
  // As when a sign-in has lapsed: nobody signs out.
  await first.context().clearCookies();
  const other = await first.context().newPage();
  await other.goto("/console/sign-in");
  await other.getByLabel("Access key").fill(bob);
  await press(other, "Sign in");
  for (const tab of tabs) {
    await tab.locator("[type=password], .top-bar :text('bob')").waitFor();
    expect(await tab.locator("body").innerText()).not.toContain("alice");
  }
  await soon(() => editorOf(first).inputValue()).not.toContain("alice");
  await press(first, "Send echo");
  await first.getByRole("link", { name: "See message" }).click();
  await first.locator(".facts").getByText("bob").waitFor();
});

test("a link to a message says when it opens a later log's, and the page finds a job that runs again", async () => {
  const id = await stage("again", "first");
  const page = await world.open(`/console/sessions/${id}`);
  await press(page, "Copy a link to this message");
  const link = await clipboardOf(page);
  await page.goto(link);
  await paneOf(page).getByText("first").waitFor();
  expect(await page.getByRole("note").count()).toBe(0);

  await olga().eraseSession(id);
  await page.getByText("There is no such session").waitFor();
  await stage("again", "second");
  await paneOf(page).getByText("second").waitFor();
  await page.reload();
  await paneOf(page).getByText("This link was made for another message 1").waitFor();

  await page.goto(`/console/sessions/${id}/messages/2`);
  await page.getByText("This session has no message 2").waitFor();
  await stage("again", "third");
  await paneOf(page).getByText("third").waitFor();
});

test("Try keeps an unsent draft, and brings the payload and not the whole call", async () => {
  const agent = await world.agent();
  await agent.echo({ stage: "logged" }, STAGE);
  await agent.echo({ stage: "unnamed" }, "");
  const page = await world.open(`/inspector?schema=${STAGE}`);
  await editorOf(page).fill('{"stage":"unsent"}');
  await page.goto(`/console/sessions/${agent.id}`);
  await press(page, "Try");
  await soon(() => editorOf(page).inputValue()).toContain("logged");
  await editorOf(page).fill("{}");
  await press(page, "Back to the draft");
  expect(await editorOf(page).inputValue()).toBe('{"stage":"unsent"}');
  await page.reload();
  expect(await editorOf(page).inputValue()).toBe('{"stage":"unsent"}');

  await page.goto("/console/overview");
  await page.getByRole("button", { name: /^Try.*(INVALID_REQUEST|schema_id)/ }).click();
  await soon(async () => JSON.parse(await editorOf(page).inputValue())).toEqual({
    stage: "unnamed",
  });
});
