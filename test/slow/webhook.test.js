// The webhook's own timers, in real time, with nothing else to wake a session.
import { expect, test } from "vitest";
import { startReceiver } from "../support/receiver.js";
import { startServer } from "../support/server.js";
import { getJson, modernClient } from "../support/wire.js";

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
  expect(server.output()).toContain("The receiver did not answer in 10 seconds.");
  await within(10_000, state).toMatchObject({ delivered_seq: 2, last_error: null });
});

test("a try that a kill has cut is made again with its id", async ({ onTestFinished }) => {
  const { server, receiver, seqs } = await unanswered(onTestFinished);
  await server.restart({ signal: "SIGKILL" });
  await within(40_000, seqs).toEqual([1, 1, 2]);
  expect(receiver.of("job")[1].id).toBe(receiver.of("job")[0].id);
});
