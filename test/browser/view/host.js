// A host with MCP Apps: a real MCP client in Node, and a page that shows the view for it.
import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { Client, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { StdioClientTransport } from "@modelcontextprotocol/client/stdio";
import {
  getToolUiResourceUri,
  isToolVisibilityModelOnly,
  RESOURCE_MIME_TYPE,
} from "@modelcontextprotocol/ext-apps/app-bridge";
import { build } from "esbuild";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { launchBrowser } from "../../support/browser.js";
import { ROOT, startServer, tempFolder } from "../../support/server.js";
import { MODERN, postJson } from "../../support/wire.js";

const INFO = { name: "test-host", version: "1" };
const CAPABILITIES = {
  extensions: { "io.modelcontextprotocol/ui": { mimeTypes: [RESOURCE_MIME_TYPE] } },
};
const BACKGROUNDS = { light: "#fff", dark: "#262624" };

/** What Claude Desktop is reported to give a view of the result that opens it. */
export const stripped = ({ content, isError }) => ({ content, isError });

/** One server and one browser for a test file. The server has the shipped schemas and three more. */
export function useHost() {
  const schemas = tempFolder();
  const world = { server: undefined, connect, connectThroughMcpRemote, newTask, showView };
  let browser;
  let hostScript;
  beforeAll(async () => {
    for (const from of [join(ROOT, "schemas"), join(import.meta.dirname, "schemas")]) {
      cpSync(from, schemas, { recursive: true });
    }
    const entryPoints = [join(import.meta.dirname, "host-page.js")];
    [browser, world.server, hostScript] = await Promise.all([
      launchBrowser(),
      startServer({ schemas, env: { RATE_LIMIT: "0" } }),
      build({ entryPoints, bundle: true, write: false }).then((built) => built.outputFiles[0].text),
    ]);
    for (const [name, key] of Object.entries(world.server.keys)) {
      world[name] = { url: world.server.url, key };
    }
  });
  afterAll(async () => {
    await Promise.all([browser?.close(), world.server?.stop()]);
    rmSync(schemas, { recursive: true });
  });

  async function clientOn(transport, mode) {
    const client = new Client(INFO, { capabilities: CAPABILITIES, versionNegotiation: { mode } });
    onTestFinished(() => client.close());
    await client.connect(transport);
    return client;
  }

  function connect({ who = world.alice, query = "naming=model", isModern = false } = {}) {
    const requestInit = { headers: { Authorization: `Bearer ${who.key}` } };
    const url = new URL(`${who.url}/mcp?view=live&${query}`);
    const transport = new StreamableHTTPClientTransport(url, { requestInit });
    return clientOn(transport, isModern ? { pin: MODERN } : "legacy");
  }

  /** With the address from the config that the server printed. */
  function connectThroughMcpRemote(flags) {
    const [, url] = /"mcp-remote",\s+"(.*)"/.exec(world.server.output());
    const proxy = join(ROOT, "node_modules/mcp-remote/dist/proxy.js");
    const transport = new StdioClientTransport({
      command: process.execPath,
      args: [proxy, url, "--header", `Authorization: Bearer ${world.alice.key}`, ...flags],
      env: { MCP_REMOTE_CONFIG_DIR: join(world.server.folder, "mcp-remote") },
      stderr: "ignore",
    });
    return clientOn(transport, "legacy");
  }

  /** Does as a model would: calls `show_session`, and can then echo under the same name. */
  async function newTask({ client: given, name = crypto.randomUUID() } = {}) {
    const client = given ?? (await connect());
    const args = name === null ? {} : { session_name: name };
    const result = await client.callTool({ name: "show_session", arguments: args });
    const session = result.structuredContent.session;
    async function echo(schema_id, payload) {
      const sent = { name: "echo", arguments: { schema_id, payload, ...args } };
      expect((await client.callTool(sent)).structuredContent.error).toBeUndefined();
    }
    return {
      client,
      args,
      result,
      session,
      echo,
      stage: (stage, stage_status, more) =>
        echo("zenlix-agent-stage-v1", { stage, stage_status, ...more }),
      end: () => postJson(world.alice, `/api/sessions/${session}/end`),
    };
  }

  /** The frame for a task. Its test fails on an uncaught error, a request or a breach of the CSP. */
  async function showView({ client, args, result }, options = {}) {
    const { width = 720, theme = "light", movesClock, context: hostContext } = options;
    const { capabilities = { serverTools: {}, openLinks: {} } } = options;
    const { tools } = await client.listTools();
    const uri = getToolUiResourceUri(tools.find(({ name }) => name === "show_session"));
    const [{ text: html, mimeType }] = (await client.readResource({ uri })).contents;
    expect(mimeType).toBe(RESOURCE_MIME_TYPE);

    const viewport = { width, height: 900 };
    const context = await browser.newContext({
      viewport,
      locale: "en-US",
      deviceScaleFactor: options.scale,
    });
    const faults = [];
    onTestFinished(async () => {
      await context.close();
      expect(faults).toEqual([]);
    });
    if (movesClock) await context.clock.install();
    const page = await context.newPage();
    page.setDefaultTimeout(20_000);
    page.on("pageerror", (error) => faults.push(error.stack));
    page.on("request", (request) => faults.push(`Asked for ${request.url()}`));
    page.on("console", (line) => /Content Security/.test(line.text()) && faults.push(line.text()));

    const view = { page, html, calls: [], links: [], fails: options.fails };
    await page.exposeFunction("openLink", (url) => {
      view.links.push(url);
      return { isError: options.refusesLinks };
    });
    await page.exposeFunction("callTool", async (params) => {
      const tool = tools.find(({ name }) => name === params.name);
      if (!tool || isToolVisibilityModelOnly(tool)) faults.push(`Called ${params.name}`);
      view.calls.push(params);
      if (view.fails?.(params)) throw new Error("The server is unreachable.");
      return client.callTool(params);
    });
    await page.setContent(`<!doctype html>
      <style>
        :root { color-scheme: ${theme}; background: ${BACKGROUNDS[theme]} }
        body { margin: 0 }
        iframe { display: block; width: 100%; height: 150px; border: 0 }
      </style>`);
    await page.addScriptTag({ content: hostScript });
    const opening = { html, args, result, capabilities, hostContext: { theme, ...hostContext } };
    await page.evaluate((given) => window.openView(given), opening);
    view.frame = page.frames()[1];
    return view;
  }
  return world;
}

export const statusOf = ({ frame }) => frame.getByRole("status").innerText();

/** Each stage as its name and its state. */
export const stagesOf = ({ frame }) =>
  frame
    .locator(".stage")
    .evaluateAll((rows) =>
      rows.map((row) =>
        ["h2", ".state"].map((part) => row.querySelector(part).textContent).join(": "),
      ),
    );

export const seqsOf = ({ frame }) =>
  frame.locator(".message").evaluateAll((rows) => rows.map((row) => Number(row.dataset.seq)));

export const press = ({ frame }, name) => frame.getByRole("button", { name }).click();
