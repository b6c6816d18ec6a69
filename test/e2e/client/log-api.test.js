import { stripTypeScriptTypes } from "node:module";
import { expect, test } from "vitest";
import { createClient, subscribe } from "../../../src/client/index.ts";
import { blocksIn } from "../../support/guides.js";
import { upTo } from "../../support/wire.js";
import { ANY, EXACT, job, listed, PATIENT, STAGE, useServer, watch } from "./support.js";

const context = useServer();
const { as } = context;

test("a reader with a read token is there first, and returns at the end", async () => {
  const alice = as("alice");
  const { id, created_at } = await alice.openSession("job-1");
  const { token } = await alice.createReadToken(id);
  const connections = [];
  const onConnection = (connection) => connections.push(connection);
  const reader = watch(as("bob", { token }).subscribe(id, { onConnection }));
  await expect.poll(() => connections, PATIENT).toEqual([{ state: "live", created_at }]);

  const emit = () => alice.emit(STAGE, { stage: "plan" }, { session_name: "job-1" });
  await emit();
  await alice.endSession(id);
  expect([await reader.outcome, reader.seqs()]).toEqual(["returned", [1]]);
  await expect(emit()).rejects.toMatchObject({ code: "INVALID_REQUEST" });
  await expect(as("bob", { token }).listSessions()).rejects.toMatchObject({ status: 401 });
});

test("a read token's link is a page that needs no sign-in", async () => {
  const { url } = await as("alice").createReadToken((await job(as("alice"), 1)).id);
  const page = await fetch(url, { redirect: "manual" });
  expect([page.status, await page.text()]).toEqual([200, expect.stringContaining("watch.js")]);
});

test("the schemas are listed, and one comes with its own text", async () => {
  const ids = (await as("alice").listSchemas()).map(({ schema_id }) => schema_id);
  expect(ids).toEqual(expect.arrayContaining([ANY, STAGE]));
  const { schema, schema_text } = await as("alice").getSchema(STAGE);
  expect([schema.required, JSON.parse(schema_text)]).toEqual([["stage"], schema]);
  expect((await as("alice").getSchema(ANY)).schema_text).toBe("null");
});

/** A block of the docs as a function, with what it imports or leaves to the reader in `given`. */
function runBlock(code, given) {
  const body = stripTypeScriptTypes(code).replace(/^import .*/gm, "");
  const AsyncFunction = (async () => {}).constructor;
  return new AsyncFunction(...Object.keys(given), body)(...Object.values(given));
}

test("the manual's recipe shows each run of a job that is tried again", async () => {
  const user = "bob";
  const [backEnd, frontEnd] = blocksIn("docs/reference/client.md", "ts");
  const { url, keys } = context.server;
  async function attempt(stages, failure) {
    const shown = [];
    let reading;
    const outcome = await runBlock(backEnd, {
      ...{ createClient, url, key: keys[user] },
      sendToPage(values) {
        reading = runBlock(frontEnd, {
          subscribe,
          url,
          show: (stage) => shown.push(stage),
          ...values,
        });
      },
      async runAgent(address) {
        // The address alone names the session, as it does for an agent.
        const agent = as(user, { fetch: (_, init) => fetch(address, init) });
        for (const stage of stages) {
          await agent.emit(STAGE, { stage });
          await expect.poll(() => shown.at(-1), PATIENT).toBe(stage);
        }
        if (failure) throw failure;
      },
    }).catch((error) => error);
    await reading;
    return [outcome, shown];
  }
  expect(await attempt(["plan", "crash"], "failed")).toEqual(["failed", ["plan", "crash"]]);
  expect(await attempt(["plan again", "done"])).toEqual([undefined, ["plan again", "done"]]);
});

test("a server that cannot reopen fails only a session that has ended", async () => {
  const error = {
    code: "INVALID_REQUEST",
    message: "Unknown field 'reopen'. This route takes name.",
  };
  const older = as("alice", {
    fetch: async (url, init) =>
      init.body?.includes("reopen")
        ? Response.json({ ok: false, error }, { status: 400 })
        : fetch(url, init),
  });
  const { id } = await older.openSession("older", { reopen: true });
  await older.endSession(id);
  await expect(older.openSession("older", { reopen: true })).rejects.toThrow("'reopen'");
});

test("an expired read token is replaced by the function's next, or else thrown", async () => {
  const { id } = await job(as("alice"), 1);
  await as("alice").endSession(id);
  const { token } = await as("alice").createReadToken(id, { ttl_seconds: 1 });
  const outcome = (given) => watch(as("bob", { token: given }).subscribe(id)).outcome;
  await expect.poll(() => outcome(token), PATIENT).toMatchObject({ code: "UNAUTHORIZED" });
  const tokens = [token, (await as("alice").createReadToken(id)).token];
  expect(await outcome(() => tokens.shift())).toBe("returned");
});

test("an empty log exports as nothing, or as a lone header", async () => {
  const { id } = await as("alice").openSession("empty");
  const text = async (format) =>
    new Response((await as("alice").exportLog(id, { format })).body).text();
  expect([await text("jsonl"), await text("csv")]).toEqual([
    "",
    expect.stringMatching(/^seq,.*\r\n$/),
  ]);
});

test("pages of messages, of sessions and of a search run to their ends", async () => {
  const bob = as("bob");
  const since = new Date();
  const jobs = [await job(bob, ...upTo(5)), await job(bob, "A"), await job(bob, "a")];
  await bob.emitText(ANY, EXACT, { session_name: jobs[2].name });
  const ids = jobs.map(({ id }) => id);
  await listed(bob, ...ids);
  const all = async (pages, key) => (await Array.fromAsync(pages)).flatMap((page) => page[key]);

  const messages = await all(bob.messagePages(ids[0], { after: 1, limit: 2 }), "messages");
  expect(messages.map(({ payload }) => payload)).toEqual([2, 3, 4, 5]);
  const sessions = await all(bob.sessionPages({ since, limit: 1, refused: false }), "sessions");
  expect(sessions.map(({ id }) => id)).toEqual(ids.toReversed());
  expect(
    await all(bob.searchPages({ q: "A", ignore_case: true, since, limit: 1 }), "messages"),
  ).toMatchObject([
    { session: ids[2], session_name: jobs[2].name, payload: "a" },
    { session: ids[2], payload_text: EXACT },
    { session: ids[1], payload: "A" },
  ]);
  expect(await bob.getTimeline(ids[0], { buckets: 2 })).toMatchObject({ last_seq: 5 });
});

test("an operator sees a user's faults, and erases the user's logs", async () => {
  const olga = as("olga");
  expect(await olga.getMe()).toEqual({ user: "olga", role: "operator" });
  const { id, emit } = await job(olga, 1);
  await expect(emit({}, STAGE)).rejects.toThrow("/stage");
  await listed(olga, id);
  expect((await olga.getFaults({ user: "olga" })).faults).toMatchObject([{ example_session: id }]);

  await expect(as("bob").eraseUser("olga")).rejects.toMatchObject({
    code: "FORBIDDEN",
    status: 403,
  });
  expect(await olga.eraseUser("olga")).toMatchObject({ user: "olga" });
  await expect.poll(() => olga.getUser("olga"), PATIENT).toMatchObject({ sessions: 0, erasing: 0 });
  await expect(olga.getSession(id)).rejects.toMatchObject({ code: "NOT_FOUND" });
});
