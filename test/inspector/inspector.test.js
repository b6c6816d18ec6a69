import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFailed, onTestFinished, test } from "vitest";
import { freePort } from "../../src/cli/serve/port.ts";
import { assertIsolated } from "../hosts/support/sandbox.js";
import { launchBrowser } from "../support/browser.js";
import { run } from "../support/run.js";
import { startServer } from "../support/server.js";
import { modernClient } from "../support/wire.js";

const INSPECTOR = join(import.meta.dirname, "node_modules/.bin/mcp-inspector");
const STAGE = "zenlix-agent-stage-v1";

let server;
let header;

beforeAll(async () => {
  assertIsolated();
  server = await startServer();
  header = ["--header", `Authorization: Bearer ${server.keys.alice}`];
});
afterAll(() => server?.stop());

/** It keeps what it is given in memory, and not in the machine's keychain. */
const settings = () => ({ HOME: server.folder, MCP_INSPECTOR_SECRET_STORE: "memory" });

test.each([
  ["/mcp", "http"],
  ["/sse", "sse"],
])("its CLI echoes over %s", async (path, transport) => {
  const inspect = (...args) =>
    run(
      INSPECTOR,
      [
        "--cli",
        `${server.url}${path}?view=live`,
        "--transport",
        transport,
        ...header,
        "--method",
        ...args,
      ],
      {
        env: settings(),
      },
    );
  expect(await inspect("tools/list", "--strict")).toMatchObject({ code: 0 });
  const args = [`schema_id=${STAGE}`, 'payload={"stage":"inspected"}'];
  const { stdout } = await inspect("tools/call", "--tool-name", "echo", "--tool-arg", ...args);
  expect(JSON.parse(stdout).structuredContent.payload).toEqual({ stage: "inspected" });
});

/** Starts the web app for one server, and gives its address. */
async function startWebApp(serverUrl) {
  const ports = { CLIENT_PORT: await freePort(0), MCP_SANDBOX_PORT: await freePort(0) };
  const args = ["--web", "--server-url", serverUrl, "--transport", "http", ...header];
  const child = spawn(process.execPath, [INSPECTOR, ...args], {
    cwd: server.folder,
    env: { ...settings(), ...ports, MCP_AUTO_OPEN_ENABLED: "false" },
    stdio: ["ignore", "pipe", "pipe"],
  });
  let output = "";
  for (const stream of [child.stdout, child.stderr]) {
    stream.on("data", (text) => {
      output += text;
    });
  }
  const closed = once(child, "close");
  onTestFailed(() => console.error(output));
  onTestFinished(() => {
    child.kill();
    return closed;
  });
  const address = () => new RegExp(`http://\\S+:${ports.CLIENT_PORT}\\S*`).exec(output)?.[0];
  await expect.poll(address, { timeout: 40_000 }).toBeDefined();
  return address();
}

test("its web app shows the view, which follows the session", { timeout: 180_000 }, async () => {
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1400, height: 900 } });
  page.setDefaultTimeout(60_000);
  await page.goto(await startWebApp(`${server.url}/mcp?view=live&session_name=inspected-task`));
  await page.getByRole("switch").first().click({ force: true });
  await page.getByText("Apps", { exact: true }).click();
  await page.getByText("Show the task's progress").first().click();
  const view = page.frameLocator("iframe").frameLocator("iframe");
  await view.getByRole("heading", { name: "inspected-task" }).waitFor();

  const alice = { url: server.url, key: server.keys.alice };
  const agent = await modernClient(alice, { name: "inspected-task" });
  await agent.echo(STAGE, { stage: "look_closely", stage_status: "success" });
  await agent.echo("task-result-v1", { status: "success", summary: "It renders." });
  await view.getByText("look_closely").waitFor();
  await view.getByText("It renders.").waitFor();
  expect(await view.getByRole("status").innerText()).toBe("Success");
});
