import { execFile } from "node:child_process";
import { mkdirSync, symlinkSync } from "node:fs";
import { promisify } from "node:util";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { expect, onTestFinished, test } from "vitest";
import { createClient } from "../../src/client/index.ts";
import { oauthTokens, register } from "../support/oauth.js";
import { ROOT } from "../support/server.js";
import { request, upTo } from "../support/wire.js";
import {
  clipboardOf,
  expectText,
  MARKUP,
  PHONE,
  STAGE,
  soon,
  useConsole,
  widthOf,
} from "./console-page.js";

const world = useConsole();

const operator = () => createClient({ url: world.server.url, token: world.server.keys.olga });
const statusWith = async (key) => (await request({ url: world.server.url, key }, "/api/me")).status;
const rowsOf = (page, name) => page.getByRole("region", { name, exact: true }).locator("tbody tr");
const press = (within, name) => within.getByRole("button", { name }).click();

async function copied(page, what) {
  await press(page, `Copy the ${what}`);
  return clipboardOf(page);
}

async function addKey(page, name, role = "agent", expires = "never") {
  await press(page, "Add a key…");
  await page.getByLabel("Name", { exact: true }).fill(name);
  await page.getByLabel("Role").selectOption(role);
  await page.getByLabel("Expires").selectOption({ label: expires });
  await press(page, "Add key");
}

test("a new server lists its fixed keys, which have no button, and no client", async () => {
  const page = await world.open("/console");
  await page.getByRole("link", { name: "Access" }).click();
  await page.getByText("No client is signed in").waitFor();
  await soon(() => rowsOf(page, "Keys").count()).toBe(4);
  expect(await page.getByRole("button", { name: "Revoke" }).count()).toBe(0);
  await expectText(page, MARKUP);
});

test("an agent has no link to the page, and is told why it is empty", async () => {
  const page = await world.open("/console/access", { key: world.server.keys.alice });
  await page.getByText("Only operators manage access").waitFor();
  expect(await page.getByRole("link", { name: "Access" }).count()).toBe(0);
});

test("a key is added, shown once, and revoked after a question", async () => {
  const page = await world.open("/console/access");
  await addKey(page, "re:port", "reader", "in 90 days");
  await soon(() => page.getByRole("alert").textContent()).toContain("with no ':'");
  await page.getByLabel("Name", { exact: true }).fill(" report ");
  await press(page, "Add key");
  const secret = await copied(page, "secret");
  expect(await page.getByLabel("Set it up in").locator("option").allTextContents()).toEqual([
    "Command line",
    "curl",
  ]);
  await page.getByLabel("Set it up in").selectOption("curl");
  const env = { PATH: process.env.PATH };
  const { stdout } = await promisify(execFile)("sh", ["-c", await copied(page, "setup")], { env });
  expect(JSON.parse(stdout)).toMatchObject({ sessions: [] });
  await press(page, "Done");

  const row = rowsOf(page, "Keys").filter({ hasText: "report" });
  await soon(() => row.textContent()).toMatch(/reader.*by olga.*in 90 days/);
  const kept = await page.evaluate(() =>
    JSON.stringify([localStorage, sessionStorage, history.state]),
  );
  expect((await page.content()) + kept + page.url()).not.toContain(secret);
  await press(row, "Revoke");
  await page.keyboard.press("Escape");
  expect(await statusWith(secret)).toBe(200);
  await press(row, "Revoke");
  await press(page.getByRole("dialog"), "Revoke");
  await row.waitFor({ state: "detached" });
  expect(await statusWith(secret)).toBe(401);
});

test("a name's old logs are mentioned, and Claude Desktop's setup emits through mcp-remote", async () => {
  await (await world.job("old")).echo(STAGE, { stage: "a" });
  await soon(() => operator().getUser("alice")).toMatchObject({ sessions: 1 });
  const page = await world.open("/console/access");
  await addKey(page, "alice");
  await page.getByText("This key inherits the 1 session that alice has").waitFor();
  await page.getByLabel("Set it up in").selectOption("Claude Desktop");
  const { args, env } = JSON.parse(await copied(page, "setup")).mcpServers.echo;
  const client = new Client({ name: "desktop", version: "1" });
  onTestFinished(() => client.close());
  await client.connect(
    new StdioClientTransport({
      command: process.execPath,
      args: [`${ROOT}/node_modules/.bin/${args[0]}`, ...args.slice(1)],
      env: { ...env, MCP_REMOTE_CONFIG_DIR: world.server.folder },
      stderr: "ignore",
    }),
  );
  const call = { name: "echo", arguments: { schema_id: STAGE, payload: { stage: "b" } } };
  expect((await client.callTool(call)).structuredContent).toMatchObject({ ok: true, seq: 1 });
});

