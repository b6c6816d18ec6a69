import { join } from "node:path";
import { expect, test } from "vitest";
import { writeBackup } from "../../support/backups.js";
import { job, listed, useServer } from "../client/support.js";
import { inFrontOf, run, start } from "./run.js";

const context = useServer();
const { as } = context;

const exists = ({ id }) =>
  as("olga")
    .getSession(id)
    .then(Boolean, () => false);

function answering(answer, ...flags) {
  const command = start(context.server, ["erase", "--user", "alice", ...flags]);
  command.child.stdin.end(answer);
  return command.ended;
}

test("it says how many will go, and erases that user's alone, only after a yes", async () => {
  const jobs = [await job(as("alice"), 1), await job(as("alice"), 2), await job(as("bob"), 3)];
  await listed(as("olga"), ...jobs.map(({ id }) => id));
  for (const answer of ["", "\n", "no\n"]) {
    expect(await answering(answer)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/erases 2 sessions of 'alice'.*Nothing was erased/s),
    });
  }
  const env = { ECHO_KEY: context.server.keys.alice };
  expect((await run(context.server, ["erase", "--user", "alice", "-y"], { env })).code).toBe(3);
  expect(await Promise.all(jobs.map(exists))).toEqual([true, true, true]);

  expect(await answering("y\n", "--progress", "--json")).toEqual({
    code: 0,
    stdout: '{"user":"alice","erased":2}\n',
    stderr: expect.stringContaining("100%  2 of 2 sessions"),
  });
  expect(await Promise.all(jobs.map(exists))).toEqual([false, false, true]);
});

test("it waits through a failure of the server", async () => {
  const doomed = await job(as("alice"), 1);
  await listed(as("olga"), doomed.id);
  let requests = 0;
  // After the count and the order to erase, the first look at the progress fails.
  const { env } = await inFrontOf(context.server, (_, response, pass) =>
    ++requests === 3 ? response.destroy() : pass(),
  );
  const { code } = await run(context.server, ["erase", "--user", "alice", "--yes"], { env });
  expect([code, requests > 3, await exists(doomed)]).toEqual([0, true, false]);
});

test("a user who has no logs is answered with the names that have some", async () => {
  const dir = join(context.server.folder, "backup");
  const { id } = writeBackup(dir, { user: "key:cara@example.com" });
  await run(context.server, ["import", dir]);
  await listed(as("olga"), id);
  const results = await Promise.all(
    [["erase", "-y"], ["sessions"], ["logs", "latest"]].map((args) =>
      run(context.server, [...args, "--user", "cara@example.com"]),
    ),
  );
  expect(results.map(({ code }) => code)).toEqual([4, 0, 4]);
  for (const { stderr } of results) expect(stderr).toContain("'key:cara@example.com'");
  expect((await run(context.server, ["erase", "-y", "--user", "nobody"])).code).toBe(0);
});
