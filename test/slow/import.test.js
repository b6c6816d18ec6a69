import {
  appendFileSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { run } from "../e2e/cli/run.js";
import { ANY, job, listed, PATIENT, useServer } from "../e2e/client/support.js";
import { writeBackup } from "../support/backups.js";
import { ROOT } from "../support/server.js";
import { request } from "../support/wire.js";

const RELEASED = join(ROOT, "test/fixtures/export-0.2.0");

// Long enough to keep the fixture, and too short for a log of 1970.
const context = useServer({ RETENTION_DAYS: "18000" });
const { as } = context;

const newFolder = () => join(context.server.folder, crypto.randomUUID());
const read = (path) => readFileSync(path, "utf8");
const edit = (path, change) => writeFileSync(path, change(read(path)));

async function restore(dir, ...flags) {
  const { code, stdout, stderr } = await run(context.server, ["import", dir, "--json", ...flags]);
  const summary = JSON.parse(stdout || "{}");
  const reasons = summary.skipped?.map(({ file, why, reason }) => [file, `${why}: ${reason}`]);
  return { code, stderr, ...summary, reasons: Object.fromEntries(reasons ?? []) };
}

async function exported(id) {
  const { url, keys } = context.server;
  const response = await request({ url, key: keys.olga }, `/api/sessions/${id}/export`);
  return response.ok ? response.text() : response.status;
}

// The folder is as the release's own `export --dir` wrote it. Never regenerate it.
test("a folder of version 0.2.0 is restored, and its named job goes on", async () => {
  const { code, stderr } = await run(context.server, ["import", RELEASED, "--progress"]);
  expect(code).toBe(0);
  expect(stderr).toMatch(
    /100% {2}7 of 7 messages {2}5 of 5 logs\nImported 5 logs with 7 messages.\n$/,
  );
  const files = readdirSync(RELEASED).filter((name) => name.endsWith(".jsonl"));
  const saved = files.map((name) => JSON.parse(read(join(RELEASED, `${name}.json`))).session);
  await expect
    .poll(async () => (await as("olga").listSessions({ order: "created" })).sessions, PATIENT)
    .toMatchObject(saved.toReversed());
  for (const [at, name] of files.entries()) {
    // That release did not escape this character in an export.
    const text = read(join(RELEASED, name)).replace("\u2028", "\\u2028");
    expect(await exported(saved[at].id)).toBe(text);
  }
  expect(await exported(saved[0].id)).toContain('"confirmed":true');
  const next = await as("alice").emit(ANY, "more", { session_name: "Nightly job 42" });
  expect(next).toMatchObject({ session: saved[1].id, seq: 4 });
  expect(await restore(RELEASED)).toMatchObject({ code: 0, imported: 0, unchanged: 5 });
  expect(context.server.output()).toMatch(/session_imported.*olga/);
});

test("each log that is skipped is named with its cause, and the others are restored", async () => {
  const dir = newFolder();
  const log = (options) => writeBackup(dir, options);
  const [good, taken, cut, garbled, gap, latin, unfinished, lone, bare, broken, moved, deep] =
    Array.from({ length: 12 }, () => log());
  await as("alice").emit(ANY, "mine", { session_name: taken.name });
  const mine = await exported(taken.id);
  edit(cut.path, (text) => text.replace(/.*\n$/, ""));
  edit(garbled.path, (text) => text.slice(0, -20));
  edit(gap.path, (text) => text.replace(/\n.*/, ""));
  writeFileSync(latin.path, read(latin.path), "latin1");
  edit(`${unfinished.path}.json`, (text) =>
    text.replace('"message_count": 3', '"message_count": 9'),
  );
  rmSync(lone.path);
  rmSync(`${bare.path}.json`);
  edit(`${broken.path}.json`, (text) => text.slice(0, 50));
  for (const end of ["", ".json"])
    edit(moved.path + end, (text) => text.replaceAll("alice", "alica"));
  edit(deep.path, (text) => text.replace('"café"', "[".repeat(200) + "]".repeat(200)));
  const rounded = log({ payload: () => JSON.rawJSON("1e400") });
  edit(rounded.path, (text) => text.replace("1e400", "null"));
  const old = log({ from: 1000 });
  const earlier = log({ name: good.name, from: good.from - 5000 });

  const { code, imported, reasons, stderr } = await restore(dir);
  const says = (pattern) => expect.stringMatching(pattern);
  expect(reasons).toEqual({
    [taken.file]: says(/^conflict: The server has another log with this id/),
    [cut.file]: says(/^damaged: The file is cut short: it has 2 of 3 messages. --partial/),
    [garbled.file]: says(/^damaged: Line 3: it is not valid JSON/),
    [gap.file]: says(/^damaged: Line 2: its seq is 3, where 2 should come/),
    [latin.file]: "damaged: Line 1: it has bytes that are not UTF-8 text.",
    [unfinished.file]: says(/^damaged: Its export did not finish: it has 3 of 9/),
    [lone.file]: "damaged: The file is missing.",
    [bare.file]: "damaged: Its .json record is missing.",
    [broken.file]: says(/^damaged: Its .json record: it is not valid JSON/),
    [moved.file]: says(/^damaged: The session: its id is not that of its user/),
    [deep.file]: says(/^damaged: Line 1: The payload nests deeper than the limit of 128/),
    [rounded.file]: says(/^damaged: Its messages have been changed since the export/),
    [old.file]: says(/^expired: .*RETENTION_DAYS/),
    [earlier.file]: `superseded: A later log has taken its id: ${good.file}.`,
  });
  expect([code, imported]).toEqual([1, 1]);
  expect(stderr).toContain(`Skipped ${taken.file} (conflict).`);
  expect([await exported(good.id), await exported(taken.id)]).toEqual([read(good.path), mine]);
  for (const { id } of [cut, garbled, gap, unfinished, old]) expect(await exported(id)).toBe(404);
});

test("--partial takes the sound start of a file, and a mended file completes it", async () => {
  const dir = newFolder();
  const log = writeBackup(dir, { session: { ended_at: new Date().toISOString() } });
  const whole = read(log.path);
  edit(log.path, (text) => text.slice(0, -20));
  expect(await restore(dir, "--partial")).toMatchObject({
    code: 0,
    partial: [{ id: log.id, messages: 2 }],
  });
  expect(await as("olga").getSession(log.id)).toMatchObject({ message_count: 2, ended_at: null });
  writeFileSync(log.path, whole);
  expect(await restore(dir)).toMatchObject({ code: 0, imported: 1 });
  expect(await exported(log.id)).toBe(whole);
  expect((await as("olga").getSession(log.id)).ended_at).not.toBeNull();
});

test("a folder that an editor, a checkout or a killed export has touched is the same", async () => {
  const dir = newFolder();
  const forms = [
    (text) => text.replaceAll("\n", "\r\n"),
    (text) => `\ufeff${text.trimEnd()}`,
    (text) => text.replaceAll("\n", " \n\n").replace("é", "\\u00e9"),
    (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  ];
  const logs = [...forms, (text) => text].map((form) => {
    const log = writeBackup(dir, { count: 2000 });
    const text = read(log.path);
    for (const end of ["", ".json"]) edit(log.path + end, form);
    return { ...log, text };
  });
  appendFileSync(logs.at(-1).path, '{"seq":2001,"ti');
  for (const stray of [`._${logs[0].file}`, `${logs[0].file}.2026.old`, "notes.txt"]) {
    writeFileSync(join(dir, stray), "\0");
  }
  expect(await restore(dir)).toMatchObject({ code: 0, imported: 5, skipped: [] });
  for (const { id, text } of logs) expect((await exported(id)) === text).toBe(true);
});

test("a log of several parts is told from a copy whose end differs", async () => {
  const dir = newFolder();
  const log = writeBackup(dir, { count: 12_000 });
  expect(await restore(dir)).toMatchObject({ imported: 1, messages: 12_000 });
  expect(await restore(dir)).toMatchObject({ imported: 0, unchanged: 1 });
  const whole = read(log.path);
  edit(log.path, (text) => text.replace('{"n":12000', '{"m":12000'));
  expect((await restore(dir)).reasons[log.file]).toMatch(/^conflict: .* at seq 12000/);
  expect((await exported(log.id)) === whole).toBe(true);
});

test("labels, patience and runs come back, also when only they have changed", async () => {
  const [dir, name] = [newFolder(), crypto.randomUUID()];
  const open = (terms) => as("alice").openSession(name, terms);
  const report = (status) =>
    as("alice").send("task-result-v1", { status, summary: status }, { session_name: name });
  const { id } = await open({ labels: { pr: "12", old: "1" } });
  await report("success");
  await open({ reopen: true });
  await report("partial");
  await as("alice").endSession(id);
  const save = () => run(context.server, ["export", "--dir", dir, "--name", name]);
  await save();
  await open({ reopen: true, labels: { pr: "13", old: null }, silent_after: 600 });
  await save();
  const { expires_at, ...before } = await as("olga").getSession(id);
  expect(before).toMatchObject({ state: "running", labels: { pr: "13" }, run_after: 2 });
  await as("olga").eraseSession(id);
  expect(await restore(dir)).toMatchObject({ code: 0, imported: 1 });
  expect(await as("olga").getSession(id)).toMatchObject(before);

  await as("olga").eraseSession(id);
  const path = join(
    dir,
    readdirSync(dir).find((file) => file.endsWith(".jsonl")),
  );
  edit(path, (text) => text.replace(/.*\n$/, ""));
  expect(await restore(dir, "--partial")).toMatchObject({ code: 0, imported: 1 });
  expect(await as("olga").getSession(id)).toMatchObject({ message_count: 1, run_after: 1 });
});

test("a user can be left out or chosen, and a misspelt one imports nothing", async () => {
  const dir = newFolder();
  const logs = ["ana", "ben", "cy"].map((user) => writeBackup(dir, { user }));
  const there = () => Promise.all(logs.map(async ({ id }) => (await exported(id)) !== 404));
  expect(await restore(dir, "--except-user", "Ana")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("no log of the user 'Ana'"),
  });
  expect(await restore(dir, "--except-user", "ana", "--except-user", "cy")).toMatchObject({
    imported: 1,
    left_out: 2,
  });
  expect(await there()).toEqual([false, true, false]);
  await restore(dir, "--user", "cy");
  expect(await there()).toEqual([false, true, true]);
});

test("logs that are packed or lie deeper are named, with what to do", async () => {
  const dir = newFolder();
  const [, zipped, twin] = [1, 2, 3].map(() => writeBackup(dir));
  for (const { path } of [zipped, twin]) writeFileSync(`${path}.gz`, gzipSync(read(path)));
  rmSync(zipped.path);
  const deep = writeBackup(join(dir, "old/monday"));
  writeFileSync(join(dir, "all.zip"), "PK");
  mkdirSync(join(dir, "empty"));
  const { code, imported, reasons } = await restore(dir);
  expect([code, imported]).toEqual([1, 2]);
  expect(reasons).toEqual({
    [`${zipped.file}.gz`]: expect.stringMatching(/^unread: .*Unpack it/),
    "all.zip": expect.stringMatching(/^unread: .*Unpack it/),
    "old/monday": expect.stringMatching(/^unread: .*Import that folder/),
  });
  const results = await Promise.all(
    [join(dir, "all.zip"), deep.path, join(dir, "old")].map((path) => restore(path)),
  );
  expect(results.map(({ code, stderr }) => `${code} ${stderr}`)).toEqual([
    expect.stringMatching(/^1 .*all.zip is a file.*unpack it/),
    expect.stringMatching(/^1 .*jsonl is a file.*folder of its own/),
    expect.stringMatching(/^1 .*has no log to import.*\n +monday: .*Import that folder/),
  ]);
});

test("a new backup's checksum finds an edit of the same size, and allows a change of form", async () => {
  const dir = newFolder();
  const { id, name, emit } = await job(as("alice"), "café\u2028");
  const save = () => run(context.server, ["export", "--dir", dir, "--name", name]);
  await save();
  await emit({ amount: 10 });
  await save();
  const path = join(
    dir,
    readdirSync(dir).find((file) => file.endsWith(".jsonl")),
  );
  const whole = read(path);
  await as("olga").eraseSession(id);
  for (const text of [
    whole.replace(":10}", ":90}"),
    whole.replace("caf", "cof").replaceAll("\n", "\r\n"),
  ]) {
    writeFileSync(path, text);
    expect((await restore(dir)).skipped).toMatchObject([
      { why: "damaged", reason: expect.stringContaining("changed since") },
    ]);
  }
  writeFileSync(path, `\ufeff${whole.replace("é", "\\u00e9").replaceAll("\n", "\r\n")}`, "utf16le");
  expect(await restore(dir)).toMatchObject({ code: 0, imported: 1 });
  expect(await exported(id)).toBe(whole);
});

test("a wrong folder or key gets one clear line", async () => {
  const { server } = context;
  const csv = newFolder();
  const { id } = await as("alice").openSession("for a spreadsheet");
  await listed(as("olga"), id);
  await run(server, ["export", "--dir", csv, "--format", "csv", "--name", "for a spreadsheet"]);
  const results = await Promise.all([
    run(server, ["import", "missing"]),
    run(server, ["import", csv]),
    run(server, ["import", RELEASED], { env: { ECHO_KEY: server.keys.alice } }),
  ]);
  expect(results.map(({ code, stderr }) => `${code} ${stderr}`)).toEqual([
    expect.stringMatching(/^1 Cannot read missing: ENOENT.*\n$/),
    expect.stringMatching(/^1 .* has no log to import. It has CSV.*\n$/),
    expect.stringMatching(/^3 Only an operator can import.*\n$/),
  ]);
});
