import { randomBytes } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { Webhook } from "standardwebhooks";
import { describe, expect, test } from "vitest";
import { freePort } from "../../src/cli/serve/port.ts";
import { run } from "../e2e/cli/run.js";
import { job, PATIENT, useServer } from "../e2e/client/support.js";
import { blocksIn } from "../support/guides.js";
import { ROOT } from "../support/server.js";
import { launch, PYTHON, useFolder } from "./support.js";

const newSecret = () => `whsec_${randomBytes(32).toString("base64")}`;
const SECRET = newSecret();
const PORT = await freePort(0);
const WEBHOOK_URL = `http://127.0.0.1:${PORT}/echo`;
const RESULT = "task-result-v1";

// As in the middle of a change of secret.
const context = useServer({ WEBHOOK_URL, WEBHOOK_SECRET: `${newSecret()},${SECRET}` });
const { as } = context;

// Serves the guide's handler, and gives it what the guide leaves to the reader.
const AROUND_HANDLER = `
  import { createServer } from "node:http";
  import { DatabaseSync } from "node:sqlite";
  const database = new DatabaseSync("results.sqlite", { timeout: 5000 });
  database.exec("CREATE TABLE results (id PRIMARY KEY, job, payload)");
  globalThis.secret = process.env.WEBHOOK_SECRET;
  globalThis.saveOnce = (...row) => database.prepare("INSERT OR IGNORE INTO results VALUES (?, ?, ?)").run(...row);
  const { POST } = await import("./handler.ts");
  createServer(async (body, response) => {
    const request = new Request("${WEBHOOK_URL}", { method: "POST", headers: body.headers, body, duplex: "half" });
    response.writeHead((await POST(request)).status).end();
  }).listen(${PORT}, "127.0.0.1");`;

const RECEIVERS = [
  {
    name: "examples/webhook-receiver",
    command: [process.execPath, join(ROOT, "examples/webhook-receiver/receiver.ts")],
    keeps: "9007199254740993",
  },
  {
    name: "receiver.py in docs/guides/python.md",
    files: { "receiver.py": blocksIn("docs/guides/python.md", "python")[1] },
    command: [PYTHON, ..."-m flask --app receiver run --port".split(" "), PORT],
    keeps: "9007199254740993",
  },
  {
    name: "the handler in docs/guides/webhook.md",
    files: {
      "handler.ts": blocksIn("docs/guides/webhook.md", "ts")[0],
      "serve.js": AROUND_HANDLER,
    },
    command: [process.execPath, "serve.js"],
    keeps: "success",
  },
];

const post = async (body, headers) =>
  (await fetch(WEBHOOK_URL, { method: "POST", body, headers })).status;

/** Starts a receiver, and gives a function that reads its rows. */
async function receive(app, { files = {}, command }) {
  for (const [name, text] of Object.entries(files)) writeFileSync(join(app, name), text);
  const receiver = launch(app, command, {
    WEBHOOK_SECRET: SECRET,
    PORT,
    DATABASE: "results.sqlite",
  });
  await expect.poll(() => post("{}").catch(() => receiver.stderr), PATIENT).toBe(401);
  return () => {
    const database = new DatabaseSync(join(app, "results.sqlite"), { timeout: 5000 });
    try {
      return database.prepare("SELECT job, payload FROM results ORDER BY rowid").all();
    } finally {
      database.close();
    }
  };
}

const result = (summary) =>
  `{"status":"success","summary":"${summary}","data":{"n":9007199254740993}}`;
const delivered = (id, seq) =>
  expect
    .poll(async () => (await as("olga").getSession(id)).webhook, PATIENT)
    .toMatchObject({ delivered_seq: seq, last_error: null });
const cli = (...args) => run(context.server, args);

