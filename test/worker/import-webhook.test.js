import { expect, test } from "vitest";
import { erase, olga } from "./support/front-door.js";
import { newJob, soon, useReceiver } from "./support/receiver.js";
import { iso, save, send } from "./support/saved-logs.js";

useReceiver();

test("the webhook gets no imported message, and gets those that follow", async () => {
  const job = await newJob();
  await job.echo(2);
  await soon(job.taken).toEqual([1, 2]);
  const saved = await save(job.id);
  await erase(olga, job.id);
  await send(saved);
  await job.echo();
  await soon(job.taken).toEqual([1, 2, 3]);

  const { session, lines } = await save(job.id);
  const fourth = lines[2].replace('"seq":3', '"seq":4');
  const later = { ...session, message_count: 4, ended_at: iso(Date.now()) };
  expect((await send({ session: later, lines: [...lines, fourth] })).status).toBe("imported");
  await job.reopen();
  await job.echo();
  await soon(job.taken).toEqual([1, 2, 3, 5]);
});
