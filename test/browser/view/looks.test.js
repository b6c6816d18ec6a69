// Each state at each size, in each theme. VIEW_PICTURES names a folder to save the pictures in.
import { join } from "node:path";
import { expect, test } from "vitest";
import { soon } from "../console-page.js";
import { press, statusOf, useHost } from "./host.js";
import { SAMPLES, underWay } from "./samples.js";

const world = useHost();

const RESULT = "task-result-v1";

const STATES = {
  empty: ["Running", () => {}],
  running: ["Running", underWay],
  failed: [
    "Failed",
    async (task) => {
      await underWay(task);
      await task.stage("write_draft", "failed", { extra: { reason: "No billing data", tries: 3 } });
      const error = "The billing database refused the connection.";
      await task.echo(RESULT, { status: "failed", summary: "No report was written.", error });
    },
  ],
  ended: [
    "Success",
    async (task) => {
      await underWay(task);
      await task.echo(RESULT, SAMPLES[RESULT]);
      await task.stage("write_draft", "success");
      await task.end();
    },
  ],
  ...Object.fromEntries(
    ["expense-claim-v1", "code_review.v2", "itinerary-v1"].map((id) => [
      id,
      ["Running", ({ echo }) => echo(id, SAMPLES[id])],
    ]),
  ),
};

/** Whatever sticks out of the frame at its side, and how the frame's height differs from the page's. */
const misfit = async ({ frame }) =>
  frame.evaluate(() => ({
    wide: [...document.querySelectorAll("main *")]
      .filter((one) => !one.closest("table") && one.getBoundingClientRect().right > innerWidth)
      .map((one) => one.outerHTML.slice(0, 80)),
    spare: Math.trunc(innerHeight - document.body.getBoundingClientRect().height),
  }));

test.each(Object.keys(STATES))("%s fits the chat", async (state) => {
  const [status, prepare] = STATES[state];
  const tag = crypto.randomUUID().slice(0, 4);
  const task = await world.newTask({ name: `customer-churn-report-20310304-0915-${tag}` });
  await prepare(task);
  const folder = process.env.VIEW_PICTURES;
  const view = await world.showView(task, { scale: folder ? 2 : 1 });
  const { page, frame } = view;
  await soon(() => statusOf(view)).toBe(status);
  expect(await frame.locator("h1").innerText()).toBe("customer-churn-report");
  if (state !== "empty") await frame.locator(".message.open").first().waitFor();

  async function lookAt(name, mostHeight) {
    for (const [theme, background] of [
      ["light", "#fff"],
      ["dark", "#262624"],
    ]) {
      await page.evaluate(
        ([colorScheme, background]) => {
          Object.assign(document.documentElement.style, { colorScheme, background });
          return window.bridge.sendHostContextChange({ theme: colorScheme });
        },
        [theme, background],
      );
      const textColour = () => frame.evaluate(() => getComputedStyle(document.body).color);
      await soon(textColour).toBe(theme === "dark" ? "rgb(236, 236, 239)" : "rgb(24, 24, 27)");
      for (const width of [360, 720]) {
        await page.setViewportSize({ width, height: 1400 });
        await soon(() => frame.evaluate(() => innerWidth)).toBe(width);
        await soon(() => misfit(view)).toEqual({ wide: [], spare: 0 });
        expect(await frame.evaluate(() => innerHeight)).toBeLessThan(mostHeight);
        const path = folder && join(folder, `${name}-${theme}-${width}.png`);
        if (path) await page.locator("iframe").screenshot({ path, animations: "disabled" });
      }
    }
  }
  await lookAt(state, 680);
  if (state !== "ended") return;
  await press(view, "Show all 7 messages");
  await frame.locator(".messages .message").nth(6).waitFor();
  await frame.getByRole("button", { name: "JSON" }).first().click();
  await lookAt("unfolded", 1000);
});
