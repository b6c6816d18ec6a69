// What only a real socket shows. The webhook's rules are tested in test/worker.
import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { startReceiver } from "../support/receiver.js";
import { ROOT, startServer } from "../support/server.js";
import { getJson, modernClient } from "../support/wire.js";
import { run } from "./cli/run.js";

const ANY = "__schemaless__";

let receiver;
let server;

// It starts on a released data folder, whose logs are from before the webhook.
beforeAll(async () => {
  receiver = await startReceiver();
  server = await startServer({ env: { ...receiver.env, RETENTION_DAYS: "0" } });
  await server.kill();
  rmSync(server.data, { recursive: true });
  cpSync(join(ROOT, "test/fixtures/format-2/data"), server.data, { recursive: true });
  await server.restart();
});
afterAll(() => Promise.all([server?.stop(), receiver.stop()]));

const soon = (read) => expect.poll(read, { timeout: 20_000, interval: 50 });
const as = (user) => ({ url: server.url, key: server.keys[user] });
const stateOf = async (id) => (await getJson(as("olga"), `/api/sessions/${id}`)).webhook;
const seqsOf = (name) => receiver.of(name).map(({ data }) => data.seq);

async function echo(name, payload = "1") {
  const client = await modernClient(as("alice"), { name });
  return (await client.call("echo", `{"schema_id":"${ANY}","payload":${payload}}`)).session;
}

test("a released log is sent only when an operator asks for it", async () => {
  const [{ id }] = (await getJson(as("alice"), "/api/sessions?name=fixture")).sessions;
  expect(await stateOf(id)).toMatchObject({ delivered_seq: 2, last_error: null });
  expect(await run(server, ["redeliver", id, "--after", "1"])).toMatchObject({ code: 0 });
  await soon(() => seqsOf("fixture")).toEqual([2]);
  await echo("fixture");
  await soon(() => seqsOf("fixture")).toEqual([2, 3]);
});

test("a request is verified, and has the URL's path and query and the payload's text", async () => {
  const payload = '{"2":9007199254740993,"1":"Zoë 😀 \\ud800"}';
  await echo("exact", payload);
  await soon(() => receiver.of("exact")).toMatchObject([
    { url: "/hidden-path?key=hidden-query", text: expect.stringContaining(`:${payload}}}`) },
  ]);
});

test.each([
  ["endless", (response) => response.on("drain", () => pour(response)) && pour(response)],
  ["stalled", (response) => response.write("hidden-body")],
])("a 200 whose body is %s is a delivery, and its connection is closed", async (name, answer) => {
  receiver.answers.set(name, answer);
  await echo(name);
  const id = await echo(name);
  await soon(() => stateOf(id)).toMatchObject({ delivered_seq: 2, last_error: null });
  await soon(() => receiver.of(name).map(({ isOpen }) => isOpen)).toEqual([false, false]);
});

function pour(response) {
  while (response.write(Buffer.alloc(65_536)));
}

const redirect = (status) => (response) => response.writeHead(status, { Location: "/moved" }).end();

test("what fails is named, is tried again by itself, and shows no secret", async () => {
  const failures = {
    found: [redirect(302), "The receiver answered HTTP 302. Redirects are not followed."],
    moved: [redirect(308), "The receiver answered HTTP 308. Redirects are not followed."],
    cut: [(response) => response.destroy(), "The receiver could not be reached."],
    gone: [(response) => response.writeHead(410).end("hidden"), "The receiver answered HTTP 410."],
  };
  for (const [name, [answer, last_error]] of Object.entries(failures)) {
    receiver.answers.set(name, answer);
    const id = await echo(name);
    await soon(() => stateOf(id)).toMatchObject({ delivered_seq: 0, last_error });
    receiver.answers.delete(name);
    failures[name] = id;
  }
  for (const [name, id] of Object.entries(failures)) {
    await soon(() => stateOf(id)).toMatchObject({ delivered_seq: 1, last_error: null });
    expect(new Set(receiver.of(name).map((one) => `${one.id} ${one.url}`)).size).toBe(1);
  }
  expect(server.output()).toContain("webhook_failed");
  expect(server.output()).not.toMatch(/hidden|whsec_/);
});

test("serve does not start with an unknown schema id", async () => {
  const env = { ...receiver.env, WEBHOOK_SCHEMAS: "task-result-v1,task-result" };
  await expect(startServer({ env })).rejects.toThrow("WEBHOOK_SCHEMAS entry 2 is not the id");
});
