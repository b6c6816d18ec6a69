import { expect, test } from "vitest";
import { PROBE } from "../../src/echo/probe.ts";
import { post, postJson, request } from "../support/wire.js";
import { modernClient } from "./support/clients.js";
import { ANY, alice, olga, STAGE } from "./support/front-door.js";
import { tablesOf, wakeAt } from "./support/objects.js";
import { newJob, soon, triesOf, turnOff, useReceiver } from "./support/receiver.js";

useReceiver();

test("a probe's session takes only the probe, tells the webhook nothing, and soon expires", async () => {
  const client = await modernClient(alice, { name: PROBE.namePrefix + crypto.randomUUID() });
  const payload = JSON.parse(PROBE.payload);
  const { session, seq } = await client.echo(ANY, payload);
  const others = [await client.echo(ANY, { ...payload, a: 1 }), await client.echo(STAGE, payload)];
  expect([seq, ...others.map(({ error }) => error.message)]).toEqual([
    1,
    expect.stringContaining("reserved"),
    expect.stringContaining("reserved"),
  ]);
  await postJson(alice, `/api/sessions/${session}/end`);
  const job = await newJob();
  await job.client.echo(ANY, payload);
  await soon(job.taken).toEqual([1]);
  expect(triesOf(session)).toEqual([]);

  await wakeAt(Date.now() + PROBE.lifetimeMs, session);
  expect((await request(olga, `/api/sessions/${session}`)).status).toBe(404);
  expect(await tablesOf(session)).toEqual([]);
});

test("a name that only starts as a probe's is an ordinary one", async () => {
  const client = await modernClient(alice, { name: `${PROBE.namePrefix}notes` });
  const { session } = await client.echo(ANY, 1);
  await soon(() => triesOf(session).length).toBe(1);
});

test("the webhook's test says whether the event was taken, or that there is no webhook", async () => {
  expect(await postJson(olga, "/api/webhook/test")).toEqual({ delivered: true, error: null });
  await turnOff();
  expect((await post(olga, "/api/webhook/test")).status).toBe(400);
});
