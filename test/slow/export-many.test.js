import { appendFileSync, readdirSync, readFileSync, rmSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { inFrontOf, PATIENT, run, seqsOf, start } from "../e2e/cli/run.js";
import { job, listed, useServer } from "../e2e/client/support.js";
import { request } from "../support/wire.js";

const context = useServer();
const { as } = context;

/** A folder of the test's own, and a command that saves the sessions made from now on in it. */
function backup(...flags) {
  const dir = join(context.server.folder, crypto.randomUUID());
  const args = ["export", "--dir", dir, "--json", "--since", new Date().toISOString(), ...flags];
  const files = () =>
    readdirSync(dir)
      .filter((name) => /\.(jsonl|csv)$/.test(name))
      .map((name) => join(dir, name));
  async function update(options) {
    const { code, stdout, stderr } = await run(context.server, args, options);
    return { code, stderr, ...JSON.parse(stdout || "{}") };
  }
  return { args, files, update, texts: () => files().map((file) => readFileSync(file, "utf8")) };
}

const refuse = (response, status, error) =>
  response
    .writeHead(status, { "Content-Type": "application/json" })
    .end(JSON.stringify({ ok: false, error }));

async function exported(id, format = "jsonl") {
  const olga = { url: context.server.url, key: context.server.keys.olga };
  return (await request(olga, `/api/sessions/${id}/export?format=${format}`)).text();
}

test.each(["jsonl", "csv"])("a second run adds only what is new, as %s", async (format) => {
  const { update, texts, files } = backup("--user", "alice", "--format", format, "--progress");
  const first = await job(as("alice"), 1, 2);
  const second = await job(as("alice"), 3);
  const others = await job(as("bob"), 4);
  await listed(as("olga"), first.id, second.id, others.id);
  expect(await update()).toMatchObject({
    ...{ code: 0, sessions: 2, updated: 2, messages: 3 },
    stderr: expect.stringContaining("100%  2 of 2 sessions  3 new messages"),
  });
  expect(await update()).toMatchObject({ sessions: 2, updated: 0, messages: 0, bytes: 0 });

  await first.emit("later");
  expect(await update()).toMatchObject({ sessions: 2, updated: 1, messages: 1 });
  expect(texts()).toEqual([await exported(first.id, format), await exported(second.id, format)]);
  expect(JSON.parse(readFileSync(`${files()[0]}.json`, "utf8"))).toMatchObject({
    messages: 3,
    session: { id: first.id, name: first.name, user: "alice" },
  });
});

test("a name that is erased and used again gets a second file", async () => {
  const { update, texts } = backup();
  const { id, emit } = await job(as("alice"), "old");
  await listed(as("olga"), id);
  await update();
  const old = await exported(id);

  await as("olga").eraseSession(id);
  for (const payload of ["new", "newer"]) await emit(payload);
  await listed(as("olga"), id);
  expect(await update()).toMatchObject({ code: 0, messages: 2 });
  expect(texts()).toEqual([old, await exported(id)]);
});

test("no name puts a file outside the folder", async () => {
  const { update, files } = backup();
  const { session } = await as("alice").emit("__schemaless__", 1, { session_name: "../A/調 b\n" });
  await listed(as("olga"), session);
  await update();
  expect(files()).toEqual([expect.stringMatching(`/\\d{8}T\\d{9}Z_a-b_${session}\\.jsonl$`)]);
});

test("a file that was torn, cut or removed is mended", async () => {
  const { update, texts, files } = backup();
  const { id } = await job(as("alice"), 1, 2, 3);
  await listed(as("olga"), id);
  await update();
  const [file] = files();
  for (const [damage, messages] of [
    [() => appendFileSync(file, '{"seq":4,"ti'), 0],
    [() => truncateSync(file, 30), 3],
    [() => truncateSync(`${file}.json`, 10), 3],
    [() => rmSync(file), 3],
  ]) {
    damage();
    expect(await update()).toMatchObject({ code: 0, messages });
    expect(texts()).toEqual([await exported(id)]);
  }
});

test("a run that is killed is completed by the next, and none runs beside it", async () => {
  const { args, update, texts } = backup();
  const { id, emit } = await job(as("alice"), 1);
  await listed(as("olga"), id);
  await update();
  for (const payload of [2, 3]) await emit(payload);

  const { env } = await inFrontOf(context.server, (url, response, pass) => {
    const allButTheEnd = (text) => response.write(text.slice(0, -5));
    return pass(url.pathname.endsWith("/export") ? allButTheEnd : undefined);
  });
  const stalled = start(context.server, args, { env });
  await expect.poll(() => seqsOf(texts()[0]), PATIENT).toEqual([1, 2]);
  expect(await update()).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("another export"),
  });
  stalled.child.kill("SIGKILL");
  await stalled.ended;

  expect(await update()).toMatchObject({ code: 0, messages: 2 });
  expect(texts()).toEqual([await exported(id)]);
});

