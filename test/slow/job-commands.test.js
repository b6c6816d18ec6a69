import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { namedAddress } from "../../src/platform/address.ts";
import { PATIENT, run, standIn, start } from "../e2e/cli/run.js";
import { ANY, EXACT, listed, STAGE, useServer } from "../e2e/client/support.js";
import { BIN } from "../support/server.js";

const RESULT = "task-result-v1";
const ODD = "\x1b[2J\u009b\u202e";
const CONTROLS = /[^\P{Cc}\n]|\u202e/u;

const context = useServer();
const { as } = context;

const newName = () => crypto.randomUUID();
const begin = (args, env) =>
  start(context.server, args, { env: { ECHO_KEY: context.server.keys.alice, ...env } });
function cli(args, { env, input } = {}) {
  const { child, ended } = begin(args, env);
  child.stdin.on("error", () => {}).end(input);
  return ended;
}
const sessionOf = (name) => as("alice").getSession(namedAddress("alice", name, "api").id);
const payloadsOf = async (name) =>
  (await as("alice").getMessages((await sessionOf(name)).id)).messages.map((m) => m.payload_text);
const result = (status, summary = "Done") => ({ status, summary, error: "Why" });
const send = (session_name, schema, payload, terms) =>
  as("alice").send(schema, payload, { session_name, ...terms });
const says = (command, text) => expect.poll(() => command.stderr, PATIENT).toContain(text);

describe("emit", () => {
  test("logs the exact payload once, with its labels and patience", async () => {
    const name = `調査 ${newName()}`;
    const args = ["emit", ANY, EXACT, "--label", "pr=1=2", "--silent-after", "5m", "--json"];
    const once = () =>
      cli([...args, "--idempotency-key", "k"], { env: { ECHO_SESSION_NAME: name } });
    const [first, second] = [await once(), await once()];
    const session = await sessionOf(name);
    expect(JSON.parse(first.stdout)).toEqual({
      ok: true,
      schema_id: ANY,
      session: session.id,
      seq: 1,
    });
    expect(second).toEqual(first);
    expect(session).toMatchObject({ labels: { pr: "1=2" }, silent_after: 300, transport: "api" });
    expect(await payloadsOf(name)).toEqual([EXACT]);
  });

  test("reads what PowerShell and editors write", async () => {
    const name = newName();
    const text = '{\r\n  "a": "café 調査 😀"\r\n}\r\n';
    const utf16 = (text) => Buffer.from(text, "utf16le");
    const inputs = [
      `\ufeff${text}`,
      utf16(text),
      utf16(`\ufeff${text}`),
      utf16(`\ufeff${text}`).swap16(),
    ];
    await Promise.all(inputs.map((input) => cli(["emit", ANY, "--name", name], { input })));
    expect(await payloadsOf(name)).toEqual(inputs.map(() => '{"a":"café 調査 😀"}'));
  });

  test("a refusal exits with 8, and prints each fault with its path", async () => {
    const payload = JSON.stringify({ stage: 1, [ODD]: 2 });
    const { code, stdout, stderr } = await cli(["emit", STAGE, payload, "--name", newName()]);
    expect([code, stdout]).toEqual([8, ""]);
    expect(stderr).toMatch(/^SCHEMA_VALIDATION_FAILED: .*\n( {2}\/.*\n){2}$/);
    expect(stderr).toContain("  /stage: must be string");
    expect(stderr).not.toMatch(CONTROLS);
  });

  test.each([
    ["an unknown schema", ["nothing", "1"], {}, 8, "SCHEMA_NOT_FOUND"],
    ["too much", [ANY], { input: `"${"x".repeat(2 ** 20)}"` }, 8, "LIMIT_EXCEEDED"],
    ["far too much", [ANY], { input: " ".repeat(5 * 2 ** 20) }, 8, "over the limit"],
    ["no payload", [ANY], {}, 1, "There is no payload"],
    ["lost quotes", [ANY, "{stage:a}"], {}, 1, "from character 2"],
    ["a legacy code page", [ANY], { input: Buffer.from('"é"', "latin1") }, 1, "not valid UTF-8"],
    ["a bad label", [ANY, "1", "--label", "pr"], {}, 1, "key=value"],
    ["too little patience", [ANY, "1", "--silent-after", "4"], {}, 1, "from 5"],
    ["a wrong key", [ANY, "1"], { env: { ECHO_KEY: "x".repeat(30) } }, 3, "refused the key"],
  ])("%s is named", async (_, args, options, code, text) => {
    expect(await cli(["emit", ...args, "--name", newName()], options)).toMatchObject({
      code,
      stderr: expect.stringContaining(text),
    });
  });

  test("lost answers log it once", async () => {
    let requests = 0;
    const { env } = await standIn(async (request, response) => {
      const { authorization, "content-type": type } = request.headers;
      const answer = await fetch(context.server.url + request.url, {
        method: "POST",
        headers: { authorization, "content-type": type },
        body: Buffer.concat(await request.toArray()),
      });
      // More often than the client tries by itself.
      if (++requests <= 4) return response.destroy();
      response.writeHead(answer.status, { "content-type": type }).end(await answer.text());
    });
    const name = newName();
    expect((await cli(["emit", ANY, "1", "--name", name], { env })).code).toBe(0);
    expect([requests, await payloadsOf(name)]).toEqual([5, ["1"]]);
  });
});

