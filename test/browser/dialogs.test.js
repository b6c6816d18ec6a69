// Every form and dialog, with a double click and a slow answer.
import { expect, test } from "vitest";
import { oauthTokens } from "../support/oauth.js";
import { clipboardOf, STAGE, soon, useConsole } from "./console-page.js";

const world = useConsole();

const olga = () => world.client(world.server.keys.olga);
const job = async (session_name, token) =>
  (await world.client(token).send(STAGE, { stage: "a" }, { session_name })).session;
const buttonOf = (within, name) => within.getByRole("button", { name });

/** Presses twice, tries to back out while the answer is held, and expects one request. */
async function submit(page, name, pattern) {
  const { promise, resolve } = Promise.withResolvers();
  let requests = 0;
  await page.route(pattern, async (route) => {
    if (route.request().method() === "GET" && !name.startsWith("Count")) return route.continue();
    requests++;
    await promise;
    await route.continue();
  });
  const dialog = page.getByRole("dialog");
  const isInDialog = (await dialog.count()) > 0;
  await buttonOf(isInDialog ? dialog : page, name).dblclick();
  await soon(() => requests).toBe(1);
  if (isInDialog) {
    for (const _ of [1, 2, 3]) await page.keyboard.press("Escape");
    await soon(() => buttonOf(dialog, "Cancel").isDisabled()).toBe(true);
  }
  await page.keyboard.press("Enter");
  const answered = page.waitForResponse(pattern);
  resolve();
  await answered;
  await page.unroute(pattern);
  expect(requests).toBe(1);
}

test("a key is made once, its secret outlasts Escape, and it and a client are revoked once", async () => {
  await oauthTokens(world.server.url, world.server.keys.alice);
  const page = await world.open("/console/access?q=");
  await buttonOf(page, "Add a key").dblclick();
  await page.getByLabel("Name", { exact: true }).fill("twice");
  await submit(page, "Add key", "/api/keys");
  await page.getByText("It will not be shown again").waitFor();
  for (const _ of [1, 2, 3]) await page.keyboard.press("Escape");
  await buttonOf(page, "Done").click();
  expect((await olga().listKeys()).filter(({ name }) => name === "twice")).toHaveLength(1);

  for (const [row, pattern] of [
    [/Revoke the key/, /\/api\/keys\/./],
    [/Revoke .* of alice/, /\/api\/grants\/./],
  ]) {
    await buttonOf(page, row).dblclick();
    await submit(page, "Revoke", pattern);
    await buttonOf(page, row).waitFor({ state: "detached" });
  }
});

test("a link is made once, and sharing is stopped", async () => {
  const id = await job("shared");
  const page = await world.open(`/console/sessions/${id}`, { key: world.server.keys.alice });
  const tokens = [];
  for (const [lifetime, words] of [
    ["An hour", "It works until"],
    ["As long as the log", "as long as the log is kept"],
  ]) {
    await buttonOf(page, "Share").dblclick();
    await page.getByLabel("It works for").selectOption(lifetime);
    await submit(page, "Make a link", /read-tokens/);
    await page.getByText(words).waitFor();
    await buttonOf(page, "Copy the link").click();
    const { pathname, hash } = new URL(await clipboardOf(page));
    expect(pathname).toBe(`/watch/${id}`);
    tokens.push(hash.slice(1));
    expect(await world.client(tokens.at(-1)).getSession(id)).toMatchObject({ name: "shared" });
    await buttonOf(page, "Done").click();
  }
  await buttonOf(page, "Share").click();
  await buttonOf(page, "Stop sharing…").dblclick();
  await submit(page, "Stop sharing", /read-tokens/);
  await page.getByText("Sharing has stopped").waitFor();
  for (const token of tokens)
    await expect(world.client(token).getSession(id)).rejects.toMatchObject({ status: 401 });
});

test("a session and a user are erased once, and only after their question", async () => {
  const [id] = [await job("erased"), await job("bob's", world.server.keys.bob)];
  await soon(() => olga().getUser("bob")).toMatchObject({ sessions: 1 });
  const page = await world.open(`/console/sessions/${id}`);
  await buttonOf(page, "Erase").dblclick();
  await submit(page, "Erase session", `/api/sessions/${id}`);
  await buttonOf(page, "Erase a user").dblclick();
  await page.getByLabel("Whose logs").fill("bob");
  await submit(page, "Count sessions", /\/api\/users\/bob$/);
  // The second half of a double click, on the button that has come to stand there.
  await buttonOf(page, "Erase 1 session").dispatchEvent("click", { detail: 2 });
  expect(await olga().getUser("bob")).toMatchObject({ sessions: 1, erasing: 0 });
  await submit(page, "Erase 1 session", /\/bob\/sessions$/);
  await page.getByText("Erased 1 session of bob.").waitFor();
});

test("the inspector sends once, and signing out is asked for once", async () => {
  const page = await world.open(`/inspector?schema=${STAGE}`);
  await buttonOf(page, "Send echo").waitFor();
  await submit(page, "Send echo", /\/console\/token/);
  await page.getByRole("link", { name: "See message 1 " }).click();
  await page.getByRole("link", { name: "Messages 1" }).waitFor();
  await submit(page, "Sign out", /sign-out/);
  await page.getByLabel("Access key").waitFor();
});
