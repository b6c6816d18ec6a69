// The places that draw a log. The chat is a real MCP client in Node, and a page with the view.
import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { Client, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { StdioClientTransport } from "@modelcontextprotocol/client/stdio";
import {
  getToolUiResourceUri,
  isToolVisibilityModelOnly,
  RESOURCE_MIME_TYPE,
} from "@modelcontextprotocol/ext-apps/app-bridge";
import axe from "axe-core";
import { build } from "esbuild";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { createClient } from "../../../src/client/index.ts";
import { launchBrowser } from "../../support/browser.js";
import { ROOT, startServer, tempFolder } from "../../support/server.js";
import { MODERN, post, postJson, upTo } from "../../support/wire.js";

const INFO = { name: "test-host", version: "1" };
const CAPABILITIES = {
  extensions: { "io.modelcontextprotocol/ui": { mimeTypes: [RESOURCE_MIME_TYPE] } },
};
const BACKGROUNDS = { light: "#fff", dark: "#262624" };

/** What Claude Desktop is reported to give a view of the result that opens it. */
export const stripped = ({ content, isError }) => ({ content, isError });

/** One server and one browser for a test file. The server has the shipped schemas and a few more. */
export function useHost() {
  const schemas = tempFolder();
  const world = {
    server: undefined,
    connect,
    connectThroughMcpRemote,
    newTask,
    showView,
    showLink,
    show,
  };
  let browser;
  let hostScript;
  let signedIn;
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
    world.api = createClient({ url: world.server.url, token: world.alice.key });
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
      /** Sends JSON text as it stands, and gives its `seq`. */
      send: async (schemaId, json) =>
        (await world.api.sendText(schemaId, json, { session_name: name })).seq,
      reopen: (terms) => world.api.openSession(name, { reopen: true, ...terms }),
      end: () => postJson(world.alice, `/api/sessions/${session}/end`),
    };
  }

  /** Its test fails on an uncaught error, a breach of the CSP or a request that is not allowed. */
  async function newPage({ width = 720, scale, movesClock, ...options }, isAllowed) {
    const context = await browser.newContext({
      viewport: { width, height: 900 },
      locale: "en-US",
      timezoneId: "UTC",
      deviceScaleFactor: scale,
      storageState: options.storageState,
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
    page.on(
      "request",
      (asked) => isAllowed(asked.url()) || faults.push(`Asked for ${asked.url()}`),
    );
    page.on("console", (line) => /Content Security/.test(line.text()) && faults.push(line.text()));
    return { page, faults };
  }

  const isOwn = (url) => url.startsWith(`${world.server.url}/`);

  /** `prepare` gets the page before it loads. */
  async function showLink({ session }, { url: given, prepare, ...options } = {}) {
    const url = given ?? (await world.api.createReadToken(session, { lasting: true })).url;
    const { page } = await newPage(options, isOwn);
    await prepare?.(page);
    await page.goto(url);
    return { page, frame: page, url };
  }

  async function showConsole({ session }, { path = "?tab=progress", ...options } = {}) {
    const { page } = await newPage({ ...options, storageState: signedIn }, isOwn);
    await page.goto(`${world.server.url}/console/sessions/${session}${path}`);
    if (!signedIn) {
      await page.getByLabel("Access key").fill(world.olga.key);
      await page.getByRole("button", { name: "Sign in" }).click();
      await page.getByRole("navigation", { name: "Console" }).waitFor();
      signedIn = await page.context().storageState();
    }
    return { page, frame: page };
  }

  function show(surface, task, options) {
    return { chat: showView, link: showLink, console: showConsole }[surface](task, options);
  }

  /** The chat's frame for a task. */
  async function showView({ client, args, result }, options = {}) {
    const { theme = "light", context: hostContext } = options;
    const { capabilities = { serverTools: {}, openLinks: {} } } = options;
    const { tools } = await client.listTools();
    const uri = getToolUiResourceUri(tools.find(({ name }) => name === "show_session"));
    const [{ text: html, mimeType }] = (await client.readResource({ uri })).contents;
    expect(mimeType).toBe(RESOURCE_MIME_TYPE);

    const { page, faults } = await newPage(options, () => false);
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
      const result = await client.callTool(params).then(options.alters);
      if (JSON.stringify(result).length > 150_000) faults.push("Claude would refuse a result.");
      return result;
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

export const statusOf = ({ frame }) =>
  frame.locator(".drawing[role=status], .drawing [role=status]").innerText();

/** Each stage as its name and its state. */
export const stagesOf = ({ frame }) =>
  frame
    .locator(".stage")
    .evaluateAll((rows) =>
      rows.map((row) =>
        [".stage-name", ".stage-state"]
          .map((part) => row.querySelector(part).textContent)
          .join(": "),
      ),
    );

export const seqsOf = ({ frame }) =>
  frame
    .locator(".messages .message")
    .evaluateAll((rows) => rows.map((row) => Number(row.dataset.seq)));

export const press = ({ frame }, name) => frame.getByRole("button", { name }).click();

export const textsOf = (within, selector) => within.locator(selector).allInnerTexts();

export const fieldsOf = (within) =>
  within
    .locator(".field:not(.block)")
    .evaluateAll((fields) =>
      fields.map(({ children: [dt, dd] }) => `${dt.textContent}: ${dd.textContent}`),
    );

/** What axe calls serious or critical, each with its first place. */
export async function seriousFaults({ frame }) {
  await frame.evaluate(axe.source);
  const { violations } = await frame.evaluate(() => window.axe.run({ iframes: false }));
  return violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .map(({ id, nodes: [node] }) => `${id}: ${node.html} ${node.failureSummary}`);
}

/** Logs `count` messages quickly, in batches, in the session of the task's own connection. */
export async function fill({ alice }, { session }, count, messageAt) {
  for (let from = 0; from < count; from += 100) {
    const batch = upTo(Math.min(100, count - from)).map((n) => {
      const [schema_id, payload] = messageAt(from + n);
      const params = { name: "echo", arguments: { schema_id, payload } };
      return { jsonrpc: "2.0", id: n, method: "tools/call", params };
    });
    const response = await post(alice, "/mcp", JSON.stringify(batch), {
      "Mcp-Session-Id": session,
    });
    expect(await response.text()).not.toContain('"isError"');
  }
}
