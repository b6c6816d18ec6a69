// The page at /watch/ID#TOKEN. VIEW_PICTURES names a folder to save pictures of each state in.
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { request, upTo } from "../../support/wire.js";
import { hold, STAGE, soon, widthOf } from "../console-page.js";
import { launchFirefox } from "./firefox.js";
import { fill, press, seriousFaults, stagesOf, statusOf, textsOf, useHost } from "./host.js";
import { SAMPLES, underWay } from "./samples.js";

const world = useHost();

const RESULT = "task-result-v1";
const FAILURE = {
  status: "failed",
  summary: "No report was written.",
  error: "The billing database refused the connection.",
};

const textOf = ({ page }) => page.locator("body").innerText();

test("the page is public, small and strict, and the same for any id", async () => {
  const { session } = await world.newTask();
  const get = (path) => fetch(`${world.server.url}/watch/${path}`);
  const [page, other, ...assets] = await Promise.all(
    [session, "none", "assets/watch.js", "assets/watch.css"].map(get),
  );
  for (const { status, headers } of [page, ...assets]) {
    expect([status, Object.fromEntries(headers)]).toMatchObject([
      200,
      {
        "content-security-policy": expect.stringMatching(
          /^default-src 'none'; script-src 'self';.*frame-ancestors 'none'$/,
        ),
        "referrer-policy": "no-referrer",
        "x-robots-tag": "noindex, nofollow",
      },
    ]);
  }
  expect(await other.text()).toBe(await page.text());
  const sizes = await Promise.all(assets.map(async (one) => gzipSync(await one.bytes()).length));
  expect(sizes[0] + sizes[1]).toBeLessThanOrEqual(40_000);
  expect((await get("assets/console.js")).status).toBe(404);
});

test("it follows a job with its state in the title, and keeps the token and the user to itself", async () => {
  const task = await world.newTask({ name: "nightly-iOS" });
  const asked = [];
  const view = await world.showLink(task, {
    prepare: (page) => page.on("request", (one) => asked.push(one)),
  });
  const titleOf = () => view.page.title();
  await soon(titleOf).toBe("Running · nightly-iOS");
  await task.echo(RESULT, FAILURE);
  await task.end();
  await soon(titleOf).toBe("Failed · nightly-iOS");
  await task.reopen({ silent_after: 5 });
  await task.stage("build", "start");
  await soon(titleOf).toBe("Silent · nightly-iOS");
  expect(await stagesOf(view)).toEqual(["build: No news"]);
  await task.end();
  await soon(titleOf).toBe("Ended · nightly-iOS");

  const token = new URL(view.url).hash.slice(1);
  for (const secret of [token, "alice"]) expect(await view.page.content()).not.toContain(secret);
  for (const one of asked) expect(one.url() + one.headers().referer).not.toContain(token);
});

test("it reconnects by itself, also to a run that began meanwhile", async () => {
  const task = await world.newTask();
  await task.stage("first", "failed");
  let isDown = true;
  const only = (pattern) => (page) =>
    page.route(pattern, (route) => (isDown ? route.abort() : route.continue()));
  const [unreached, view] = [
    await world.showLink(task, { prepare: only("**/api/**") }),
    await world.showLink(task, { prepare: only("**/tail?*") }),
  ];
  await soon(() => statusOf(unreached)).toContain("cannot be reached");
  await soon(() => textsOf(view.page, "[role=alert]")).toEqual([
    expect.stringContaining("Reconnecting"),
  ]);
  expect(await stagesOf(view)).toEqual(["first: Failed"]);
  for (const name of ["second", "third"]) {
    await task.reopen();
    await task.stage(name, "start");
  }
  isDown = false;
  for (const one of [unreached, view]) {
    await soon(() => stagesOf(one)).toEqual(["third: In progress"]);
    expect(await textsOf(one.page, ".runs button, [role=alert]")).toEqual([
      "Latest run",
      "Run 2",
      "Run 1",
    ]);
  }
});

