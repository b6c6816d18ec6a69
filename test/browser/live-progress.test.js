import { spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { createClient } from "../../src/client/index.ts";
import { launchBrowser } from "../support/browser.js";
import { cleanEnv, ROOT, startServer, tempFolder } from "../support/server.js";
import { upTo } from "../support/wire.js";

const PATIENT = { timeout: 60_000, interval: 100 };
const LONG = { timeout: 180_000 };
const MESSAGES = 14;

let browser;
beforeAll(async () => {
  browser = await launchBrowser();
});
afterAll(() => browser?.close());

const isUp = (url) => fetch(`${url}/health`).then(Boolean, () => false);

function newFolder() {
  const folder = tempFolder();
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** Runs the example's command, and opens its page. */
async function openExample(flags, { env, cwd = newFolder(), search = "" } = {}) {
  const script = join(ROOT, "examples/live-progress/start.js");
  const child = spawn(process.execPath, [script, "--port", "0", ...flags], {
    cwd,
    env: cleanEnv(env),
  });
  const closed = once(child, "close");
  const stop = () => child.kill() && closed;
  onTestFinished(stop);
  let output = "";
  for (const stream of [child.stdout, child.stderr]) {
    stream.on("data", (text) => {
      output += text;
    });
  }
  await expect.poll(() => output, PATIENT).toContain("Ctrl+C");
  const [, address, echoUrl] = /Open (\S+)\. It reads from (\S+)\./.exec(output);

  const page = await browser.newPage();
  onTestFinished(() => page.close());
  const requests = [];
  page.on("request", (request) => requests.push(request));
  await page.goto(address + search);
  const seqs = async () => (await page.locator("#messages .seq").allTextContents()).map(Number);
  return {
    page,
    requests,
    echoUrl,
    stop,
    send: (count) => child.stdin.write("\n".repeat(count)),
    shows: (count) => expect.poll(seqs, PATIENT).toEqual(upTo(count)),
    says: (state) => expect.poll(() => page.textContent("#state"), PATIENT).toBe(state),
  };
}

test("the page is there first, outlives a reload and a restart, and stops", LONG, async () => {
  const server = await startServer();
  onTestFinished(server.stop);
  const key = server.keys.alice;
  const example = await openExample(["--url", server.url, "--step"], { env: { ECHO_KEY: key } });
  const { page, requests, send, shows, says } = example;
  await says("Live");
  await shows(0);
  send(3);
  await shows(3);

  await page.reload();
  await shows(3);
  send(4);
  await shows(7);
  expect(await page.textContent("#stages .failed")).toContain("The cohort query timed out");

  await server.kill("SIGKILL");
  await says("Reconnecting");
  send(2);
  await server.restart();
  await shows(9);
  await says("Live");

  send(MESSAGES - 9);
  await says("Finished");
  await shows(MESSAGES);
  const stages = await page.locator("#stages .success h3").allTextContents();
  expect(stages).toEqual(["Plan", "Retrieve", "Analyse", "Write"]);
  expect(await page.textContent("#result")).toContain("Churn rose from 2.1% to 3.4%");

  const tails = requests.filter((request) => request.url().includes("/tail"));
  expect(new URL(tails[0].url()).origin).not.toBe(new URL(page.url()).origin);
  for (const tail of tails) expect(tail.headers().authorization).toMatch(/^Bearer read\./);
  expect(
    await tails
      .at(-1)
      .response()
      .then((response) => response.status()),
  ).toBe(200);
});

test("one command runs it all, and stopping it stops its server", LONG, async () => {
  const { says, shows, stop, echoUrl } = await openExample(["--pace", "0"]);
  await says("Finished");
  await shows(MESSAGES);
  await stop();
  await expect.poll(() => isUp(echoUrl), PATIENT).toBe(false);
});

test("a job is still there after the example is started again, and is silent", LONG, async () => {
  const cwd = newFolder();
  const first = await openExample(["--step"], { cwd });
  first.send(3);
  await first.shows(3);
  await first.stop();
  await expect.poll(() => isUp(first.echoUrl), PATIENT).toBe(false);

  const second = await openExample(["--step"], { cwd, search: new URL(first.page.url()).search });
  await second.shows(3);
  await second.says("Silent");
});

test("a job whose agent died is not called finished", LONG, async () => {
  // The agent dies at the outline, since this server lacks its schema.
  const schemas = join(ROOT, "schemas/zenlix-agent-stage-v1.json");
  const server = await startServer({ schemas });
  onTestFinished(server.stop);
  const env = { ECHO_KEY: server.keys.alice };
  const { page, says, shows } = await openExample(["--url", server.url, "--pace", "0"], { env });
  await shows(9);
  await says("Ended with no result");

  const other = await createClient({ url: server.url, token: env.ECHO_KEY }).openSession("other");
  for (const id of [other.id, "no-such-job"]) {
    const answer = await fetch(new URL(`/jobs/${id}/token`, page.url()), { method: "POST" });
    expect(answer.status).toBe(404);
  }
});
