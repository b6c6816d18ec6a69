// docs/guides/ci.md: its workflow's step with the real Claude Code, and its other commands.
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { parse } from "yaml";
import { blocksIn } from "../support/guides.js";
import { ECHO_KEYS, keys } from "../support/keys.js";
import { BIN, startServer, tempFolder } from "../support/server.js";
import { postJson } from "../support/wire.js";
import { HOSTS } from "./support/hosts.js";
import { CRASH, HANG, startModel } from "./support/model.js";
import { assertIsolated, newSandbox } from "./support/sandbox.js";

assertIsolated();
vi.setConfig({ testTimeout: 150_000, hookTimeout: 300_000 });

const blocks = (language) => blocksIn("docs/guides/ci.md", language);
const { env, steps } = parse(blocks("yaml")[0]).jobs.review;
const [ANA, READER] = ["a", "r"].map((letter) => letter.repeat(32));

let server;
beforeAll(async () => {
  const more = `ana:agent:${ANA},gate:reader:${READER}`;
  server = await startServer({ env: { ECHO_KEYS: `${ECHO_KEYS},${more}` } });
});
afterAll(() => server?.stop());

function sandboxWith(programs) {
  const sandbox = newSandbox({ ...programs, "echo-mcp": BIN });
  onTestFinished(sandbox.remove);
  return sandbox;
}

const echo = (schema_id, payload) => ({ tool: "echo", args: { schema_id, payload } });
const STAGE = echo("zenlix-agent-stage-v1", { stage: "review", stage_status: "start" });
const result = (status) => echo("task-result-v1", { status, summary: "Reviewed", error: "None" });

// One pull request for all, so that none may pass by the success before it.
test.each([
  ["succeeds", [STAGE, result("success")], 0, "success", "succeeded: Reviewed"],
  ["reports nothing", [], 7, "ended", "ended with no outcome"],
  ["fails", [STAGE, result("failed")], 5, "failed", "failed: Reviewed"],
  ["crashes", [STAGE, CRASH], 1, "ended", "The command exited with 1"],
  ["hangs", [STAGE, HANG], 7, "ended", "ran out of time"],
])("the workflow's step, for an agent that %s", async (_, calls, code, state, words) => {
  const { programs, prepare } = HOSTS["Claude Code"];
  const sandbox = sandboxWith(programs);
  const model = await startModel(calls, "Done.");
  const folder = tempFolder();
  onTestFinished(() => {
    model.stop();
    rmSync(folder, { recursive: true });
  });
  sandbox.append("echo-mcp.json", blocks("json")[0]);
  const given = {
    ECHO_URL: server.url,
    ECHO_KEY: keys.alice,
    ANTHROPIC_API_KEY: "made-up",
    PR: 12,
  };
  expect(Object.keys(env)).toEqual(Object.keys(given));
  const step = steps.at(-1).run;
  const GITHUB_STEP_SUMMARY = join(folder, "summary.md");
  const ended = await sandbox.shell(calls.includes(HANG) ? step.replace("20m", "15s") : step, {
    ...prepare(sandbox, model.url),
    ...given,
    GITHUB_STEP_SUMMARY,
  });
  expect(ended.code, ended.stdout + ended.stderr).toBe(code);
  expect(readFileSync(GITHUB_STEP_SUMMARY, "utf8")).toContain(words);
  const alice = { url: server.url, key: keys.alice };
  expect(await postJson(alice, "/api/sessions", { name: "pr-12" })).toMatchObject({
    state,
    labels: { pr: "12" },
    ended_at: expect.any(String),
  });
});

test("its scripts report and wait, and only the person can approve", async () => {
  const sandbox = sandboxWith({});
  const [report, wait, ask, approve] = blocks("sh");
  const variables = { ECHO_URL: server.url, ECHO_KEY: keys.alice, READER_KEY: READER, JOB: "j" };
  const codeOf = async (script, more) =>
    (await sandbox.shell(script, { ...variables, ...more })).code;
  expect(await Promise.all([codeOf(wait), codeOf(report)])).toEqual([0, 0]);

  sandbox.append("report.py", blocks("python")[0]);
  expect(await codeOf("echo-mcp run --name python -- python3 report.py")).toBe(0);

  expect([await codeOf(approve), await codeOf(ask.replace("5h", "4s"))]).toEqual([0, 7]);
  expect(await Promise.all([codeOf(ask), codeOf(approve, { ECHO_KEY: ANA })])).toEqual([0, 0]);
});

test("the Python guide's `emit` sends, and raises for a refusal", async () => {
  const sandbox = sandboxWith({});
  const program = blocksIn("docs/guides/python.md", "python").at(-1);
  sandbox.append("good.py", program);
  sandbox.append("bad.py", program.replace('"success"', '"fine"'));
  const variables = { ECHO_URL: server.url, ECHO_KEY: keys.alice };
  expect((await sandbox.shell("python3 good.py; echo-mcp wait job-42", variables)).code).toBe(0);
  expect(await sandbox.shell("python3 bad.py", variables)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("/status"),
  });
});
