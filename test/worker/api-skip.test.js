import { expect, test } from "vitest";
import { libraryClient } from "./support/clients.js";
import { olga } from "./support/front-door.js";
import { failCalls } from "./support/outage.js";
import { newJob, soon, status, useReceiver } from "./support/receiver.js";

useReceiver();

test("`skip` gives up one event, even if its call is made twice", async () => {
  const job = await newJob(status(500));
  await job.echo(3);
  await soon(job.tried).toContain(1);
  expect((await job.redeliver({ skip: true, after: 1 })).status).toBe(400);
  failCalls("ECHO", { when: "after", only: (method) => method === "skipEvent" });
  await libraryClient(olga).redeliver(job.id, { skip: true });
  job.answer(status(200));
  await job.redeliver();
  await soon(job.taken).toEqual([2, 3]);
});
