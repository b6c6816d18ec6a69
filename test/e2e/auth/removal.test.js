import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { keys } from "../../support/keys.js";
import {
  bearer,
  consoleToken,
  consoleVisitor,
  oauthTokens,
  refresh,
  revoke,
} from "../../support/oauth.js";
import { startServer } from "../../support/server.js";
import { emit, openStream, rightsOf } from "./probes.js";

const secret = (label) => `${label}-secret-0123456789abcdef0123`;
const entry = (name, role, label) => `${name}:${role}:${secret(label)}`;
const STEADY = [`alice:agent:${keys.alice}`, `bob:agent:${keys.bob}`];

let server, url, bobsSession;

/** Saves the keys in the server's `.dev.vars`, as an operator would, and waits for the reload. */
async function setKeys(...entries) {
  const from = server.output().length;
  writeFileSync(join(server.folder, ".dev.vars"), `ECHO_KEYS=${[...STEADY, ...entries]}\n`);
  await vi.waitUntil(() => server.output().includes("Reloaded", from), 30_000);
}

beforeAll(async () => {
  server = await startServer({ env: { ECHO_KEYS: undefined } });
  ({ url } = server);
  await setKeys(
    entry("removed", "operator", "removed"),
    entry("rotated", "operator", "old"),
    entry("rotated", "operator", "new"),
    entry("demoted", "operator", "demoted"),
    entry("promoted", "agent", "promoted"),
    entry("named", "agent", "renamed"),
  );
  bobsSession = await emit(url, bearer(keys.bob));
});
afterAll(() => server?.stop());

/** Everything that a key can be turned into. */
async function credentialsOf(key) {
  const tokens = await oauthTokens(url, key, { scope: "logs:admin" });
  const visitor = await consoleVisitor(url, key);
  return {
    tokens,
    visitor,
    key: bearer(key),
    token: bearer(tokens.access_token),
    cookie: { Cookie: visitor.cookie },
    inspector: bearer((await consoleToken(url, visitor)).access_token),
  };
}

const rights = ({ key, token, cookie, inspector }) =>
  Promise.all([key, token, cookie, inspector].map((each) => rightsOf(url, each, bobsSession)));

const tail = ({ id }, headers) => openStream(`${url}/api/sessions/${id}/tail`, headers);

test("revoking a token or signing out ends its open streams, and no others", async () => {
  const [leaving, staying] = [await credentialsOf(keys.alice), await credentialsOf(keys.alice)];
  async function streamsOf({ token, cookie }) {
    const session = await emit(url, token);
    return Promise.all([
      tail(session, token),
      tail(session, cookie),
      openStream(`${url}/sse`, token),
    ]);
  }
  // Opened first, so they have been checked by the time the others are.
  const kept = await streamsOf(staying);
  const ending = await streamsOf(leaving);
  expect(ending.map(({ open }) => open)).toEqual([true, true, true]);
  await revoke(url, leaving.tokens.client_id, leaving.tokens.refresh_token);
  await leaving.visitor.open(`${url}/console/sign-out`, {
    method: "POST",
    headers: { Origin: url },
  });
  await Promise.all(ending.map(({ ended }) => ended));
  expect(kept.map(({ open }) => open)).toEqual([true, true, true]);
  for (const stream of kept) stream.close();
});

test("a link outlives its maker's sign-in to the console", async () => {
  const visitor = await consoleVisitor(url, keys.bob);
  const post = (path, body) =>
    visitor.open(url + path, { method: "POST", headers: { Origin: url }, body });
  const base = `/api/sessions/${bobsSession.id}`;
  const { token } = JSON.parse((await post(`${base}/read-tokens`, '{"lasting":true}')).text);
  await post("/console/sign-out");
  expect((await fetch(url + base, { headers: bearer(token) })).status).toBe(200);
});

test("a change of ECHO_KEYS reaches the tokens, cookies and streams made from each key", async () => {
  const labels = ["removed", "old", "new", "demoted", "promoted", "renamed"];
  const [removed, old, current, demoted, promoted, renamed] = await Promise.all(
    labels.map((label) => credentialsOf(secret(label))),
  );
  const OPERATOR = ["operator", "operator", "operator", "agent"];
  const NOBODY = ["nobody", "nobody", "nobody", "nobody"];
  for (const each of [removed, old, current, demoted]) expect(await rights(each)).toEqual(OPERATOR);
  const linked = `${url}/api/sessions/${bobsSession.id}`;
  const init = {
    method: "POST",
    headers: { ...removed.cookie, Origin: url },
    body: '{"lasting":true}',
  };
  const link = await (await fetch(`${linked}/read-tokens`, init)).json();
  const oldSession = await emit(url, old.key);
  const streams = await Promise.all(
    [removed.key, old.token, demoted.cookie].map((headers) => tail(bobsSession, headers)),
  );

  await setKeys(
    entry("rotated", "operator", "new"),
    entry("demoted", "agent", "demoted"),
    entry("promoted", "operator", "promoted"),
    entry("another name", "agent", "renamed"),
  );

  await Promise.all(streams.map(({ ended }) => ended));
  expect(await rights(removed)).toEqual(NOBODY);
  expect((await fetch(`${linked}?token=${link.token}`)).status).toBe(401);
  expect(await rights(old)).toEqual(NOBODY);
  expect(await rights(current)).toEqual(OPERATOR);
  expect(await rights(demoted)).toEqual(["agent", "agent", "agent", "agent"]);
  expect(await rights(renamed)).toEqual(["agent", "nobody", "nobody", "nobody"]);
  // No operator approved logs:admin for this token, so it does not grow with its key.
  expect(await rights(promoted)).toEqual(["operator", "agent", "operator", "agent"]);

  expect((await refresh(url, removed.tokens)).error).toBe("invalid_grant");
  expect((await refresh(url, old.tokens)).error).toBe("invalid_grant");
  const renewed = bearer((await refresh(url, demoted.tokens)).access_token);
  expect(await rightsOf(url, renewed, bobsSession)).toBe("agent");
  // The sessions belong to the name, so the new secret has them even with agent rights.
  const ownSession = await fetch(`${url}/api/sessions/${oldSession.id}`, {
    headers: current.inspector,
  });
  expect((await ownSession.json()).user).toBe("rotated");
});
