// Builds a copy of examples/nextjs, and uses it in Chromium.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer, request } from "node:http";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { freePort } from "../../src/cli/serve/port.ts";
import { listed, PATIENT, STAGE, useServer } from "../e2e/client/support.js";
import { LONG, succeed } from "../package/user-shell.js";
import { launchBrowser } from "../support/browser.js";
import { blocksIn } from "../support/guides.js";
import { BIN, cleanEnv, ROOT } from "../support/server.js";
import { runTool, useFolder } from "./support.js";

const [SETTINGS] = blocksIn("docs/guides/nextjs.md", "ini");
const NEXT = join(import.meta.dirname, "node_modules/.bin/next");
// Vitest sets NODE_ENV to "test", under which Next.js does not read .env.local.
const ENV = { NODE_ENV: undefined, NEXT_TELEMETRY_DISABLED: "1" };
const CONFIG = {
  experimental: {
    // A build may otherwise ask npm for security upgrades, and stop if there is one.
    agentUpgrade: false,
    // These only save time.
    cpus: 1,
    turbopackMinify: false,
    turbopackSourceMaps: false,
    turbopackFileSystemCacheForBuild: false,
  },
};

const RESEARCHING = ["Job queued", "Plan: success", "Research: running"];
const FINISHED = ["Job queued", "Plan: success", "Research: success", "Write: success"];
const SUCCEEDED = ["The job succeeded.", ...FINISHED, "The report is ready."];
const STOPPED = ["Job queued", "Plan: success", "Research: unfinished"];
const FAILED = ["The job failed.", ...STOPPED, "No report.", "The agent stopped with an error."];

vi.setConfig({ testTimeout: 180_000 });

const context = useServer();
const app = useFolder();
const echo = () => context.as("alice");
let origin;
let browser;
let next;
let hold;
let isDown = false;

/** Passes everything on to Echo MCP, but can be down, or hold a message so that no test races it. */
const relay = createServer(async (incoming, outgoing) => {
  const body = await buffer(incoming);
  if (hold && body.includes(hold.text)) await hold.released;
  if (isDown || outgoing.destroyed) return outgoing.destroy();
  const { method, headers, url } = incoming;
  const onward = request(context.server.url + url, { method, headers, agent: false }, (answer) => {
    outgoing.writeHead(answer.statusCode, answer.headers).flushHeaders();
    answer.pipe(outgoing);
  });
  outgoing.on("close", () => onward.destroy());
  onward.on("error", () => outgoing.destroy()).end(body);
});

/** Stops the agent just before it reports a stage's success. Gives a function that lets it go on. */
function pauseIn(stage) {
  const { promise, resolve } = Promise.withResolvers();
  hold = { text: JSON.stringify({ stage, stage_status: "success" }), released: promise };
  onTestFinished(() => resolve());
  return resolve;
}

/** Cuts Echo MCP off, as a restart does. Gives a function that brings it back. */
function takeDown() {
  isDown = true;
  relay.closeAllConnections();
  const bringBack = () => {
    isDown = false;
  };
  onTestFinished(bringBack);
  return bringBack;
}

/** The guide's setup, but the client is unpacked: the folders above have the other packages. */
async function setUp() {
  cpSync(join(ROOT, "examples/nextjs"), app, { recursive: true });
  const settings = SETTINGS.replace("localhost:3000", `127.0.0.1:${relay.address().port}`);
  const key = context.server.keys.alice;
  writeFileSync(join(app, ".env.local"), settings.replace("paste-the-secret-here", key));
  await succeed(ROOT, process.execPath, BIN, "types", "--out", join(app, "lib/echo-types.ts"));
  const tarball = await succeed(ROOT, process.execPath, "scripts/pack-client.js", app);
  const installed = join(app, "node_modules/echo-mcp-client");
  mkdirSync(installed, { recursive: true });
  await succeed(installed, "tar", "xzf", tarball.trim(), "--strip-components=1");
  writeFileSync(join(app, "next.config.js"), `export default ${JSON.stringify(CONFIG)};`);
}

async function killNext() {
  if (next?.exitCode !== null || next.signalCode) return;
  next.kill("SIGKILL");
  await once(next, "close");
}

async function startNext() {
  const { hostname, port } = new URL(origin);
  next = spawn(process.execPath, [NEXT, "start", "--hostname", hostname, "--port", port], {
    cwd: app,
    env: cleanEnv({ ...ENV, JOB_TIMEOUT_SECONDS: "600", STAGE_MS: "0" }),
  });
  for (const stream of [next.stdout, next.stderr])
    stream.setEncoding("utf8").on("data", console.log);
  await vi.waitFor(async () => expect((await fetch(origin)).status).toBe(200), { timeout: 90_000 });
}

