// Builds a copy of examples/nextjs, and uses it in Chromium.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer, request } from "node:http";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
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
const CRON_SECRET = /^CRON_SECRET=(.+)/m.exec(SETTINGS)[1];

const RESEARCHING = ["Job queued", "Plan: success", "Research: running"];
const FINISHED = ["Job queued", "Plan: success", "Research: success", "Write: success"];
const SUCCEEDED = ["The job has ended.", ...FINISHED, "The report is ready."];
const STOPPED = ["Job queued", "Plan: success", "Research: stopped"];
const failed = (why) => ["The job has ended.", ...STOPPED, "The job failed.", why, "Retry"];
const DIED = "The runner stopped responding.";

vi.setConfig({ testTimeout: 180_000 });

const context = useServer();
const app = useFolder();
const echo = () => context.as("alice");
let origin;
let browser;
let next;
let hold;

/** Passes everything on to Echo MCP, but can hold a message, so that no test races the agent. */
const relay = createServer(async (incoming, outgoing) => {
  const body = await buffer(incoming);
  if (hold && body.includes(hold.text)) await hold.released;
  if (outgoing.destroyed) return;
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

async function startNext(timeoutSeconds = 600) {
  await killNext();
  const { hostname, port } = new URL(origin);
  next = spawn(process.execPath, [NEXT, "start", "--hostname", hostname, "--port", port], {
    cwd: app,
    env: cleanEnv({ ...ENV, JOB_TIMEOUT_SECONDS: `${timeoutSeconds}` }),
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
  const page = await open("/");
  await page.getByLabel("Make it fail").check();
  await press(page, "Start a job");
  await shows(page, failed("The agent stopped with an error."));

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
    expect.stringMatching(/ended$/),
    expect.stringMatching(/running$/),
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
  const manifest = readFileSync(join(app, ".next/server/server-reference-manifest.json"), "utf8");
  const actions = Object.entries(JSON.parse(manifest).node);
  async function call(name, id) {
    const [action] = actions.find(([, { exportedName }]) => exportedName === name);
    const init = { method: "POST", headers: { "Next-Action": action }, body: JSON.stringify([id]) };
    return (await fetch(`${origin}/jobs/${own}`, init)).status;
  }
  for (const name of ["getReadToken", "retryJob", "checkJob"]) {
    expect([name, await call(name, own), await call(name, others)]).toEqual([name, 200, 404]);
  }
  // Neither was run again: one is still running, and the other is not this user's.
  for (const id of [own, others]) expect((await echo().getSession(id)).message_count).toBe(1);
});

test("a job whose runner died is ended by its page, or else by the cron route", async () => {
  const cron = async (secret) => {
    const headers = { Authorization: `Bearer ${secret}` };
    return (await fetch(`${origin}/api/dead-jobs`, { headers })).status;
  };
  const unwatched = await seed("jobs/demo2/unwatched");
  const notAJob = await seed("something-else");
  const hasEnded = async (id) => (await echo().getSession(id)).ended_at !== null;
  const resume = pauseIn("Research");
  const page = await open("/");
  await press(page, "Start a job");
  await shows(page, ["Running…", ...RESEARCHING]);
  expect([await cron(CRON_SECRET), await hasEnded(unwatched)]).toEqual([204, false]);

  await startNext(1);
  await shows(page, failed(DIED));

  expect([await cron("wrong"), await hasEnded(unwatched)]).toEqual([401, false]);
  expect([await cron(CRON_SECRET), await hasEnded(unwatched)]).toEqual([204, true]);
  expect((await echo().getMessages(unwatched)).messages.at(-1).payload.error).toBe(DIED);
  expect(await hasEnded(notAJob)).toBe(false);

  resume();
  await press(page, "Retry");
  await shows(page, SUCCEEDED);
});