describe("wait", () => {
  test.each([
    ["success", 0, "succeeded"],
    ["failed", 5, "failed"],
    ["partial", 6, "succeeded only in part"],
  ])("%s exits with %i", async (status, code, words) => {
    const name = newName();
    await send(name, RESULT, result(status, `a\n${ODD}`));
    const stdout = `The job '${name}' ${words}: a \\u001b[2J\\u009b\\u202e\n`;
    expect(await cli(["wait", name])).toEqual({ code, stdout, stderr: "" });
  });

  test("waits for a job to begin, prints its stages, and outlasts a crash of the server", async () => {
    const name = newName();
    // An operator waits for another user's job.
    const waiting = begin(["wait", name, "--json"], { ECHO_KEY: context.server.keys.olga });
    await says(waiting, "to begin");
    await send(name, STAGE, { stage: "build", stage_status: "start" });
    await says(waiting, "start    build");
    await context.server.restart({ signal: "SIGKILL" });
    await send(name, STAGE, { stage: "build", stage_status: "success" });
    await send(name, RESULT, result("failed"));
    const { code, stdout, stderr } = await waiting.ended;
    expect(code).toBe(5);
    expect(JSON.parse(stdout)).toMatchObject({ name, user: "alice", state: "failed" });
    expect(stderr.match(/\w+ +build/g)).toEqual(["start    build", "success  build"]);
  });

  test("an end, a silence and the timeout are each no outcome", async () => {
    const [ended, silent, slow, absent] = Array.from({ length: 4 }, newName);
    const { session } = await send(ended, STAGE, { stage: "a" });
    await send(slow, STAGE, { stage: "b" });
    await send(silent, STAGE, { stage: "c" }, { silent_after: 5 });
    const commands = [
      [ended],
      [silent],
      [slow, "--timeout", "3s"],
      [absent, "--timeout", "1s"],
    ].map((args) => begin(["wait", ...args]));
    await says(commands[0], " a\n");
    await as("alice").endSession(session);
    const results = await Promise.all(commands.map(({ ended }) => ended));
    expect(results.map(({ code, stdout }) => `${code} ${stdout}`)).toEqual([
      `7 The job '${ended}' ended with no outcome. Its last headline was: a\n`,
      `7 The job '${silent}' went silent with no outcome. Its last headline was: c\n`,
      `7 The job '${slow}' had no outcome when the time ran out. Its last headline was: b\n`,
      `7 No job '${absent}' was found before the time ran out.\n`,
    ]);
    await expect(sessionOf(absent)).rejects.toMatchObject({ code: "NOT_FOUND" });
  });
});