beforeAll(async () => {
  await once(relay.listen(0, "127.0.0.1"), "listening");
  await setUp();
  expect(await runTool(app, "next", ["build"], ENV)).toContain("Running TypeScript");
  origin = `http://127.0.0.1:${await freePort(0)}`;
  browser = await launchBrowser();
  await startNext();
}, LONG);

afterAll(async () => {
  await browser?.close();
  await killNext();
  relay.close().closeAllConnections();
});

async function open(path) {
  const page = await browser.newPage();
  const errors = [];
  page.on("pageerror", (error) => errors.push(error.message));
  onTestFinished(async () => {
    await page.close();
    expect(errors).toEqual([]);
  });
  await page.goto(origin + path);
  return page;
}

const press = (page, name) => page.getByRole("button", { name }).click();
const idOf = (page) => page.url().split("/").at(-1);
const shows = (page, lines) =>
  expect
    .poll(() => page.locator("main :is(p, li, h2)").allTextContents(), { timeout: 60_000 })
    .toEqual(lines);

const says = (page, text) => expect.poll(() => page.innerText("body"), PATIENT).toMatch(text);

async function failedJob() {
  const page = await open("/");
  await page.getByLabel("Make it fail").check();
  await press(page, "Start a job");
  await says(page, "Retry");
  return page;
}

/** Calls a Server Action as a browser does, and gives the status. */
async function call(name, id) {
  const manifest = readFileSync(join(app, ".next/server/server-reference-manifest.json"), "utf8");
  const actions = Object.entries(JSON.parse(manifest).node);
  const [action] = actions.find(([, { exportedName }]) => exportedName === name);
  const init = { method: "POST", headers: { "Next-Action": action }, body: JSON.stringify([id]) };
  return (await fetch(`${origin}/jobs/${id}`, init)).status;
}

const runsOf = async (id) => (await echo().getMessages(id, { q: "Job queued" })).messages.length;

async function seed(name) {
  return (await echo().emit(STAGE, { stage: "Plan" }, { session_name: name })).session;
}

test("a job is shown live and after a reload, and the browser never gets the key", async () => {
  const resume = pauseIn("Research");
  const page = await open("/");
  const bearers = new Set();
  page.on("request", (sent) => bearers.add(sent.headers().authorization?.replace("Bearer ", "")));
  await press(page, "Start a job");
  await shows(page, ["Running…", ...RESEARCHING]);
  const html = await (await page.reload()).text();
  await shows(page, ["Running…", ...RESEARCHING]);
  resume();
  await shows(page, SUCCEEDED);
  await page.reload();
  await shows(page, SUCCEEDED);

  const scripts = await page.$$eval("script[src]", (all) => all.map(({ src }) => src));
  const sources = await Promise.all(scripts.map(async (src) => (await fetch(src)).text()));
  expect(sources.join()).toContain("Reconnecting…");
  expect([html, ...sources].join()).not.toContain(context.server.keys.alice);
  const tokens = [...bearers].filter(Boolean);
  expect(tokens).toHaveLength(3);
  for (const token of tokens) {
    await expect(context.as("alice", { token }).listSessions()).rejects.toMatchObject({
      status: 401,
    });
  }
});

test("a retried job shows only its new run, also after a reload", async () => {
  const page = await failedJob();
  await shows(page, FAILED);

  const resume = pauseIn("Plan");
  await page.getByRole("button", { name: "Retry" }).dblclick();
  await shows(page, ["Running…", "Job queued", "Plan: running"]);
  await page.reload();
  await shows(page, ["Running…", "Job queued", "Plan: running"]);
  resume();
  await shows(page, SUCCEEDED);
  const { messages } = await echo().getMessages(idOf(page), { q: "Job queued" });
  expect(messages.map(({ seq }) => seq)).toEqual([1, 6]);
});

test("a tab follows another tab's retry, and a job that succeeded is not run again", async () => {
  const first = await failedJob();
  const second = await open(`/jobs/${idOf(first)}`);
  await press(second, "Retry");
  await shows(second, SUCCEEDED);
  await shows(first, SUCCEEDED);
  expect([await call("retryJob", idOf(first)), await runsOf(idOf(first))]).toEqual([200, 2]);
});

test("retries that come at the same moment start one run", async () => {
  const id = idOf(await failedJob());
  pauseIn("Plan");
  await Promise.all([1, 2, 3].map(() => call("retryJob", id)));
  expect(await runsOf(id)).toBe(2);
});

test("a double click starts one job, and after Back a click starts another", async () => {
  const ids = async () => (await echo().listSessions({ limit: 1000 })).sessions.map(({ id }) => id);
  const before = await ids();
  const page = await open("/");
  await page.waitForLoadState("networkidle");
  await page.getByRole("button", { name: "Start a job" }).dblclick();
  await shows(page, SUCCEEDED);
  const first = idOf(page);
  await page.goBack();
  await press(page, "Start a job");
  await shows(page, SUCCEEDED);
  await listed(echo(), first, idOf(page));
  const added = (await ids()).filter((id) => !before.includes(id));
  expect(added).toEqual([idOf(page), first]);
});

