// Real hosts, each with a scripted model. A start takes seconds, so several tests share one run.
import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { findMessage } from "../../src/client/index.ts";
import { keys } from "../support/keys.js";
import { ROOT, startServer, tempFolder } from "../support/server.js";
import { getJson, logOf, postJson } from "../support/wire.js";
import { blocksUnder, runHost } from "./support/recipes.js";
import { assertIsolated } from "./support/sandbox.js";

assertIsolated();
vi.setConfig({ testTimeout: 150_000, hookTimeout: 300_000 });

const STAGE = "zenlix-agent-stage-v1";
const TYPED = "echo_zenlix_agent_stage_v1";
const LARGE = { stage: "report", extra: { text: "Some words. ".repeat(20_000) } };

// The port of the recipes, which is free in a network of our own.
const alice = { url: "http://localhost:3000", key: keys.alice };

let server;
let schemas;
beforeAll(async () => {
  schemas = tempFolder();
  cpSync(join(ROOT, "schemas"), schemas, { recursive: true });
  cpSync(new URL("support/payment-v1.json", import.meta.url), join(schemas, "payment-v1.json"));
  server = await startServer({ port: 3000, schemas });
});
afterAll(async () => {
  await server?.stop();
  rmSync(schemas, { recursive: true });
});

const echo = (payload, more) => ({ tool: "echo", args: { schema_id: STAGE, payload, ...more } });
const PAYMENT = echo({ amount: 5 }, { schema_id: "payment-v1" });

async function sessionNamed(name) {
  const session = await postJson(alice, "/api/sessions", { name });
  const { rejections } = await getJson(alice, `/api/sessions/${session.id}/rejections`);
  const payloads = (await logOf(alice, session.id)).map(({ payload }) => payload);
  return { ...session, payloads, refused: rejections.map(({ error }) => error.code).reverse() };
}

describe.each([
  ["Claude Code", { transport: "stateless-http", keepsMeta: true }],
  ["Claude Agent SDK", { transport: "stateless-http", keepsMeta: true }],
  ["Codex", { transport: "streamable-http", keepsMeta: true }],
  ["OpenCode", { transport: "streamable-http" }],
  ["Gemini CLI", { transport: "streamable-http", checksTyped: true }],
  ["Mastra", { transport: "stateless-http", checksTyped: true }],
])("%s", (host, { transport, keepsMeta, checksTyped }) => {
  const QUOTED = JSON.stringify({ ok: true, schema_id: STAGE, payload: { stage: "quoted" } });
  let first;
  let second;

  beforeAll(async () => {
    async function run(job, options) {
      return { ...(await runHost(host, { job, ...options })), session: await sessionNamed(job) };
    }
    [first, second] = await Promise.all([
      run(`${host} #1`, {
        calls: [
          echo({ stage: "build" }, { stage_status: "failed" }),
          echo({ stage: "build", stage_status: "failed" }),
          echo(LARGE),
          PAYMENT,
        ],
      }),
      run(`${host} #2`, {
        edit: (text) => text.replace("result=receipt", "tools=typed"),
        calls: [{ tool: TYPED, args: { payload: { stage: 1 } } }, echo({ stage: "test" })],
        lastWord: QUOTED,
      }),
    ]);
  });

  test("shows its model how to start", () => {
    expect(JSON.stringify(first.requests[0])).toContain("then echo with that id and a payload.");
  });

  test("shows its model a refusal, which is then mended", () => {
    expect(first.replies[0]).toContain("move it into payload");
    expect(first.replies[1]).toContain('"ok":true');
    expect(first.session.payloads[0]).toEqual({ stage: "build", stage_status: "failed" });
  });

  test("shows its model a short receipt for a large message", () => {
    const receipt = { ok: true, schema_id: STAGE, session: first.session.id, seq: 2 };
    expect(first.replies[2]).toContain(JSON.stringify(receipt));
    expect(first.replies[2].length).toBeLessThan(250);
    expect(first.session.payloads[1]).toEqual(LARGE);
  });

  test("approves nothing on a person's behalf", () => {
    expect(first.replies[3]).toContain("NOT_CONFIRMED");
    expect(first.session.refused).toEqual(["INVALID_REQUEST", "NOT_CONFIRMED"]);
  });

  test("keeps two runs in two logs", () => {
    expect(first.session).toMatchObject({ transport, message_count: 2 });
    expect(second.session.payloads).toEqual([{ stage: "test" }]);
  });

  test(`${checksTyped ? "checks" : "lets the server check"} a typed tool's arguments`, () => {
    expect(second.replies[0]).toMatch(/stage(: invalid|.*must be string)/);
    expect(second.session.refused).toEqual(checksTyped ? [] : ["SCHEMA_VALIDATION_FAILED"]);
  });

  test("prints a message that findMessage finds, once", () => {
    const place = keepsMeta && { session: second.session.id, seq: 1 };
    expect(second.events.map((line) => findMessage(JSON.parse(line))).filter(Boolean)).toEqual([
      expect.objectContaining({ schema_id: STAGE, payload: { stage: "test" }, ...place }),
    ]);
  });
});

test("Codex approves nothing even when it is told to bypass approvals", async () => {
  const edit = (text) => text.replace("exec ", "exec --dangerously-bypass-approvals-and-sandbox ");
  const { replies } = await runHost("Codex", { job: "bypass", calls: [PAYMENT], edit });
  expect(replies[0]).toContain("NOT_CONFIRMED");
  expect((await sessionNamed("bypass")).payloads).toEqual([]);
});

test("Claude Code loads echo up front, and its model can name a session", async () => {
  const [{ text: add }] = blocksUnder("Claude Code");
  const blocks = [
    { text: `${add.trim()} --header "Authorization: Bearer $ECHO_KEY"\n` },
    { text: 'claude -p "$TASK" --allowedTools mcp__echo' },
  ];
  const calls = [echo({ stage: "a" }, { session_name: "chosen" })];
  const { requests } = await runHost("Claude Code", { calls, blocks });
  const loaded = requests[0].tools.filter(({ defer_loading }) => !defer_loading);
  expect(loaded.map(({ name }) => name).filter((name) => name.startsWith("mcp__"))).toEqual([
    "mcp__echo__echo",
  ]);
  expect((await sessionNamed("chosen")).payloads).toEqual([{ stage: "a" }]);
});

test.each([
  ["Claude Code", "--allowedTools mcp__echo", ""],
  ["Claude Agent SDK", 'allowedTools: ["mcp__echo"]', "allowedTools: []"],
  ["Gemini CLI", '"trust": true', '"trust": false'],
])("%s logs nothing without %s, and exits with 0", async (host, setting, without) => {
  const job = `${host} unallowed`;
  const edit = (text) => text.replace(setting, without);
  const { replies } = await runHost(host, { job, calls: [echo({ stage: "a" })], edit });
  expect([replies.length, (await sessionNamed(job)).payloads]).toEqual([1, []]);
});

test.each(["Claude Code", "Codex", "OpenCode", "Gemini CLI"])(
  "the recipe for %s stops if the job has no name",
  (host) => expect(runHost(host, { calls: [] })).rejects.toThrow(/JOB: parameter/),
);