test("the setups for the command line and for curl send a message", async () => {
  const page = await world.open("/console/access");
  await addKey(page, "script");
  // As in a project that has the package installed.
  const project = world.server.folder;
  mkdirSync(`${project}/node_modules/.bin`, { recursive: true });
  symlinkSync(`${ROOT}/bin/echo-mcp.js`, `${project}/node_modules/.bin/echo-mcp`);
  for (const host of ["Command line", "curl"]) {
    await page.getByLabel("Set it up in").selectOption(host);
    const options = {
      cwd: project,
      env: { PATH: process.env.PATH, HOME: project, npm_config_offline: "true" },
    };
    await promisify(execFile)("sh", ["-c", await copied(page, "setup")], options);
  }
  await soon(
    async () => (await operator().listSessions({ user: "script" })).sessions,
  ).toMatchObject([{ message_count: 2 }]);
});

test("a client is found and signed out, and a failure to do so is shown", async () => {
  const { url, keys } = world.server;
  const client_id = await register(url, { client_name: MARKUP });
  const [tokens, other] = [
    await oauthTokens(url, keys.alice, { client_id }),
    await oauthTokens(url, keys.bob),
  ];
  const page = await world.open("/console/access");
  const rows = rowsOf(page, "Signed-in clients");
  await soon(() => rows.count()).toBe(2);
  await page.getByLabel("Find a name or a client").fill("ALICE");
  await soon(() => rows.count()).toBe(1);
  await expectText(page, MARKUP, rows);
  await press(rows, "Revoke");
  await page.route("/api/grants/*", (route) => route.abort(), { times: 1 });
  const dialog = page.getByRole("dialog");
  await press(dialog, "Revoke");
  await soon(() => dialog.getByRole("alert").textContent()).toContain("Cannot reach");
  await press(dialog, "Revoke");
  await page.getByText("No client matches").waitFor();
  expect([await statusWith(tokens.access_token), await statusWith(other.access_token)]).toEqual([
    401, 200,
  ]);
});

test("one person's two clients are told apart, and clients come in pages", async () => {
  const { url, keys } = world.server;
  for (const _ of [1, 2]) await oauthTokens(url, keys.olga);
  const page = await world.open("/console");
  await page.route(/\/api\/grants\?/, (route) =>
    route.continue({ url: route.request().url().replace("limit=200", "limit=1") }),
  );
  await page.goto("/console/access?q=olga");
  await page.getByText("Only the latest 1 clients").waitFor();
  await press(page, "Load more");
  const names = () => rowsOf(page, "Signed-in clients").locator("td:first-child").allTextContents();
  await soon(async () => new Set(await names()).size).toBe(2);
});

test("an operator who revokes their own key is warned, and signed out", async () => {
  const { secret } = await operator().createKey({ name: "otto", role: "operator" });
  const page = await world.open("/console/access?q=otto", { key: secret });
  await press(rowsOf(page, "Keys"), "Revoke");
  await page.getByText("you will be signed out").waitFor();
  await press(page.getByRole("dialog"), "Revoke");
  await page.getByRole("heading", { name: "Sign in to the console" }).waitFor();
});

test("many keys with long names fit a phone, and so does a new secret", async () => {
  for (const n of upTo(50))
    await operator().createKey({ name: `${n}`.repeat(100), role: "operator" });
  const page = await world.open("/console/access", PHONE);
  await soon(() => rowsOf(page, "Keys").count()).toBe(50);
  await press(page, /Show all \d+ keys/);
  await soon(() => rowsOf(page, "Keys").count()).toBe((await operator().listKeys()).length);
  expect(await widthOf(page)).toBe(PHONE.viewport.width);
  const overflow = (box) => box.scrollWidth - box.clientWidth;
  expect(await page.getByRole("navigation").evaluate(overflow)).toBe(0);
  await addKey(page, "x".repeat(256));
  await page.getByText("It will not be shown again").waitFor();
  expect(await page.getByRole("dialog").evaluate(overflow)).toBe(0);
});
