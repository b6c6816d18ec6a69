import { expect, test } from "vitest";
import { createClient } from "../../src/client/index.ts";
import { job, listed, useServer } from "../e2e/client/support.js";
import { blocksIn } from "../support/guides.js";
import { oauthTokens } from "../support/oauth.js";
import { run } from "../support/run.js";
import { BIN } from "../support/server.js";

const context = useServer();

// This checkout stands in for the installed package, and the reader says yes when asked.
const NPX = `npx() { [ "$1" = echo-mcp ] && "$NODE" "$BIN" "\${@:2}" <<< y; }`;

test("the commands of docs/guides/team.md do what it says", { timeout: 120_000 }, async () => {
  const { url, keys, folder } = context.server;
  const [setup, ...blocks] = blocksIn("docs/guides/team.md", "sh");

  /** Runs the guide's next block, with the values that a reader would fill in. */
  async function next(values) {
    const all = { "https://echo.example.com": url, OPERATOR_SECRET: keys.olga, ...values };
    let script = setup + blocks.shift();
    for (const [blank, value] of Object.entries(all)) script = script.replaceAll(blank, value);
    const env = { NODE: process.execPath, BIN };
    const result = await run("bash", ["-ec", `${NPX}\n${script}`], { cwd: folder, env });
    expect(result, script).toMatchObject({ code: 0 });
    return result.stdout.trim();
  }
  const client = (token) => createClient({ url, token });
  const get = (path, token) =>
    fetch(`${url}/api/${path}`, { headers: { Authorization: `Bearer ${token}` } });
  const rolesOf = (...tokens) =>
    Promise.all(tokens.map(async (token) => (await (await get("me", token)).json()).role ?? null));
  const operator = context.as("olga");
  const keyIdOf = async (name) => (await operator.listKeys()).find((key) => key.name === name).id;

  // Add a colleague and a job, and rotate the job's key.
  const ana = await next();
  const report = await next();
  expect(await rolesOf(ana, report)).toEqual(["agent", "reader"]);
  const OLD_KEY_ID = await keyIdOf("nightly-report");
  const [newReport, ...list] = (await next()).split("\n");
  expect(list.join("\n")).toContain(OLD_KEY_ID);
  await next({ OLD_KEY_ID });
  expect(await rolesOf(report, newReport)).toEqual([null, "reader"]);

  // Sign out one app.
  const laptop = await oauthTokens(url, ana);
  const [{ id: GRANT_ID }] = await operator.listGrants({ user: "ana" });
  expect(await next()).toContain(GRANT_ID);
  await next({ GRANT_ID });
  expect(await rolesOf(laptop.access_token, ana)).toEqual([null, "agent"]);

  // A key leaks.
  const [anas, bobs] = [await job(client(ana), "a"), await job(context.as("bob"), "b")];
  await listed(operator, anas.id, bobs.id);
  const LEAKED_KEY_ID = await keyIdOf("ana");
  expect(await next()).toContain(LEAKED_KEY_ID);
  await next({ LEAKED_KEY_ID });
  const newAna = await next();
  expect(await rolesOf(ana, newAna)).toEqual([null, "agent"]);
  expect(await next()).toContain(anas.id);

  // Back up, lose both logs, and restore.
  const statuses = () =>
    Promise.all(
      [anas, bobs].map(async ({ id }) => (await get(`sessions/${id}`, keys.olga)).status),
    );
  await next();
  for (const { id } of [anas, bobs]) await operator.eraseSession(id);
  expect(await statuses()).toEqual([404, 404]);
  await next();
  expect(await statuses()).toEqual([200, 200]);
  await listed(operator, anas.id, bobs.id);

  // Someone leaves. Bob stands in for a user of single sign-on.
  await next();
  const app = await oauthTokens(url, keys.bob);
  await next({ "ana@example.com": "bob" });
  expect(await rolesOf(newAna, app.access_token)).toEqual([null, null]);
  await next();
  expect(await statuses()).toEqual([404, 200]);
  await operator.eraseSession(bobs.id);
  await next();
  expect(await statuses()).toEqual([404, 200]);

  expect(blocks).toEqual([]);
});
