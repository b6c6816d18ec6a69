import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { PATIENT, range, run, seqsOf, start } from "../e2e/cli/run.js";
import { connectAgent } from "../support/agent.js";
import { startServer } from "../support/server.js";

const STAGE = "zenlix-agent-stage-v1";
const EXACT = '{"2":9007199254740993,"1":1e400,"__proto__":{"a":1}}';
const CONTROLS = /[^\P{Cc}\n]|\u202e/u;

let server;
let long;
let odd;
const cli = (...args) => run(server, args);

beforeAll(async () => {
  server = await startServer({ env: { RATE_LIMIT: "0" } });
  long = await connectAgent(server.url, server.keys.alice);
  await long.count(1, 2500);
  odd = await connectAgent(server.url, server.keys.bob, "\x1b[2J\u009b調査\u202e");
  await odd.echo(EXACT);
  await odd.echo({ stage: 'say "\x1b]0;title\x07\u009b\u202e"' }, STAGE);
  await odd.echo({ stage: 7, "\x1b[31m": true }, STAGE);
  await vi.waitFor(async () => {
    const headers = { Authorization: `Bearer ${server.keys.olga}` };
    const { sessions } = await (await fetch(`${server.url}/api/sessions`, { headers })).json();
    expect(sessions).toMatchObject([{ rejection_count: 1 }, { message_count: 2500 }]);
  }, PATIENT);
});
afterAll(() => server?.stop());

describe("sessions", () => {
  test("prints a table, latest activity first", async () => {
    const [head, first, second] = (await cli("sessions")).stdout.split("\n");
    expect(head).toMatch(/^ID +USER +STATE +NAME /);
    expect(first).toMatch(new RegExp(`^${odd.id} +bob +running .* +2 +1 `));
    expect(second).toMatch(new RegExp(`^${long.id} +alice +running +\\(test-agent\\) .* 2500 +0 `));
  });

  test.each([
    [["--user", "alice"], ["alice"]],
    [["--limit", "1"], ["bob"]],
    [
      ["--since", "1h"],
      ["bob", "alice"],
    ],
    [["--until", "2020-01-01"], []],
    [["--transport", "sse"], []],
    [["--refused"], ["bob"]],
    [["--name", "nothing"], []],
  ])("%j", async (flags, users) => {
    const { sessions } = JSON.parse((await cli("sessions", "--json", ...flags)).stdout);
    expect(sessions.map(({ user }) => user)).toEqual(users);
  });
});

describe("logs", () => {
  test.each([
    [[], range(1, 2500)],
    [["--after", "2497"], range(2498, 2500)],
    [["--last", "1200"], range(1301, 2500)],
    [["--last", "0"], []],
    [
      ["--last", "50", "--after", "2498"],
      [2499, 2500],
    ],
    [
      ["--search", "777"],
      [777, 1777],
    ],
    [
      ["--search", "77}", "--last", "2"],
      [2377, 2477],
    ],
    [["--search", '"N":777}'], []],
    [["--search", '"N":777}', "--ignore-case"], [777]],
    [["--schema", STAGE], []],
  ])("%j", async (flags, seqs) => {
    const { code, stdout } = await cli("logs", long.id, "--json", ...flags);
    expect({ code, seqs: seqsOf(stdout) }).toEqual({ code: 0, seqs });
  });

  test("takes 'latest' or a console link for an id", async () => {
    const expected = await cli("logs", odd.id);
    expect(expected.stderr).toContain("1 refusal: see --rejections");
    expect(await cli("logs", "latest")).toEqual(expected);
    expect(await cli("logs", `${server.url}/console/sessions/${odd.id}/messages/1`)).toEqual(
      expected,
    );
  });

  test("says why an echo was refused", async () => {
    const { stdout } = await cli("logs", odd.id, "--rejections");
    expect(stdout).toContain(`SCHEMA_VALIDATION_FAILED  ${STAGE}`);
    expect(stdout).toContain("/stage: must be string");
  });
});