describe("run", () => {
  const shell = (name, script, ...flags) => [
    "run",
    "--name",
    name,
    ...flags,
    "--",
    "sh",
    "-c",
    script,
  ];
  const report = (status, summary) =>
    `"${process.execPath}" "${BIN}" emit ${RESULT} '${JSON.stringify(result(status, summary))}' 2>&-`;

  test("passes input and output through, and takes no outcome from an earlier run", async () => {
    const name = `a&b ${newName()}`;
    const script = `cat; echo "$ECHO_MCP_URL"; ${report("success")}`;
    const address = `${context.server.url}/mcp?session_name=${encodeURIComponent(name)}`;
    expect(await cli(shell(name, script, "--label", "pr=12"), { input: "in\n" })).toEqual({
      code: 0,
      stdout: `in\n${address}\n`,
      stderr: `The job '${name}' succeeded: Done\n`,
    });
    expect((await cli(shell(name, "true"))).code).toBe(7);
    expect(await sessionOf(name)).toMatchObject({ state: "ended", labels: { pr: "12" } });
  });

  test.each([
    ["reports a failure", report("failed"), [], 5, "failed: Done"],
    ["fails after a success", `${report("success")}; exit 9`, [], 9, "exited with 9"],
    ["crashes", "kill -KILL $$", [], 137, "stopped by SIGKILL"],
    ["hangs", "exec sleep 600", ["--timeout", "1s"], 7, "ran out of time"],
  ])("ends the session of a command that %s", async (_, script, flags, code, text) => {
    const name = newName();
    expect(await cli(shell(name, script, ...flags))).toMatchObject({
      code,
      stderr: expect.stringContaining(text),
    });
    expect((await sessionOf(name)).ended_at).not.toBeNull();
  });

  test("ends the session of a command that is missing", async () => {
    const name = newName();
    expect((await cli(["run", "--name", name, "--", "./no-such-program"])).code).toBe(127);
    expect((await sessionOf(name)).state).toBe("ended");
  });

  test.each([
    ["SIGINT", 130],
    ["SIGTERM", 143],
  ])("passes %s on, and then ends the session", async (signal, code) => {
    const name = newName();
    const running = begin(shell(name, "echo ready >&2; exec sleep 600"));
    await says(running, "ready");
    running.child.kill(signal);
    expect((await running.ended).code).toBe(code);
    expect((await sessionOf(name)).state).toBe("ended");
  });

  test("leaves a later run of the name open, and does not take its outcome", async () => {
    const name = newName();
    const earlier = begin(shell(name, "echo ready >&2; cat"));
    await says(earlier, "ready");
    await as("alice").openSession(name, { reopen: true });
    await send(name, RESULT, result("success"));
    earlier.child.stdin.end();
    expect(await earlier.ended).toMatchObject({
      code: 7,
      stderr: expect.stringContaining("Another run"),
    });
    expect((await sessionOf(name)).ended_at).toBeNull();
  });

  test("prints its link first, and adds the outcome to GitHub's summary as text", async () => {
    const name = newName();
    const env = { GITHUB_STEP_SUMMARY: join(context.server.folder, name) };
    const script = `echo begun >&2; ${report("failed", "```\n<img src=x> [a](b)")}`;
    const { stderr } = await cli(shell(name, script, "--share"), { env });
    const [link, second] = stderr.split("\n");
    expect([link, second]).toEqual([expect.stringMatching(/\/watch\/\w+#./), "begun"]);
    expect(readFileSync(env.GITHUB_STEP_SUMMARY, "utf8")).toBe(
      `\n\`\`\`text\nThe job '${name}' failed: \`\`\` <img src=x> [a](b)\n${link}\n\`\`\`\n`,
    );
  });

  test("with an older server it runs nothing, and wait passes nothing", async () => {
    const { env } = await standIn((_, response) =>
      response.setHeader("Content-Type", "application/json").end('{"id":"a","user":"b"}'),
    );
    const refusal = { code: 1, stdout: "", stderr: expect.stringContaining("too old") };
    expect(await cli(shell("a", "echo ran"), { env })).toEqual(refusal);
    expect(await cli(["wait", "a"], { env })).toEqual(refusal);
  });
});

test("end ends the job's own session, which then refuses a message", async () => {
  const env = { ECHO_SESSION_NAME: newName() };
  await send(env.ECHO_SESSION_NAME, ANY, 1);
  expect(JSON.parse((await cli(["end", "--json"], { env })).stdout).state).toBe("ended");
  const results = await Promise.all([
    cli(["emit", ANY, "2"], { env }),
    cli(["end"]),
    cli(["end", "none"]),
  ]);
  expect(results.map(({ code }) => code)).toEqual([8, 1, 4]);
});

test("share prints a link whose token reads the log, until it is stopped", async () => {
  const name = newName();
  const { session } = await send(name, ANY, 1);
  const read = (link) => as("alice", { token: new URL(link).hash.slice(1) }).getSession(session);
  const [plain, hour, lasting] = await Promise.all(
    [[], ["--for", "1h", "--json"], ["--lasting", "--json"]].map(
      async (flags) => (await cli(["share", name, ...flags])).stdout,
    ),
  );
  expect((await read(plain)).name).toBe(name);
  expect((Date.parse(JSON.parse(hour).expires_at) - Date.now()) / 3_600_000).toBeCloseTo(1, 1);
  expect(JSON.parse(lasting).expires_at).toBeNull();
  expect((await cli(["share", name, "--stop"])).code).toBe(0);
  await expect(read(JSON.parse(lasting).url)).rejects.toMatchObject({ status: 401 });
});

test("a name that one user has over RPC and over HTTP is not blamed on the user", async () => {
  const name = newName();
  const { id } = namedAddress("alice", name, "rpc");
  await send(name, ANY, 1);
  const overHttp = await sessionOf(name);
  const line = JSON.stringify({
    seq: 1,
    time: overHttp.last_message_at,
    user: "alice",
    schema_id: ANY,
    payload: 1,
  });
  await as("olga").importMessages({ ...overHttp, id, transport: "rpc" }, [line]);
  await listed(as("olga"), id, overHttp.id);
  const { code, stderr } = await run(context.server, ["logs", name, "--user", "alice"]);
  expect([code, stderr.includes("--user")]).toEqual([1, false]);
  for (const part of ["RPC", `${id}  alice  rpc`, `${overHttp.id}  alice  api`]) {
    expect(stderr).toContain(part);
  }
});

test("sessions shows how each job stands, and the commands filter by label", async () => {
  const batch = newName();
  const labels = { batch, odd: ODD };
  const sent = [
    await send(`${batch}-1`, RESULT, result("failed", `Two ${ODD}`), { labels }),
    await send(`${batch}-2`, STAGE, { stage: "test" }, { labels: { batch } }),
    await send(`${batch}-3`, RESULT, result("failed")),
  ];
  for (const n of [1, 3]) await send(`${batch}-${n}`, STAGE, {}).catch(() => {});
  await listed(as("alice"), ...sent.map(({ session }) => session));
  const [table, ...json] = await Promise.all(
    [
      ["sessions", "--state", "failed,silent"],
      ["sessions", "--json"],
      ["search", "--json", "--schema", RESULT],
      ["faults", "--json"],
      ["export", "--json", "--dir", batch],
    ].map((args) => cli([...args, "--label", `batch=${batch}`])),
  );
  expect(table.stdout.split("\n").map((line) => line.split(/ {2,}/))).toEqual([
    ["ID", "USER", "STATE", "NAME", "RAN", "QUIET", "MESSAGES", "REFUSED", "LABELS", "HEADLINE"],
    [
      ...[sent[0].session, "alice", "failed", `${batch}-1`],
      ...Array(2).fill(expect.stringMatching(/^\d+s$/)),
      ...["1", "1", `batch=${batch} odd=\\u001b[2J\\u009b\\u202e`, "Two \\u001b[2J\\u009b\\u202e"],
    ],
    [""],
  ]);
  expect(table.stderr).toBe("1 running, 1 failed\n");
  expect(json.map(({ stdout }) => JSON.parse(stdout))).toMatchObject([
    { sessions: [{}, {}], states: { running: 1, failed: 1, success: 0 } },
    { session: sent[0].session },
    { faults: [{ count: 1 }] },
    { sessions: 2 },
  ]);
});
