import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { run, seqsOf, start } from "../e2e/cli/run.js";
import {
  backUp,
  heldFetch,
  job,
  listed,
  PATIENT,
  useServer,
  watch,
} from "../e2e/client/support.js";

const context = useServer();
const { as } = context;

// A restore takes two restarts, so all the readers share one.
test("every reader notices a restore, though the log has grown past its cursor", async () => {
  const { server } = context;
  const { id, emit } = await job(as("alice"), "kept");
  const shorter = await job(as("alice"), "kept");
  const untouched = await job(as("alice"), "kept");
  await listed(as("olga"), id, shorter.id, untouched.id);
  const restore = await backUp(server);
  // The second is longer than the first look at a saved file's end.
  for (const payload of ["lost", "lost".repeat(10_000)]) await emit(payload);
  await shorter.emit("lost");

  const gate = heldFetch();
  const client = as("alice", { fetch: gate.fetch });
  const subscriber = watch(client.subscribe(id));
  const bystander = watch(client.subscribe(untouched.id));
  const states = [];
  const fromEnd = watch(
    client.subscribe(id, { after: 3, onConnection: ({ state }) => states.push(state) }),
  );
  const pages = client.messagePages(id, { limit: 2 });
  await pages.next();
  const parts = (await client.exportLog(id, { max_bytes: 1 })).body.getReader();
  for (const _ of [1, 2]) await parts.read();

  const follower = start(server, ["logs", id, "--follow", "--json"]);
  const dir = join(server.folder, "backup");
  const textOf = (path) => readFileSync(path, "utf8");
  const payloadsIn = (path) =>
    textOf(path)
      .match(/kept|(lost)+|new/g)
      .map((word) => word.slice(0, 4));
  async function save(format) {
    const { stdout, ...rest } = await run(server, [
      "export",
      "--dir",
      dir,
      "--format",
      format,
      "--json",
    ]);
    return { ...rest, ...JSON.parse(stdout) };
  }
  const FORMATS = ["jsonl", "csv"];
  for (const format of FORMATS) expect(await save(format)).toMatchObject({ code: 0, messages: 6 });
  await expect
    .poll(() => [subscriber.seqs(), seqsOf(follower.stdout), states], PATIENT)
    .toEqual([[1, 2, 3], [1, 2, 3], ["live"]]);

  follower.child.kill("SIGSTOP");
  await gate.during(async () => {
    await restore();
    for (const _ of [2, 3, 4]) await emit("new");
    await untouched.emit("new");
  });
  follower.child.kill("SIGCONT");

  expect([await subscriber.outcome, subscriber.seqs()]).toMatchObject([
    { code: "ERASED" },
    [1, 2, 3],
  ]);
  expect([await fromEnd.outcome, fromEnd.seqs()]).toMatchObject([{ code: "ERASED" }, []]);
  await expect(pages.next()).rejects.toMatchObject({ code: "NOT_FOUND" });
  await expect(parts.read()).rejects.toMatchObject({ code: "ERASED" });
  expect(await follower.ended).toMatchObject({
    code: 4,
    stderr: expect.stringContaining("restore"),
  });
  expect(seqsOf(follower.stdout)).toEqual([1, 2, 3]);

  await as("alice").endSession(untouched.id);
  expect([await bystander.outcome, bystander.seqs()]).toEqual(["returned", [1, 2]]);

  await listed(as("olga"), id, shorter.id, untouched.id);
  for (const format of FORMATS) {
    const { code, stderr, replaced } = await save(format);
    const kept = Object.fromEntries(replaced.map(({ id, kept_as }) => [id, payloadsIn(kept_as)]));
    expect([code, kept]).toEqual([
      0,
      { [id]: ["kept", "lost", "lost"], [shorter.id]: ["kept", "lost"] },
    ]);
    expect(stderr).toContain(replaced[0].kept_as);
    const files = readdirSync(dir).filter((name) => name.endsWith(format));
    expect(files.map((name) => payloadsIn(join(dir, name)))).toEqual([
      ["kept", "new", "new", "new"],
      ["kept"],
      ["kept", "new"],
    ]);
  }
  expect(await save("jsonl")).toMatchObject({ code: 0, messages: 0, replaced: [] });
}, 120_000);