test("it says when the link is stopped or cut short, and when the log is gone", async () => {
  const task = await world.newTask();
  await task.stage("private", "start");
  const view = await world.showLink(task);
  await soon(() => stagesOf(view)).toHaveLength(1);
  await world.api.stopReadTokens(task.session);
  await soon(() => statusOf(view)).toContain("no longer works");
  expect(await textOf(view)).not.toContain("private");

  // Each of these changes only the fragment.
  const { url } = await world.api.createReadToken(task.session);
  for (const [address, words] of [
    [url.replace(/#.*/, "#"), "incomplete"],
    [url.slice(0, -3), "no longer works"],
    [url, "Running"],
  ]) {
    await view.page.goto(address);
    await soon(() => statusOf(view).catch(() => "")).toContain(words);
  }
  await request(world.olga, `/api/sessions/${task.session}`, { method: "DELETE" });
  await soon(() => statusOf(view)).toContain("log is gone");
  await view.page.reload();
  await soon(() => statusOf(view)).toContain("log is gone");
  expect(await seriousFaults(view)).toEqual([]);
});

test("of 10,000 messages, the state and the result show within 300 KB, and then every stage", async () => {
  const task = await world.newTask({ name: null });
  await fill(world, task, 10_000, (n) => {
    if (n === 5000) return [RESULT, FAILURE];
    return [
      STAGE,
      { stage: `step ${Math.ceil(n / 100)}`, stage_status: n < 101 ? "failed" : "success" },
    ];
  });
  const bodies = [];
  let release;
  async function prepare(page) {
    page.on("response", (response) => bodies.push(response.body().catch(() => "")));
    release = await hold(page, /messages\?.*limit=100/);
  }
  const view = await world.showLink(task, { prepare });
  await soon(() => textOf(view)).toMatch(/Failed.*No report was written.*Still loading/s);
  expect((await Promise.all(bodies)).reduce((sum, { length }) => sum + length, 0)).toBeLessThan(
    300_000,
  );
  release();
  await soon(() => textOf(view)).toContain("82 earlier stages, 1 failed");
  await soon(() => textOf(view)).not.toContain("loading");
  await press(view, "82 earlier stages");
  await press(view, "32 earlier stages");
  expect(await stagesOf(view)).toEqual(
    upTo(100).map((n) => `step ${n}: ${n === 1 ? "Failed" : "Done"}`),
  );
}, 120_000);

test("it works in Firefox", async () => {
  const task = await world.newTask({ name: "in-firefox" });
  await underWay(task);
  const firefox = await launchFirefox();
  onTestFinished(() => firefox.close());
  const [page] = await firefox.pages();
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  await page.goto((await world.api.createReadToken(task.session)).url);
  const text = () => page.evaluate("[document.title, document.body.innerText].join()");
  await soon(text).toMatch(/^Running · in-firefox.*write_draft\s+In progress.*Why customers left/s);
  await task.echo(RESULT, FAILURE);
  await soon(text).toMatch(/^Failed.*No report was written/s);
  await task.reopen();
  await task.echo(RESULT, SAMPLES[RESULT]);
  await soon(text).toMatch(/^Success.*Most cancellations.*https:\/\/example.com\/reports/s);
  await page.click(".runs button:last-child");
  await soon(text).toMatch(/No report was written.*write_draft\s+Not finished/s);
  await world.api.stopReadTokens(task.session);
  await soon(text).toMatch(/^This link no longer works/);
  expect(faults).toEqual([]);
}, 120_000);

const STATES = {
  empty: ["Running", () => {}],
  running: ["Running", underWay],
  silent: ["Silent", (task) => task.reopen({ silent_after: 5 }).then(() => underWay(task))],
  ended: ["Ended", (task) => underWay(task).then(task.end)],
  stopped: ["no longer works", () => {}, (task) => world.api.stopReadTokens(task.session)],
  success: [
    "Success",
    async (task) => {
      await task.echo(RESULT, FAILURE);
      await task.reopen();
      await underWay(task);
      await task.stage("write_draft", "success");
      await task.echo(RESULT, SAMPLES[RESULT]);
    },
  ],
  partial: [
    "Partial",
    async ({ echo }) => {
      for (const id of ["expense-claim-v1", "code_review.v2", "itinerary-v1"])
        await echo(id, SAMPLES[id]);
      await echo(RESULT, { status: "partial", summary: "Three of the four were checked." });
    },
  ],
  failed: [
    "Failed",
    async ({ echo }) => {
      const hosts = upTo(3).map((n) => ({
        host: `web-0${n}`,
        zone: "eu-west-1a",
        version: "4.12.0",
        errors: n * 41,
        p99_ms: 180 * n,
        log: `https://logs.example/web-0${n}/rollout/4.12.0`,
      }));
      await echo("rollout-v1", { step: "db", phase: "done" });
      await echo("rollout-v1", { step: "canary", phase: "broke", says: "Errors rose above 1%." });
      await echo("rollout-v1", {
        verdict: "rolled_back",
        says: "Version 4.11.2 is live again.",
        hosts,
      });
    },
  ],
};

test.each(Object.keys(STATES))("%s fits a phone, a desk and paper", async (state) => {
  const [status, prepare, then] = STATES[state];
  const task = await world.newTask({
    name: `customer-churn-report-20310304-0915-${crypto.randomUUID().slice(0, 4)}`,
  });
  await prepare(task);
  const folder = process.env.VIEW_PICTURES;
  const view = await world.showLink(task);
  const { page } = view;
  await then?.(task);
  await soon(() => statusOf(view)).toContain(status);
  await soon(() => textOf(view)).not.toContain("loading");
  for (const colorScheme of ["light", "dark"]) {
    await page.emulateMedia({ colorScheme });
    for (const width of [360, 1280]) {
      await page.setViewportSize({ width, height: 500 });
      expect(await widthOf(page)).toBe(width);
      const path = folder && join(folder, `link-${state}-${colorScheme}-${width}.png`);
      if (path) await page.screenshot({ path, fullPage: true, animations: "disabled" });
    }
  }
  await page.emulateMedia({ media: "print" });
  await page.setViewportSize({ width: 700, height: 500 });
  const isCut = (one) => one.scrollWidth > one.clientWidth + 1 && one.clientWidth > 0;
  expect(
    await page.evaluate(
      `[...document.querySelectorAll("*")].filter(${isCut}).map((one) => one.outerHTML)`,
    ),
  ).toEqual([]);
  if (folder)
    await page.screenshot({ path: join(folder, `link-${state}-print.png`), fullPage: true });
});
