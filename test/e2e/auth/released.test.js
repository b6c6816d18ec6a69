import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { createClient } from "../../../src/client/index.ts";
import { startMockedServer } from "../../support/mocked-server.js";
import { bearer, oauthTokens, postToken, refresh, revoke } from "../../support/oauth.js";
import { ROOT } from "../../support/server.js";
import { statusOf, userOf } from "./probes.js";

// What version 0.1.0 issued and left in KV. It is never rewritten.
const released = JSON.parse(readFileSync(join(ROOT, "test/fixtures/auth/kv-0.1.0.json"), "utf8"));
const { settings, issued } = released;

let server, url;

/** The same record, as if it had been stored just now. */
function redated(value) {
  const age = Math.floor(Date.now() / 1000) - released.time;
  return value.replace(
    /("(?:expiresAt|registrationExpiresAt)":)(\d+)/g,
    (_all, name, time) => name + (Number(time) + age),
  );
}

beforeAll(async () => {
  server = await startMockedServer();
  ({ url } = server);
  await server.configure(settings);
  const kv = await server.kv();
  for (const { name, value, metadata } of released.kv)
    await kv.put(name, redated(value), { metadata });
});
afterAll(() => server?.stop());

const me = async (headers) => (await fetch(`${url}/api/me`, { headers })).json();

async function renewed(tokens) {
  const resource = `${settings.PUBLIC_URL}/mcp`;
  const answer = await refresh(url, tokens, { resource, client_secret: tokens.client_secret });
  expect(answer).toMatchObject({ status: 200, scope: tokens.scope });
  return { ...tokens, ...answer };
}

// First, while none of them has been renewed.
test("its grants are listed, and one that an @domain let in is named after its renewal", async () => {
  const operator = createClient({ url, token: server.keys.olga });
  const userOfGrant = async ({ access_token }, query) => {
    const grants = await operator.listGrants(query);
    return grants.find(({ id }) => id === access_token.split(":", 2).join(""))?.user;
  };
  expect(await userOfGrant(issued.agent)).toBe("alice");
  expect(await userOfGrant(issued.google)).toBe(null);
  expect(await userOfGrant(issued.google, { user: "dev@example.com" })).toBe("dev@example.com");
  issued.google = { ...(await renewed(issued.google)), access_token: issued.google.access_token };
  expect(await userOfGrant(issued.google)).toBe("dev@example.com");
});

test.each([
  ["agent", "alice", "agent"],
  ["admin", "olga", "operator"],
  ["withSecret", "bob", "agent"],
  // It was let in by an @domain rule, and its identity says nothing of `hd`.
  ["google", "dev@example.com", "agent"],
])("the %s token works on every route, and its grant renews", async (name, user, role) => {
  for (const { access_token } of [issued[name], await renewed(await renewed(issued[name]))]) {
    expect(await me(bearer(access_token))).toMatchObject({ user, role });
    expect(await userOf(url, bearer(access_token))).toBe(user);
    expect(await statusOf(`${url}/sse`, bearer(access_token))).toBe(200);
  }
});

test("both tokens of a grant that was refreshed go on, and are revoked together", async () => {
  const both = [await renewed(issued.previous), await renewed(issued.latest)];
  await revoke(url, issued.latest.client_id, issued.latest.refresh_token);
  for (const tokens of [issued.latest, ...both]) {
    expect(await statusOf(`${url}/api/me`, bearer(tokens.access_token))).toBe(401);
    expect((await refresh(url, tokens)).error).toBe("invalid_grant");
  }
});

test("a code is exchanged, and a registered client signs in again", async () => {
  const { client_id } = issued.agent;
  const key = server.keys.alice;
  for (const tokens of [
    await postToken(url, issued.exchange),
    await oauthTokens(url, key, { client_id }),
  ]) {
    expect((await me(bearer(tokens.access_token))).user).toBe("alice");
  }
});

test("cookies and the inspector's token work", async () => {
  expect(await me({ Cookie: issued.cookie })).toMatchObject({ user: "olga", role: "operator" });
  expect((await me({ Cookie: issued.googleCookie })).user).toBe("dev@example.com");
  expect(await me(bearer(issued.inspector))).toMatchObject({ user: "olga", role: "agent" });
});
