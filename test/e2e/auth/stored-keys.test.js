import { expect, onTestFinished, test } from "vitest";
import { createClient } from "../../../src/client/index.ts";
import { ECHO_KEYS, keys } from "../../support/keys.js";
import {
  authorization,
  bearer,
  consoleToken,
  consoleVisitor,
  oauthTokens,
  refresh,
  register,
} from "../../support/oauth.js";
import { run } from "../cli/run.js";
import { server, serving, url } from "./grants.js";
import { emit, statusOf } from "./probes.js";

serving();

const operator = () => createClient({ url, token: keys.olga });
const cli = (...args) => run(server, ["keys", ...args]);
const logged = (event) =>
  server
    .output()
    .split("\n")
    .filter((line) => line.includes(`"event":"${event}"`))
    .map((line) => JSON.parse(line));

test("all that came from a key outlives a restart, and stops with the key", async () => {
  const key = await operator().createKey({ name: "ana", role: "agent" });
  const sibling = await operator().createKey({ name: "ana", role: "agent" });
  const { id } = await emit(url, bearer(key.secret));
  const tokens = await oauthTokens(url, key.secret);
  const visitor = await consoleVisitor(url, key.secret);
  const readToken = (token) => createClient({ url, token }).createReadToken(id);
  const credentials = [
    bearer(key.secret),
    bearer(tokens.access_token),
    { Cookie: visitor.cookie },
    bearer((await consoleToken(url, visitor)).access_token),
    bearer((await readToken(key.secret)).token),
    bearer((await readToken(tokens.access_token)).token),
  ];
  const statusWith = (headers) => statusOf(`${url}/api/sessions/${id}`, headers);
  await server.configure({ ECHO_KEYS, RETENTION_DAYS: "31" });
  expect(await Promise.all(credentials.map(statusWith))).toEqual(credentials.map(() => 200));
  const renewed = await refresh(url, tokens);
  expect(renewed.status).toBe(200);

  await operator().revokeKey(key.id);
  expect(await Promise.all(credentials.map(statusWith))).toEqual(credentials.map(() => 401));
  expect((await refresh(url, { ...tokens, ...renewed })).error).toBe("invalid_grant");
  expect(await statusWith(bearer(sibling.secret))).toBe(200);

  const what = { key: key.id, name: "ana", role: "agent", by: "olga" };
  await expect.poll(() => logged("key_revoked")).toContainEqual(expect.objectContaining(what));
  expect(logged("key_created")).toContainEqual(expect.objectContaining(what));
  expect(server.output() + (await server.storedText())).not.toContain(key.secret.slice(8, 40));
});

test("an invalid date does not make a key that never expires", async () => {
  const terms = { name: "ana", role: "agent", expires_at: new Date("never") };
  await expect(operator().createKey(terms)).rejects.toMatchObject({ code: "INVALID_REQUEST" });
});

test("the command line adds, lists and revokes keys", async () => {
  const added = await cli("add", "report", "--role", "reader", "--expires", "90d");
  expect(added).toMatchObject({ code: 0, stdout: expect.stringMatching(/^echomcp_\w+\n$/) });
  expect(added.stderr).not.toContain("inherits");
  const reader = createClient({ url, token: added.stdout.trim() });
  expect(await reader.getMe()).toEqual({ user: "report", role: "reader" });
  const { expires_at } = (await operator().listKeys()).at(-1);
  expect((Date.parse(expires_at) - Date.now()) / 86_400_000).toBeCloseTo(90, 1);

  const { stdout } = await cli("list");
  expect(stdout).toMatch(/fixed-3 +olga +operator +- +\(ECHO_KEYS\) +never/);
  expect(stdout).toMatch(/report +reader +\S+Z +olga +\S+Z\n/);
  expect((await cli("revoke", "report")).code).toBe(0);
  await expect(reader.getMe()).rejects.toMatchObject({ code: "UNAUTHORIZED" });
  expect((await cli("revoke", "report")).code).toBe(4);
});

test("the command line warns of inherited logs, of several keys, and of one that still works", async () => {
  await emit(url, bearer(keys.bob));
  await expect.poll(() => operator().getUser("bob")).toMatchObject({ sessions: 1 });
  const added = await cli("add", "bob", "--json");
  expect(added.stderr).toContain("inherits the 1 session that 'bob' has");
  const { id, secret } = JSON.parse(added.stdout);
  expect(await cli("revoke", "bob")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(id),
  });
  expect(await statusOf(`${url}/api/me`, bearer(secret))).toBe(200);
  expect(await cli("revoke", "bob", "--all", "--json")).toEqual({
    code: 1,
    stdout: `{"revoked":["${id}"]}\n`,
    stderr: expect.stringContaining("is in the setting ECHO_KEYS, and still works"),
  });
  expect(await statusOf(`${url}/api/me`, bearer(secret))).toBe(401);
});

test("with OIDC and no ECHO_KEYS, the pages ask for a key while there is one", async () => {
  const admin = await operator().createKey({ name: "admin", role: "operator" });
  onTestFinished(() => server.configure({ ECHO_KEYS }));
  await server.configure({
    OIDC_ISSUER: "https://id.example.com",
    OIDC_CLIENT_ID: "echo",
    OIDC_CLIENT_SECRET: "secret",
    OPERATORS: "ops@example.com",
  });
  const pages = [`${url}/console/sign-in`, authorization(url, await register(url)).url];
  const askForKey = () =>
    Promise.all(pages.map(async (at) => (await (await fetch(at)).text()).includes('name="key"')));
  expect(await askForKey()).toEqual([true, true]);
  expect((await oauthTokens(url, admin.secret)).status).toBe(200);
  const echo = createClient({ url, token: admin.secret });
  for (const { id } of await echo.listKeys()) await echo.revokeKey(id);
  expect(await askForKey()).toEqual([false, false]);
});