describe("export", () => {
  test("writes every message to a pipe, and progress beside it", async () => {
    const { stdout, stderr } = await cli("export", long.id, "--progress");
    expect(seqsOf(stdout)).toEqual(range(1, 2500));
    expect(stderr).toContain("100%  2,500 of 2,500 messages");
  });

  test("starts a CSV with a byte-order mark when asked", async () => {
    const { stdout } = await cli("export", odd.id, "--format", "csv", "--bom");
    expect(stdout).toMatch(/^\ufeffseq,time,/);
  });

  test("takes CSV from the file's name, and leaves only that file", async () => {
    const { stdout } = await cli("export", odd.id, "--out", "log.csv", "--json");
    const text = readFileSync(join(server.folder, "log.csv"), "utf8");
    expect(text).toMatch(/^seq,time,user,schema_id,confirmed,payload\r?\n1,/);
    expect(JSON.parse(stdout)).toMatchObject({ messages: 2, bytes: Buffer.byteLength(text) });
    expect(readdirSync(server.folder).filter((name) => name.startsWith("log"))).toEqual([
      "log.csv",
    ]);
  });
});

test.each(["logs", "logs --json", "export"])("%s keeps digits and key order", async (command) =>
  expect((await cli(...command.split(" "), odd.id)).stdout).toContain(EXACT),
);

test("control characters never reach the terminal, and JSON keeps their value", async () => {
  const tables = [["sessions"], ["logs", odd.id], ["logs", odd.id, "--rejections"]];
  for (const command of tables.flatMap((args) => [args, [...args, "--json"]])) {
    const { stdout } = await cli(...command);
    expect(stdout).toContain("\\u001b");
    expect(stdout).not.toMatch(CONTROLS);
  }
  const { stdout } = await cli("logs", odd.id, "--json", "--last", "1");
  expect(JSON.parse(stdout).payload.stage).toBe('say "\x1b]0;title\x07\u009b\u202e"');
});

test.each(["logs", "logs --follow", "export"])(
  "%s ends quietly when its pipe closes",
  async (args) => {
    const command = start(server, [...args.split(" "), long.id]);
    command.child.stdout.destroy();
    expect(await command.ended).toMatchObject({ code: 0, stderr: "" });
  },
);

describe("a mistake gets one clear line and its exit code", () => {
  test.each([
    ["an unknown session", ["logs", "nothing"], {}, 4, "echo-mcp sessions"],
    ["a path for an id", ["logs", ".."], {}, 4, "not a session id"],
    ["a wrong key", ["sessions"], { ECHO_KEY: "x".repeat(32) }, 3, "refused the key"],
    ["no key", ["sessions"], { ECHO_KEY: undefined }, 3, "Set ECHO_KEY"],
    ["a key with a line break", ["sessions"], { ECHO_KEY: "a\nb" }, 3, "no access key has"],
    ["a bad address", ["sessions"], { ECHO_URL: "no address" }, 1, "not a server's address"],
    ["a bad time", ["sessions", "--since", "yesterday"], {}, 1, "Give an age"],
    ["a bad count", ["sessions", "--limit", "1.5"], {}, 1, "whole number"],
    ["a missing folder", ["export", "latest", "-o", "no/log"], {}, 1, "Cannot write no/log"],
    ["nothing to export", ["export"], {}, 1, "either one session, or --dir"],
    ["a session and a folder", ["export", "latest", "--dir", "x"], {}, 1, "either one session"],
    ["a filter for one log", ["export", "latest", "--since", "1h"], {}, 1, "exported whole"],
    ["a file for a folder", ["export", "--dir", "/dev/null/x"], {}, 1, "Cannot write /dev/null/x"],
    ["an empty user", ["export", "--dir", "x", "--user", ""], {}, 1, "cannot be empty"],
    ["nobody to erase", ["erase", "--yes"], {}, 1, "--user"],
    ["too long a search", ["search", "x".repeat(1001)], {}, 1, "000"],
    ["a mark in JSON", ["export", "latest", "--bom"], {}, 1, "--bom is for CSV"],
    ["two formats", ["export", "latest", "--json", "--format", "csv"], {}, 1, "Add --out"],
  ])("%s", async (_, args, env, code, words) => {
    const result = await run(server, args, { env });
    expect(result).toEqual({ code, stdout: "", stderr: expect.stringContaining(words) });
    expect(result.stderr).not.toMatch(/^\s+at /m);
  });

  test("another user's session is an unknown one", async () => {
    const env = { ECHO_KEY: server.keys.alice };
    expect(await run(server, ["export", odd.id], { env })).toMatchObject({ code: 4, stdout: "" });
  });
});