describe.each(RECEIVERS)("$name", (receiver) => {
  const app = useFolder();

  test("writes one row for a result, and none for a repeat or a forgery", async () => {
    const rows = await receive(app, receiver);
    const { id, name, emit } = await job(as("alice"), "not a result");
    await as("alice").emitText(RESULT, result(`Zoë\u2028${"調".repeat(340_000)}`), {
      session_name: name,
    });
    await emit("after it");
    await delivered(id, 3);
    const saved = [{ job: name, payload: expect.stringContaining(receiver.keeps) }];
    expect(rows()).toEqual(saved);

    expect(await cli("redeliver", name, "--after", "0")).toMatchObject({ code: 0 });
    await emit("after the replay");
    await delivered(id, 4);

    const data = {
      session: id,
      session_name: "forged",
      user: "x",
      time: "t",
      schema_id: RESULT,
      payload: { status: "success" },
    };
    const body = JSON.stringify({ type: "echo.message", data });
    const signed = (secret, time, text = body) => ({
      "webhook-id": "forged",
      "webhook-timestamp": `${Math.floor(time / 1000)}`,
      "webhook-signature": new Webhook(secret).sign("forged", new Date(time), text),
    });
    const now = Date.now();
    for (const headers of [
      signed(newSecret(), now),
      signed(SECRET, now - 600_000),
      signed(SECRET, now, "{}"),
    ]) {
      expect(await post(body, headers)).toBe(401);
    }
    const ended = JSON.stringify({
      type: "echo.session_ended",
      data: await as("olga").getSession(id),
    });
    expect(await post(ended, signed(SECRET, now, ended))).toBe(204);
    expect(rows()).toEqual(saved);
  });
});

describe("echo-mcp redeliver", () => {
  const app = useFolder();
  const json = async (...args) => JSON.parse((await cli(...args, "--json")).stdout);
  const failing = async () =>
    (await json("sessions", "--undelivered")).sessions.map(({ id }) => id).sort();

  test("skips a message of one session, and tries all that fail", async () => {
    // This one asks for a long wait, so that only the command can bring the next try.
    const busy = `require("node:http").createServer((request, response) => request.resume().on("end", () =>
      response.writeHead(503, { "Retry-After": "3000" }).end())).listen(${PORT}, "127.0.0.1")`;
    const refuser = launch(app, [process.execPath, "-e", busy]);
    await expect.poll(() => post("").catch(String), PATIENT).toBe(503);
    const jobs = [await job(as("alice")), await job(as("alice")), await job(as("bob"))];
    for (const one of jobs) {
      for (const summary of ["first", "second"]) {
        one.id = (await one.emit({ status: "success", summary }, RESULT)).session;
      }
    }
    const [skipping, ...rest] = jobs;
    await expect.poll(failing, PATIENT).toEqual(jobs.map(({ id }) => id).sort());
    refuser.child.kill();
    await refuser.ended;
    const rows = await receive(app, RECEIVERS[0]);

    expect(await json("redeliver", skipping.name, "--after", "1")).toEqual({
      sessions: [skipping.id],
      failed: [],
    });
    const ids = rest.map(({ id }) => id).sort();
    await expect.poll(failing, PATIENT).toEqual(ids);
    expect((await json("redeliver")).sessions.sort()).toEqual(ids);
    await expect.poll(failing, PATIENT).toEqual([]);
    for (const { id } of jobs) await delivered(id, 2);
    const summaries = ({ name }) =>
      rows().flatMap(({ job, payload }) => (job === name ? [JSON.parse(payload).summary] : []));
    expect(jobs.map(summaries)).toEqual([["second"], ["first", "second"], ["first", "second"]]);
    expect(await cli("redeliver")).toMatchObject({
      code: 0,
      stderr: expect.stringContaining("No session"),
    });
  });

  test("refuses a seq without a session, an unknown session, and an agent's key", async () => {
    const { id } = await as("alice").openSession("mine");
    expect(await cli("redeliver", "--after", "1")).toMatchObject({ code: 1 });
    expect(await cli("redeliver", "no-such-job")).toMatchObject({ code: 4 });
    const env = { ECHO_KEY: context.server.keys.alice };
    expect(await run(context.server, ["redeliver", id], { env })).toMatchObject({ code: 3 });
  });
});
