import { cpSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { post, postJson } from "../support/wire.js";
import { feedOf, setHidden, soon, useConsole } from "./console-page.js";

const world = useConsole();

const ANY = "__schemaless__";
const shown = async (page) =>
  (await feedOf(page).getByRole("option").allTextContents()).map(
    (row) => /(kept|lost|new) \d/.exec(row)?.[0],
  );

async function whileStopped(work) {
  await world.server.kill();
  work();
  await world.server.restart();
}

test("a log that was restored, and has grown past the page's place, is shown afresh", async () => {
  const { data, folder } = world.server;
  const backup = `${folder}/backup`;
  const job = await world.job("restored");
  const { session } = await job.echo(ANY, "kept 1");
  const page = await world.open(`/console/sessions/${session}`);
  await whileStopped(() => cpSync(data, backup, { recursive: true }));
  for (const n of [2, 3]) await job.echo(ANY, `lost ${n}`);
  await soon(() => shown(page)).toEqual(["kept 1", "lost 2", "lost 3"]);
  expect(await page.getByRole("note").count()).toBe(0);

  await setHidden(page, true);
  await whileStopped(() => {
    rmSync(data, { recursive: true });
    cpSync(backup, data, { recursive: true });
  });
  for (const n of [2, 3, 4]) await job.echo(ANY, `new ${n}`);
  await setHidden(page, false);
  await soon(() => shown(page)).toEqual(["kept 1", "new 2", "new 3", "new 4"]);
  await page.getByRole("note").getByText("restored or replaced").waitFor();
  await job.echo(ANY, "new 5");
  await soon(() => shown(page)).toHaveLength(5);
});

test("earlier messages that failed to load come by themselves", async () => {
  const job = await world.job("outage");
  const { session } = await job.echo(ANY, "kept 1");
  const page = await world.open("/console");
  await page.route(/\/messages\?/, (route) => route.abort(), { times: 2 });
  await page.goto(`/console/sessions/${session}`);
  await page.getByRole("alert").getByText("Cannot reach").waitFor();
  await job.echo(ANY, "new 2");
  await soon(() => shown(page)).toEqual(["kept 1", "new 2"]);
  expect(await page.getByRole("alert").count()).toBe(0);
});

test("an ended session that is reopened is followed again", async () => {
  const alice = { url: world.server.url, key: world.server.keys.alice };
  const job = await world.job("reopened");
  const { session } = await job.echo(ANY, "kept 1");
  await post(alice, `/api/sessions/${session}/end`, "{}");
  const page = await world.open("/console");
  const ended = page.waitForResponse(/\/tail/);
  await page.goto(`/console/sessions/${session}`);
  await ended;
  await postJson(alice, "/api/sessions", { name: "reopened", reopen: true });
  await job.echo(ANY, "new 2");
  await soon(() => shown(page)).toEqual(["kept 1", "new 2"]);
  await page.getByRole("button", { name: "Pause" }).waitFor();
  expect(await page.getByRole("note").count()).toBe(0);
});