test("a session that fails, or is erased meanwhile, does not hold up the rest", async () => {
  const { update, texts } = backup();
  const jobs = [await job(as("alice"), 1), await job(as("alice"), 2), await job(as("alice"), 3)];
  const [failing, erased, sound] = jobs.map(({ id }) => id);
  await listed(as("olga"), failing, erased, sound);
  const { env } = await inFrontOf(context.server, async (url, response, pass) => {
    if (url.pathname.includes(failing)) return response.writeHead(502).end();
    if (url.pathname.endsWith(`${erased}/export`))
      await as("olga")
        .eraseSession(erased)
        .catch(() => {});
    return pass();
  });
  expect(await update({ env })).toMatchObject({ code: 2, failed: [failing], erased: [erased] });
  expect(texts()).toEqual([await exported(sound)]);
});

test("a list that is behind costs no message, and only a log with news is fetched", async () => {
  const { update, texts } = backup();
  const [quiet, reopened] = [await job(as("alice"), 1), await job(as("alice"), 2)];
  for (const { id } of [quiet, reopened]) await as("alice").endSession(id);
  const asked = [];
  let stale;
  const { env } = await inFrontOf(context.server, (url, response, pass) => {
    if (url.pathname.endsWith("/export")) asked.push(url.pathname.split("/").at(-2));
    if (url.pathname !== "/api/sessions") return pass();
    return pass((text) => {
      stale ??= text;
      response.end(stale);
    });
  });
  await update({ env });
  await as("alice").openSession(reopened.name, { reopen: true });
  await reopened.emit(3);
  asked.length = 0;
  expect(await update({ env })).toMatchObject({ code: 0, sessions: 2, messages: 1 });
  expect(asked).toEqual([reopened.id]);
  expect(texts()).toEqual([await exported(quiet.id), await exported(reopened.id)]);
});

test("a session that emits while the list is being paged is not missed", async () => {
  const { update } = backup();
  const [oldest, newest] = [await job(as("alice"), 1), await job(as("alice"), 2)];
  await listed(as("olga"), oldest.id, newest.id);
  let pages = 0;
  const { env } = await inFrontOf(context.server, async (url, _, pass) => {
    if (url.pathname !== "/api/sessions") return pass();
    url.searchParams.set("limit", "1");
    if (++pages === 2) await oldest.emit(3).then(() => listed(as("olga"), oldest.id));
    return pass();
  });
  expect(await update({ env })).toMatchObject({ code: 0, sessions: 2, messages: 3 });
});

test("a server that cannot list by creation misses no session either", async () => {
  const { update } = backup();
  const [oldest, newest] = [await job(as("alice"), 1), await job(as("alice"), 2)];
  await listed(as("olga"), oldest.id, newest.id);
  let pages = 0;
  const { env } = await inFrontOf(context.server, async (url, response, pass) => {
    const unknown = ["order", "after_time"].find((name) => url.searchParams.has(name));
    if (unknown)
      return refuse(response, 400, {
        code: "INVALID_REQUEST",
        message: `Unknown parameter '${unknown}'.`,
      });
    if (url.pathname !== "/api/sessions") return pass();
    url.searchParams.set("limit", "1");
    if (++pages === 2) await oldest.emit(3).then(() => listed(as("olga"), oldest.id));
    return pass((text) =>
      response.end(JSON.stringify({ ...JSON.parse(text), uncounted: undefined })),
    );
  });
  expect(await update({ env })).toMatchObject({ code: 0, sessions: 2, messages: 3 });
  await newest.emit(4);
  expect(await update({ env })).toMatchObject({ code: 0, messages: 1, replaced: [] });
});

test("it goes through a proxy's path, waits out a 503, and says that a list is incomplete", async () => {
  const { update } = backup("--name-prefix", "acme/");
  const emit = (name) => as("alice").emit("__schemaless__", 1, { session_name: name });
  const ids = [(await emit("acme/1")).session, (await emit("acme-2")).session];
  await listed(as("olga"), ...ids);
  let requests = 0;
  const { env } = await inFrontOf(context.server, (url, response, pass) => {
    if (!url.pathname.startsWith("/echo/api/")) return response.writeHead(404).end();
    url.pathname = url.pathname.slice("/echo".length);
    if (++requests === 1) {
      return refuse(response.setHeader("Retry-After", "1"), 503, {
        code: "INTERNAL_ERROR",
        message: "Down.",
      });
    }
    if (url.pathname !== "/api/sessions") return pass();
    return pass((text) => response.end(JSON.stringify({ ...JSON.parse(text), uncounted: 2 })));
  });
  env.ECHO_URL += "/echo/";
  const incomplete = "The list may be incomplete: 2 sessions did not answer.";
  expect(await update({ env })).toMatchObject({
    ...{ code: 2, sessions: 1, messages: 1, uncounted: 2 },
    stderr: expect.stringMatching(`Trying again.*\\n${incomplete}`),
  });
  const list = await run(
    context.server,
    ["sessions", "--name-prefix", "acme", "--order", "created", "--json"],
    { env },
  );
  expect(list).toMatchObject({ code: 0, stderr: `${incomplete}\n` });
  expect(JSON.parse(list.stdout)).toMatchObject({
    sessions: [{ id: ids[1] }, { id: ids[0] }],
    uncounted: 2,
  });
});