test("a form that is sent twice before the page's script has loaded starts one job", async () => {
  const page = await open("/");
  const fields = await page.$eval("form", (form) => [...new FormData(form)]);
  const body = new FormData();
  for (const field of fields) body.append(...field);
  const send = async () => (await fetch(origin, { method: "POST", body })).url.split("/").at(-1);
  const [first, second] = await Promise.all([send(), send()]);
  expect([second, await runsOf(first)]).toEqual([first, 1]);
});

test("the list tells a job that failed from one that succeeded", async () => {
  const finish = async (status, summary) => {
    const result = { status, summary, error: "Why" };
    const to = { session_name: `jobs/demo/${status}` };
    return (await echo().emit("task-result-v1", result, to)).session;
  };
  await listed(echo(), await finish("success", "All done"), await finish("failed", "No luck"));
  const [first, second] = await (await open("/")).locator("li").allTextContents();
  expect([first, second]).toEqual([
    expect.stringMatching(/failed: No luck$/),
    expect.stringMatching(/success: All done$/),
  ]);
});

test.each(["nonsense", "", "a&cursor=b"])("?cursor=%s shows the first page", async (cursor) => {
  const page = await open(`/?cursor=${cursor}`);
  expect(await page.innerText("body")).toMatch(/Your jobs.*No luck/s);
});

test("while Echo MCP is down the pages stay, and then they go on", async () => {
  const id = await seed("jobs/demo/during-an-outage");
  const bringBack = takeDown();
  const list = await open("/");
  expect(await list.innerText("body")).toMatch(/Your jobs.*cannot be listed/s);
  await press(list, "Start a job");
  await says(list, "Echo MCP is not answering");
  const job = await open(`/jobs/${id}`);
  expect(await job.innerText("body")).toMatch(/Your job.*Connecting/s);
  bringBack();
  await says(job, "Plan");
  await press(list, "Start a job");
  await shows(list, SUCCEEDED);
});

test("a job outlasts a restart of Echo MCP", async () => {
  const resume = pauseIn("Research");
  const page = await open("/");
  await press(page, "Start a job");
  await says(page, "Research: running");
  const bringBack = takeDown();
  resume();
  await says(page, "Reconnecting…");
  // Longer than the client's own retries last.
  await sleep(5000);
  bringBack();
  await shows(page, SUCCEEDED);
});

test("the list has only the user's jobs, newest first, and another's job is a 404", async () => {
  const others = await seed("jobs/demo2/a");
  const { sessions: earlier } = await echo().listSessions({
    name_prefix: "jobs/demo/",
    order: "created",
  });
  const ids = earlier.map(({ id }) => id);
  while (ids.length < 21) ids.unshift(await seed(`jobs/demo/${ids.length}`));
  await echo().endSession(ids[0]);
  await listed(echo(), others, ...ids);

  const page = await open("/");
  const links = () => page.$$eval("li a", (all) => all.map(({ href }) => href.split("/").at(-1)));
  expect(await links()).toEqual(ids.slice(0, 20));
  const [first, second] = await page.locator("li").allTextContents();
  expect([first, second]).toEqual([
    expect.stringMatching(/ended: Plan$/),
    expect.stringMatching(/running: Plan$/),
  ]);
  await page.getByRole("link", { name: "Older jobs" }).click();
  await expect.poll(links, PATIENT).toEqual(ids.slice(20));

  for (const id of [others, "no-such-job"]) {
    expect((await fetch(`${origin}/jobs/${id}`)).status).toBe(404);
  }
});

test("no Server Action works on another user's job", async () => {
  const [own, others] = [await seed("jobs/demo/own"), await seed("jobs/demo2/ended")];
  await echo().endSession(others);
  for (const name of ["getReadToken", "retryJob"]) {
    expect([name, await call(name, own), await call(name, others)]).toEqual([name, 200, 404]);
  }
  // Neither was run again: one is still running, and the other is not this user's.
  for (const id of [own, others]) expect((await echo().getSession(id)).message_count).toBe(1);
});

test("a job whose runner died goes silent on its page, and can be retried", async () => {
  const resume = pauseIn("Research");
  const page = await open("/");
  await press(page, "Start a job");
  await shows(page, ["Running…", ...RESEARCHING]);
  const { name, silent_after } = await echo().getSession(idOf(page));
  expect(silent_after).toBe(600);

  await killNext();
  await echo().openSession(name, { silent_after: 5 });
  await startNext();
  await shows(page, ["The runner has stopped responding.", ...STOPPED]);
  resume();
  await press(page, "Retry");
  await shows(page, SUCCEEDED);
});
