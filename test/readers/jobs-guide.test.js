// Follows docs/guides/jobs.md, block by block. Only ports are filled in.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { parseEnv } from "node:util";
import { afterAll, beforeAll, expect, test } from "vitest";
import { freePort } from "../../src/cli/serve/port.ts";
import { createClient } from "../../src/client/index.ts";
import { PATIENT } from "../e2e/client/support.js";
import { blocksIn, runBlock } from "../support/guides.js";
import { ROOT, startServer } from "../support/server.js";
import { streamableClient } from "../support/wire.js";
import { launch, useFolder } from "./support.js";

const PAGE = "docs/guides/jobs.md";
const PORT = await freePort(0);
const guide = (language) => blocksIn(PAGE, language).map((code) => code.replace("3200", PORT));
const [runJobs, list, turnOn, ...moreCommands] = guide("sh");
const [agentUrl, alerts] = guide("text");

const app = useFolder();
let server;
let echo;

beforeAll(async () => {
  mkdirSync(join(app, "schemas"));
  const text = readFileSync(join(ROOT, PAGE), "utf8");
  for (const [index, [, file]] of [...text.matchAll(/`(schemas\/.+?)`/g)].entries()) {
    writeFileSync(join(app, file), guide("json")[index]);
  }
  server = await startServer({ cwd: app });
  echo = createClient({ url: server.url, token: server.keys.alice });
});
afterAll(() => server?.stop());

async function type(block) {
  const env = { ECHO_URL: server.url, ECHO_KEY: server.keys.alice };
  const { code, stdout, stderr } = await runBlock(block, { cwd: app, env });
  expect(code, stdout + stderr).toBe(0);
  return stdout;
}

const jobsIn = async (state) => (await echo.listSessions({ state })).sessions.map((s) => s.name);

test("the page has no shell block that these tests leave out", () => {
  expect(moreCommands).toEqual([]);
});

test("the jobs are listed by state and by label", async () => {
  await type(runJobs);
  await expect.poll(() => jobsIn(["silent"]), PATIENT).toEqual(["review-13"]);
  const rows = (await type(list)).split("\n").filter((line) => line.includes("review-"));
  expect(rows).toEqual([
    expect.stringMatching(/silent.*review-13.*Run the tests/i),
    expect.stringMatching(/failed.*review-12.*Two tests fail/i),
    expect.stringMatching(/success.*review-11.*Ready to merge/i),
  ]);
});

test("the URL gives an agent's job its name, label and patience", async () => {
  const query = new URL(agentUrl).search.slice(1);
  const agent = await streamableClient({ url: server.url, key: server.keys.bob }, { query });
  const { session } = await agent.echo("review-step-v1", { step: "Read", state: "doing" });
  const bob = createClient({ url: server.url, token: server.keys.bob });
  expect(await bob.getSession(session)).toMatchObject({
    name: "review-12",
    labels: { pr: "12" },
    silent_after: 300,
    state: "running",
  });
});

test("the receiver tells of a failure, a silence, and an end with no verdict", async () => {
  writeFileSync(join(app, "alerts.js"), guide("js")[0]);
  const [settings, start] = turnOn.split("npm install standardwebhooks\n");
  await type(settings);
  const receiver = launch(app, start.trim().split(" "));
  await expect.poll(() => receiver.stdout + receiver.stderr, PATIENT).toContain("Waiting");
  const isOn = async () => (await echo.openSession("unfinished")).webhook;
  await expect.poll(isOn, PATIENT).toBeTruthy();
  receiver.stdout = "";

  await type(runJobs);
  await expect.poll(() => receiver.stdout, PATIENT).toBe(alerts);
  receiver.stdout = "";
  const step = { step: "Read", state: "doing" };
  const { session } = await echo.emit("review-step-v1", step, { session_name: "unfinished" });
  await echo.endSession(session);
  await expect.poll(() => receiver.stdout, PATIENT).toBe("unfinished ended with no verdict.\n");
  const unsigned = await fetch(`http://127.0.0.1:${PORT}`, { method: "POST", body: "{}" });
  expect(unsigned.status).toBe(400);
});

test("examples/webhook-receiver saves those jobs' outcomes and silence", async () => {
  const { WEBHOOK_SECRET } = parseEnv(server.devVars());
  const script = join(ROOT, "examples/webhook-receiver/receiver.ts");
  const env = { WEBHOOK_SECRET, PORT, DATABASE: "results.sqlite" };
  const receiver = launch(app, [process.execPath, script], env);
  await expect.poll(() => receiver.stdout, PATIENT).toContain("Receiving");
  await type(runJobs);
  await expect.poll(() => receiver.stdout, PATIENT).toContain("silent");
  using database = new DatabaseSync(join(app, "results.sqlite"), { timeout: 5000 });
  expect(database.prepare("SELECT job, status FROM results ORDER BY job").all()).toEqual([
    { job: "review-11", status: "success" },
    { job: "review-12", status: "failed" },
    { job: "review-13", status: "silent" },
  ]);
});
