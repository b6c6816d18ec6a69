// What only the chat's view has: a host between it and the server, and little room.
import { expect, test } from "vitest";
import { soon } from "../console-page.js";
import { fieldsOf, press, textsOf, useHost } from "./host.js";
import { SAMPLES } from "./samples.js";

const world = useHost();

const ANY = "__schemaless__";

test("times are in the host's language and zone", async () => {
  const task = await world.newTask();
  await task.echo("expense-claim-v1", { submittedAt: "2031-03-04T09:15:07Z" });
  const view = await world.showView(task, { context: { locale: "en-GB", timeZone: "Asia/Tokyo" } });
  await soon(() => fieldsOf(view.frame)).toEqual(["Submitted at: 4 Mar 2031, 18:15:07 GMT+9"]);
  expect(view.calls.filter(({ name }) => name === "get_schema")).toHaveLength(1);
});

test("until its schema comes, a message is drawn from its shape", async () => {
  const task = await world.newTask();
  await task.echo("expense-claim-v1", { emp: "E-1", receiptsAttached: false });
  const view = await world.showView(task, { fails: ({ name }) => name === "get_schema" });
  await soon(() => fieldsOf(view.frame)).toEqual(["emp: E-1", "receiptsAttached: No"]);
  view.fails = undefined;
  await task.echo("expense-claim-v1", { emp: "E-2" });
  await soon(() => fieldsOf(view.frame)).toEqual(["Employee: E-2"]);
});

test("the page is still there under the URIs of earlier releases", async () => {
  for (const isModern of [false, true]) {
    const client = await world.connect({ isModern });
    for (const uri of ["ui://echo/session", "ui://echo/session/0.3.9"]) {
      const [page] = (await client.readResource({ uri })).contents;
      expect([page.uri, page.text.slice(0, 15)]).toEqual([uri, "<!doctype html>"]);
    }
  }
});

test("only the host opens a link", async () => {
  const task = await world.newTask();
  await task.echo(ANY, "See https://example.com/a.");
  const view = await world.showView(task);
  await view.frame.locator(".message .link").waitFor();
  expect(await view.frame.locator("main :is(a, [href])").count()).toBe(0);
  for (const link of await view.frame.getByRole("link").all()) await link.press("Enter");
  await soon(() => view.links).toEqual([
    task.result.structuredContent.url,
    "https://example.com/a",
  ]);
});

test("where the host opens no link, its address can be copied", async () => {
  const task = await world.newTask();
  await task.echo(ANY, "https://example.com/");
  const unable = await world.showView(task, { capabilities: { serverTools: {} } });
  await soon(() => textsOf(unable.frame, ".address")).toEqual(["https://example.com/"]);
  expect(await unable.frame.getByRole("link").count()).toBe(0);

  const unwilling = await world.showView(task, { refusesLinks: true });
  await unwilling.frame.getByRole("link", { name: "Open in browser" }).click();
  await soon(() => textsOf(unwilling.frame, ".address")).toEqual([
    task.result.structuredContent.url,
  ]);
});

test("in a low frame the result is in sight, and a button tells of the rest", async () => {
  const task = await world.newTask();
  for (const name of "abcdef") await task.stage(name, "success", { extra: { note: "A note" } });
  await task.echo("task-result-v1", { status: "failed", summary: "None.", error: "It broke." });
  const context = { containerDimensions: { maxHeight: 300, width: 320 } };
  const view = await world.showView(task, { width: 320, context });
  const bottomOf = (text) =>
    view.frame.getByText(text).evaluate((one) => one.getBoundingClientRect().bottom);
  expect(await bottomOf("It broke.")).toBeLessThan(300);
  const before = await bottomOf("Open in browser");
  expect(before).toBeGreaterThan(300);
  await press(view, "More below");
  expect(await bottomOf("Open in browser")).toBeLessThan(before);
});

test("it takes the host's colours, fonts and greatest height, also as they change", async () => {
  const task = await world.newTask();
  await task.echo("code_review.v2", SAMPLES["code_review.v2"]);
  const variables = {
    "--color-text-primary": "rgb(1, 2, 3)",
    "--font-sans": "Georgia",
    "--font-text-sm-size": "17px",
  };
  const css = { fonts: "@font-face { font-family: Host; src: local(Georgia) }" };
  const context = {
    styles: { variables, css },
    containerDimensions: { maxHeight: 200, width: 720 },
  };
  const { page, frame } = await world.showView(task, { context });
  await frame.locator(".message").waitFor();
  const look = () =>
    frame.evaluate(() => {
      const { color, fontFamily, fontSize } = getComputedStyle(document.body);
      return [
        color,
        fontFamily,
        fontSize,
        [...document.fonts].map(({ family }) => family),
        innerHeight,
      ];
    });
  await soon(look).toEqual(["rgb(1, 2, 3)", "Georgia", "17px", ["Host"], 200]);
  await page.evaluate((change) => window.bridge.sendHostContextChange(change), {
    styles: { variables: { "--color-text-primary": "rgb(4, 5, 6)" } },
    containerDimensions: { maxHeight: 250, width: 720 },
  });
  await soon(look).toEqual(["rgb(4, 5, 6)", "Georgia", "17px", ["Host"], 250]);
});
