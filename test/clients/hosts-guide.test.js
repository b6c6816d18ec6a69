// What docs/guides/hosts.md and view.md print, with only the server's address changed.
// test/hosts runs the other recipes.
import { randomUUID } from "node:crypto";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { AIMessage } from "@langchain/core/messages";
import { fakeModel } from "@langchain/core/testing";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { assistantMessage, functionCall, ScriptedModel } from "@openai/agents/testing";
import { MockLanguageModelV4 } from "ai/test";
import { afterAll, expect, onTestFailed, onTestFinished, test, vi } from "vitest";
import { blocksUnder } from "../hosts/support/recipes.js";
import { blocksIn, runBlock } from "../support/guides.js";
import { approve, bearer, oauthTokens } from "../support/oauth.js";
import { ROOT } from "../support/server.js";
import { STAGE, serverForFile, sessionWith } from "./support/agent-suite.js";

// Inside this package, where the recipes' imports are found.
const parent = join(import.meta.dirname, ".echo");
mkdirSync(parent, { recursive: true });
const folder = mkdtempSync(join(parent, "guide-"));
afterAll(() => rmSync(folder, { recursive: true }));

const alice = serverForFile(join(ROOT, "schemas"));

function atServer(text) {
  expect(text).toContain("http://localhost:3000/");
  return text.replaceAll("http://localhost:3000", alice.url);
}

const block = (heading, index = 0) => blocksUnder(heading)[index].text;

async function connect(transport) {
  const client = new Client({ name: "host", version: "1" });
  onTestFinished(() => client.close());
  await client.connect(transport);
  return client;
}

async function signIn(url) {
  const { access_token } = await oauthTokens(alice.url, alice.key, { resource: url });
  const requestInit = { headers: bearer(access_token) };
  return connect(new StreamableHTTPClientTransport(new URL(url), { requestInit }));
}

const toolsOf = async (client) => (await client.listTools()).tools.map(({ name }) => name);

/** What `naming=model` and `result=receipt` promise. */
async function expectNamedSessionAndReceipt(client) {
  const name = randomUUID();
  const payload = { stage: randomUUID() };
  const { structuredContent } = await client.callTool({
    name: "echo",
    arguments: { schema_id: STAGE, payload, session_name: name },
  });
  expect(structuredContent.ok).toBe(true);
  expect(structuredContent).not.toHaveProperty("payload");
  expect(await sessionWith(alice, payload.stage)).toMatchObject({ name, payloads: [payload] });
}

test("Claude Desktop's command signs in, and has the view", async () => {
  const { command, args } = JSON.parse(atServer(block("Claude Desktop"))).mcpServers.echo;
  expect([command, args[0]]).toEqual(["npx", "mcp-remote"]);
  const noBrowser = pathToFileURL(join(ROOT, "test/fixtures/auth/no-browser.js")).href;
  const transport = new StdioClientTransport({
    command: process.execPath,
    args: ["--import", noBrowser, join(ROOT, "node_modules/.bin", args[0]), ...args.slice(1)],
    env: { MCP_REMOTE_CONFIG_DIR: folder },
    stderr: "pipe",
  });
  let log = "";
  transport.stderr.on("data", (text) => {
    log += text;
  });
  onTestFailed(() => console.error(log));
  async function consent() {
    const page = () => log.match(/BROWSER OPENS (\S+) NOW/)?.[1];
    await fetch(await approve(await vi.waitUntil(page, { timeout: 30_000 }), alice.key));
  }
  const [client] = await Promise.all([connect(transport), consent()]);
  expect(await toolsOf(client)).toContain("show_session");
  await expectNamedSessionAndReceipt(client);
});

test.each([
  ["Cursor", block("Cursor and VS Code", 0), "mcpServers", {}],
  ["VS Code", block("Cursor and VS Code", 1), "servers", { type: "http" }],
  ["Gemini CLI", block("Gemini CLI"), "mcpServers", { type: "http" }],
])("a client signs in at the URL in the config for %s", async (_, config, key, expected) => {
  const { url, ...rest } = JSON.parse(atServer(config))[key].echo;
  expect(rest).toEqual(expected);
  await expectNamedSessionAndReceipt(await signIn(url));
});

test("a client signs in at the URL in the command for Claude Code", async () => {
  const [, url] = atServer(block("Claude Code")).match(/"(.+)"/);
  await expectNamedSessionAndReceipt(await signIn(url));
});

const TYPED_STAGE = "echo_zenlix_agent_stage_v1";

const turn = (unified, part) => ({
  content: [part],
  finishReason: { unified },
  usage: { inputTokens: {}, outputTokens: {} },
  warnings: [],
});

// For each library, a model that calls the typed tool with `args` and then stops.
const MODELS = {
  "AI SDK": (args) =>
    new MockLanguageModelV4({
      doGenerate: [
        turn("tool-calls", {
          type: "tool-call",
          toolCallId: "call",
          toolName: TYPED_STAGE,
          input: JSON.stringify(args),
        }),
        turn("stop", { type: "text", text: "Done." }),
      ],
    }),
  LangChain: (args) =>
    fakeModel()
      .respondWithTools([{ name: `echo_${TYPED_STAGE}`, args }])
      .respond(new AIMessage("Done.")),
  "OpenAI Agents SDK": (args) =>
    new ScriptedModel([
      [functionCall(TYPED_STAGE, args, { callId: "call" })],
      [assistantMessage("Done.")],
    ]),
};

test.each(Object.keys(MODELS))("the recipe for %s logs its model's message", async (library) => {
  const payload = { stage: randomUUID() };
  vi.stubEnv("ECHO_KEY", alice.key);
  vi.stubGlobal("model", MODELS[library]({ payload }));
  vi.stubGlobal("prompt", "Work.");
  onTestFinished(() => vi.unstubAllEnvs().unstubAllGlobals());
  const file = join(folder, `${payload.stage}.ts`);
  writeFileSync(file, atServer(block("Agent libraries")) + block(library));
  await import(file);
  expect(await sessionWith(alice, payload.stage)).toMatchObject({ name: "job-42" });
});

test("the curl recipe logs its message", async () => {
  const env = { ECHO_KEY: alice.key, no_proxy: "*" };
  const { code, stdout, stderr } = await runBlock(atServer(block("curl")), { env });
  expect([code, stderr]).toEqual([0, ""]);
  expect(JSON.parse(stdout).ok).toBe(true);
  expect(await sessionWith(alice, "compile")).toMatchObject({ name: "nightly-build" });
});

test("the view's URL lists show_session", async () => {
  const client = await signIn(atServer(blocksIn("docs/guides/view.md", "text")[0].trim()));
  expect(await toolsOf(client)).toContain("show_session");
});
