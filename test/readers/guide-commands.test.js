// The shell and settings blocks of docs/guides/webhook.md and python.md. Only ports and secrets
// are filled in.
import { readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { afterAll, beforeAll, expect, test } from "vitest";
import { freePort } from "../../src/cli/serve/port.ts";
import { createClient } from "../../src/client/index.ts";
import { SETTING_NAMES } from "../../src/platform/settings.ts";
import { PATIENT } from "../e2e/client/support.js";
import { blocksIn, runBlock } from "../support/guides.js";
import { ROOT, startServer } from "../support/server.js";
import { launch, PYTHON, useFolder } from "./support.js";

const webhook = (language) => blocksIn("docs/guides/webhook.md", language);
const python = (language) => blocksIn("docs/guides/python.md", language);
const [makeSecret, install, putSecrets, doctor, retry, replay, ...moreWebhook] = webhook("sh");
const [follow, receive, ...morePython] = python("sh");

const PORT = await freePort(0);
const app = useFolder();
let secret;
let server;

const filledIn = (block) =>
  block
    .replace("3200", PORT)
    .replace("whsec_…", secret)
    .replace("ECHO_KEY=…", () => `ECHO_KEY=${server.keys.alice}`);

beforeAll(async () => {
  secret = (await runBlock(makeSecret)).stdout.trim();
  writeFileSync(join(app, ".dev.vars"), filledIn(webhook("text")[0]));
  for (const code of python("python")) writeFileSync(join(app, code.match(/^# (\S+)/)[1]), code);
  server = await startServer({ cwd: app });
});
afterAll(() => server?.stop());

/** With `exec`, stopping the shell stops the program. */
const start = (block) =>
  launch(app, ["sh", "-c", `exec env ${filledIn(block)}`], {
    PATH: `${dirname(PYTHON)}:${process.env.PATH}`,
    ECHO_URL: server.url,
  });

async function asOperator(block) {
  const env = { ECHO_URL: server.url, ECHO_KEY: server.keys.olga };
  const { code, stdout, stderr } = await runBlock(block, { cwd: app, env });
  expect(code, stdout + stderr).toBe(0);
  return stdout;
}

function inResults(sql) {
  const database = new DatabaseSync(join(app, "results.sqlite"), { timeout: 5000 });
  try {
    return database.prepare(sql).all();
  } finally {
    database.close();
  }
}

test("the pages have no shell block that these tests leave out", () => {
  expect([...moreWebhook, ...morePython]).toEqual([]);
});

// These need a registry or a Cloudflare account, so they are not run.
test("the npm commands name the handler's library, a script and the settings", () => {
  const [, library] = install.match(/^npm install (\S+)\n$/);
  expect(webhook("ts")[0]).toContain(`from "${library}";`);

  const { scripts } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  expect(scripts.secret).toMatch(/ wrangler secret put$/);
  const names = putSecrets.replaceAll("npm run secret ", "").trim().split("\n");
  expect(SETTING_NAMES).toEqual(expect.arrayContaining(names));
  expect(names.sort()).toEqual(webhook("text")[0].match(/^\w+/gm).sort());
});

test("a job is followed, delivered once the receiver is up, and replayed", async () => {
  const alice = createClient({ url: server.url, token: server.keys.alice });
  const follower = start(follow);
  let session;
  for (let seq = 1; seq <= 8; seq++) {
    const payload = { status: "success", summary: `${seq}` };
    ({ session } = await alice.emit("task-result-v1", payload, { session_name: "job-42" }));
  }
  await alice.endSession(session);
  expect([await follower.ended, follower.stderr]).toEqual([0, ""]);
  expect(follower.stdout.match(/^\d task-result-v1 /gm)).toHaveLength(8);

  await expect.poll(() => asOperator(retry), PATIENT).toContain("job-42");
  const receiver = start(receive);
  await expect.poll(() => receiver.stderr, PATIENT).toContain("Running on");
  await asOperator(retry);
  const summaries = () =>
    inResults("SELECT payload FROM results").map(({ payload }) => JSON.parse(payload).summary);
  await expect.poll(summaries, PATIENT).toEqual([..."12345678"]);
  expect(await asOperator(doctor)).toContain("the receiver took an echo.test event");

  inResults("DELETE FROM results");
  await asOperator(replay);
  await expect.poll(summaries, PATIENT).toEqual(["8"]);
});
