import { expect, test } from "vitest";
import { ECHO_KEYS } from "../support/keys.js";
import { paneOf, STAGE, soon, useConsole } from "./console-page.js";

const key = "rita-test-secret-0123456789abcdef";
const world = useConsole({ env: { ECHO_KEYS: `${ECHO_KEYS},rita:reader:${key}` } });

const CHANGES = /^(Try|Erase|Send|Inspector|Access|Open the inspector)/;
const controlsOf = (page) =>
  page.getByRole("button", { name: CHANGES }).or(page.getByRole("link", { name: CHANGES }));

const openBoth = () => Promise.all([world.open("/console"), world.open("/console", { key })]);

/** On this page an operator has controls, and a reader, once it `isThere`, has none. */
async function look([operators, page], path, isThere) {
  await Promise.all([operators.goto(path), page.goto(path)]);
  await controlsOf(operators.getByRole("main")).first().waitFor();
  await page.getByText("reader", { exact: true }).waitFor();
  await isThere(page).first().waitFor();
  expect(await controlsOf(page).allTextContents(), path).toEqual([]);
  expect(await page.getByRole("alert").allTextContents(), path).toEqual([]);
}

test("a reader of an empty server is not told to emit", async () => {
  const pages = await openBoth();
  await look(pages, "/console", (on) => on.getByText("Waiting for the first"));
  expect(await pages[1].getByText("Connect an agent").count()).toBe(0);
});

test("a reader sees and exports everyone's logs, and no control that it cannot use", async () => {
  const job = await world.job("nightly");
  const { session } = await job.echo(STAGE, { stage: "needle" });
  await job.echo(STAGE, { stage: "x", stage_status: "done" });
  await soon(async () => (await world.api("/api/faults")).faults.length).toBe(1);
  const base = `/console/sessions/${session}`;
  const pages = await openBoth();

  await look(pages, "/console", (on) => on.getByRole("link", { name: "nightly" }));
  await look(pages, `${base}/rejections`, (on) => on.getByText("/stage_status"));
  // The allowed values come from the schema.
  await look(pages, "/console/overview", (on) => on.getByText("running"));
  await look(pages, `/inspector?schema=${STAGE}`, (on) => on.getByText("next_stage"));
  await look(pages, `${base}/messages/1`, (on) => paneOf(on).getByText("needle"));
  const page = pages[1];
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name: "JSONL" }).click(),
  ]);
  expect(await download.failure()).toBe(null);
  await page.goto("/console/search?q=needle");
  await page.getByText("nightly").waitFor();
});
