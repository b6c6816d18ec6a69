import { expect, test } from "vitest";
import { expectText, hold, MARKUP, MARKUP_KEY, soon, useConsole } from "./console-page.js";

const world = useConsole();

const sessionsOf = async (user) =>
  (await world.api(`/api/users/${encodeURIComponent(user)}`)).sessions;

async function emit(user, key, sessions) {
  for (let made = 0; made < sessions; made++) await (await world.agent("agent", key)).echo({});
  await soon(() => sessionsOf(user)).toBe(sessions);
}

async function count(page, user) {
  await page.getByRole("button", { name: "Erase a user" }).press("Enter");
  if (user) await page.getByLabel("Whose logs").fill(user);
  await page.keyboard.press("Enter");
}

test("says how many sessions will go, asks, and shows them go", async () => {
  await emit("alice", world.server.keys.alice, 3);
  await emit("bob", world.server.keys.bob, 1);
  const page = await world.open("/console?user=alice");
  const dialog = page.getByRole("dialog");
  await count(page);
  await dialog.getByText("This erases 3 sessions of alice").waitFor();
  // The question opens on the harmless button.
  await page.keyboard.press("Enter");
  await dialog.waitFor({ state: "detached" });
  expect(await page.locator(":focus").textContent()).toContain("Erase a user");
  expect(await sessionsOf("alice")).toBe(3);

  await count(page);
  const erase = page.getByRole("button", { name: "Erase 3 sessions" });
  await erase.waitFor();
  const release = await hold(page, "/api/users/alice");
  await erase.click();
  await dialog.getByText("Erased 0 of 3 sessions of alice.").waitFor();
  release();
  await dialog.getByText("Erased 3 sessions of alice.").waitFor();
  expect(await dialog.getByRole("progressbar").evaluate((bar) => bar.position)).toBe(1);
  await page.getByRole("button", { name: "Close" }).click();
  await page.getByText("No session matches").waitFor();
  expect([await sessionsOf("alice"), await sessionsOf("bob")]).toEqual([0, 1]);
});

test("says when a name has no sessions", async () => {
  const page = await world.open("/console");
  await count(page, "Bob");
  await page.getByRole("dialog").getByText("No session of Bob is listed.").waitFor();
});

test("a key's logs are offered under the name that they have", async () => {
  const olga = world.client(world.server.keys.olga);
  const { secret } = await olga.createKey({ name: "cara@example.com", role: "agent" });
  await emit("key:cara@example.com", secret, 1);
  const page = await world.open("/console/access");
  await page.getByText("key:cara@example.com").waitFor();
  for (const path of ["/console/search", "/console/overview", "/console"]) {
    await page.goto(path);
    await page.locator('#users [value="key:cara@example.com"]').waitFor({ state: "attached" });
  }
  await count(page, "cara@example.com");
  await page.getByText("There are sessions of key:cara@example.com").waitFor();
});

test("a failure is shown, and markup in the name stays text", async () => {
  await emit(MARKUP, MARKUP_KEY, 1);
  const page = await world.open("/console");
  await count(page, MARKUP);
  await expectText(page, `This erases 1 session of ${MARKUP}`);
  await page.route("/api/users/*/sessions", (route) => route.abort(), { times: 1 });
  await page.getByRole("button", { name: "Erase 1 session" }).click();
  await page.getByRole("alert").getByText("Cannot reach").waitFor();
  await page.getByRole("button", { name: "Erase 1 session" }).click();
  await expectText(page, `Erased 1 session of ${MARKUP}.`);
  expect(await sessionsOf(MARKUP)).toBe(0);
});

test("an agent is not offered it", async () => {
  const page = await world.open("/console", { key: world.server.keys.bob });
  await page.getByRole("banner").getByText("bob").waitFor();
  expect(await page.getByRole("button", { name: "Erase a user" }).count()).toBe(0);
});
