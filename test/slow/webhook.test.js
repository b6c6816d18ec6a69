// The webhook's own timers, in real time, with nothing else to wake a session.
import { readFileSync } from "node:fs";
import { createServer } from "node:https";
import { join } from "node:path";
import { expect, test } from "vitest";
import { startReceiver } from "../support/receiver.js";
import { run } from "../support/run.js";
import { startServer, tempFolder } from "../support/server.js";
import { getJson, modernClient, postJson } from "../support/wire.js";

const within = (timeout, read) => expect.poll(read, { timeout, interval: 100 });

/** A session whose first message has reached a receiver that does not answer. */
async function unanswered(onTestFinished) {
  const receiver = await startReceiver();
  onTestFinished(receiver.stop);
  const server = await startServer({ env: receiver.env });
  onTestFinished(server.stop);
  receiver.answers.set("job", () => {});
  const alice = { url: server.url, key: server.keys.alice };
  const client = await modernClient(alice, { name: "job" });
  const { session } = await client.echo("__schemaless__", 1);
  await client.echo("__schemaless__", 2);
  const seqs = () => receiver.of("job").map(({ data }) => data.seq);
  await within(10_000, seqs).toEqual([1]);
  receiver.answers.clear();
  const state = async () => (await getJson(alice, `/api/sessions/${session}`)).webhook;
  return { server, receiver, seqs, state };
}

test("a try that gets no answer is given up, and made again", async ({ onTestFinished }) => {
  const { server, receiver, seqs, state } = await unanswered(onTestFinished);
  await within(30_000, seqs).toEqual([1, 1, 2]);
  expect(receiver.of("job")[0].isOpen).toBe(false);
  expect(server.output()).toContain("The receiver did not answer in 15 seconds.");
  await within(10_000, state).toMatchObject({ delivered_seq: 2, last_error: null });
});

test("a try that a kill has cut is made again with its id", async ({ onTestFinished }) => {
  const { server, receiver, seqs } = await unanswered(onTestFinished);
  await server.restart({ signal: "SIGKILL" });
  await within(40_000, seqs).toEqual([1, 1, 2]);
  expect(receiver.of("job")[1].id).toBe(receiver.of("job")[0].id);
});

test.for([
  ["is trusted", true],
  ["is not trusted", false],
])("an HTTPS receiver whose certificate %s", async ([, isTrusted], { onTestFinished }) => {
  const folder = tempFolder();
  const [key, cert] = ["key.pem", "cert.pem"].map((name) => join(folder, name));
  const request =
    "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost";
  const names = ["-addext", "subjectAltName=DNS:localhost"];
  await run("openssl", [...request.split(" "), ...names, "-keyout", key, "-out", cert]);
  const paths = [];
  const receiver = createServer(
    { key: readFileSync(key), cert: readFileSync(cert) },
    (got, answer) => {
      paths.push(got.url);
      answer.end();
    },
  );
  await new Promise((resolve) => receiver.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => receiver.close().closeAllConnections());
  const server = await startServer({
    env: {
      WEBHOOK_URL: `https://localhost:${receiver.address().port}/echo`,
      WEBHOOK_SECRET: `whsec_${btoa("a".repeat(32))}`,
      ...(isTrusted && { NODE_EXTRA_CA_CERTS: cert }),
    },
  });
  onTestFinished(server.stop);
  const tested = await postJson({ url: server.url, key: server.keys.olga }, "/api/webhook/test");
  expect([tested.delivered, paths]).toEqual([isTrusted, isTrusted ? ["/echo"] : []]);
});
