import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { freePort } from "../../../src/cli/serve/port.ts";
import { ECHO_KEYS, keys } from "../../support/keys.js";
import { authorization, bearer, newAddress, refresh, register } from "../../support/oauth.js";
import { logInAtProvider, startProvider } from "../../support/oidc-provider.js";
import { startServer } from "../../support/server.js";
import { Visitor } from "../../support/visitor.js";
import { emit, rightsOf, userOf } from "./probes.js";

const LOOKALIKE_KEY = "the-secret-of-a-key-named-like-a-person";
const PEOPLE = {
  ALLOWED_USERS: "@example.com, Guest@Example.org",
  OPERATORS: "ops@example.com, outside-ops@example.org",
  READERS: "audit@example.com, outside-ops@example.org, @auditors.example",
};

let server, provider, url, client, bobsSession;

const settings = (more) => ({
  ECHO_KEYS: `${ECHO_KEYS},dev@example.com:agent:${LOOKALIKE_KEY}`,
  ...provider.env,
  ...PEOPLE,
  ...more,
});

beforeAll(async () => {
  const port = await freePort(0);
  url = `http://127.0.0.1:${port}`;
  provider = await startProvider(url);
  server = await startServer({ port, env: settings() });
  client = await register(url);
  bobsSession = await emit(url, bearer(keys.bob));
});
afterEach(() => {
  provider.broken.clear();
  provider.tamper = undefined;
});
afterAll(() => Promise.all([server?.stop(), provider?.stop()]));

const rights = (credentials) => rightsOf(url, credentials, bobsSession);

/** Runs a client's sign-in up to the provider's redirect back to the server. */
async function startForClient(account, params) {
  const visitor = new Visitor(newAddress());
  const request = authorization(url, client, params);
  const approved = await visitor.submit(await visitor.open(request.url), { decision: "approve" });
  return { visitor, request, callback: await logInAtProvider(visitor, approved, account) };
}

async function startForConsole(account, next = "/console") {
  const visitor = new Visitor(newAddress());
  const started = await visitor.open(`${url}/oidc/start?${new URLSearchParams({ next })}`);
  return { visitor, callback: await logInAtProvider(visitor, started, account) };
}

async function tokensOf(account, params) {
  const { visitor, request, callback } = await startForClient(account, params);
  return { client_id: client, ...(await request.redeem((await visitor.open(callback)).location)) };
}

async function cookieOf(account) {
  const { visitor, callback } = await startForConsole(account);
  await visitor.open(callback);
  return { Cookie: visitor.cookie };
}

/** Both kinds of sign-in fail for `account`, and the log says `logged`. */
async function expectRefusal(account, status, logged) {
  const from = server.output().length;
  const forClient = await startForClient(account);
  const { location } = await forClient.visitor.open(forClient.callback);
  expect(Object.fromEntries(location.searchParams)).toEqual({
    error: "access_denied",
    error_description: expect.any(String),
    state: "the state",
    iss: url,
  });
  const { visitor, callback } = await startForConsole(account);
  expect((await visitor.open(callback)).status).toBe(status);
  expect(await rights({ Cookie: visitor.cookie })).toBe("nobody");
  await expect.poll(() => server.output().slice(from), { timeout: 15_000 }).toContain(logged);
}

// First, while the server has not yet read the provider's metadata.
test("while the provider is down, the pages say so and keys still work", async () => {
  provider.broken.add("/.well-known/openid-configuration");
  const visitor = new Visitor();
  expect((await visitor.open(`${url}/oidc/start`)).text).toContain("cannot be reached");
  const page = await visitor.open(authorization(url, client).url);
  const again = await visitor.submit(page, { decision: "oidc" });
  expect(again.status).toBe(502);
  const answer = await visitor.submit(again, { decision: "approve", key: keys.alice });
  expect(answer.location.searchParams.has("code")).toBe(true);
});

describe("allowed users", () => {
  test.each([
    ["Dev@Example.COM", "agent"],
    ["guest@example.org", "agent"],
    ["ops@example.com", "operator"],
    ["outside-ops@example.org", "operator"],
  ])("%s is an %s, under the lower-cased address", async (account, role) => {
    const credentials = bearer((await tokensOf(account, { scope: "logs:admin" })).access_token);
    expect(await userOf(url, credentials)).toBe(account.toLowerCase());
    expect([await rights(credentials), await rights(await cookieOf(account))]).toEqual([
      role,
      role,
    ]);
  });

  test.each(["audit@example.com", "anyone@auditors.example"])("%s is a reader", async (account) => {
    const token = bearer((await tokensOf(account, { scope: "logs:admin" })).access_token);
    await expect(emit(url, token)).rejects.toThrow("initialize answered 403");
    for (const headers of [token, await cookieOf(account)]) {
      const read = (path) => fetch(url + path, { headers });
      expect(await (await read("/api/me")).json()).toEqual({ user: account, role: "reader" });
      expect((await read(`/api/sessions/${bobsSession.id}`)).status).toBe(200);
    }
  });

  test("an operator's ordinary token has agent rights", async () => {
    expect(await rights(bearer((await tokensOf("ops@example.com")).access_token))).toBe("agent");
  });

  test("the console returns to the page that was asked for", async () => {
    const { visitor, callback } = await startForConsole("dev@example.com", "/inspector?a=b%20c;d");
    expect((await visitor.open(callback)).location.href).toBe(`${url}/inspector?a=b%20c;d`);
  });

  test("a key named like an address is another user", async () => {
    const person = bearer((await tokensOf("dev@example.com")).access_token);
    const key = bearer(LOOKALIKE_KEY);
    expect(await userOf(url, key)).toBe("key:dev@example.com");
    expect(await rightsOf(url, key, await emit(url, person))).toBe("agent");
    expect(await rightsOf(url, person, await emit(url, key))).toBe("agent");
  });
});

describe("refusals", () => {
  test.each([
    ["stranger@example.org", "user_not_allowed"],
    ["dev@not-example.com", "user_not_allowed"],
    ["dev@sub.example.com", "user_not_allowed"],
    ["unverified@example.com", "address_not_verified"],
    ["dev@example.org@example.com", "address_not_verified"],
    ["alice", "address_not_verified"],
  ])("%s is refused", (account, reason) => expectRefusal(account, 403, reason));

  test("cancelling at the provider", () => expectRefusal("", 400, "answered access_denied"));

  test.each(["/token", "/me"])("an outage of the provider's %s", (path) => {
    provider.broken.add(path);
    return expectRefusal("dev@example.com", 400, "oidc_failed");
  });

  test("an ID token that was changed on the way", () => {
    provider.tamper = (tokens) => {
      const [header, payload, signature] = tokens.id_token.split(".");
      const claims = JSON.parse(Buffer.from(payload, "base64url"));
      const forged = JSON.stringify({ ...claims, email: "ops@example.com", email_verified: true });
      tokens.id_token = [header, Buffer.from(forged).toString("base64url"), signature].join(".");
    };
    return expectRefusal("dev@example.com", 400, "signature verification failed");
  });

  test.each([startForClient, startForConsole])(
    "a callback works once, and only in its own browser (%#)",
    async (start) => {
      const { visitor, callback } = await start("dev@example.com");
      const headers = { Cookie: visitor.cookie };
      const other = await start("dev@example.com");
      expect((await other.visitor.open(callback)).status).toBe(400);
      expect((await visitor.open(callback)).status).toBe(303);
      expect((await visitor.open(callback, { headers })).status).toBe(400);
    },
  );
});

describe("a change of settings reaches tokens and cookies", () => {
  async function signIn(account) {
    const tokens = await tokensOf(account, { scope: "logs:admin" });
    const cookie = await cookieOf(account);
    return { tokens, rights: () => Promise.all([bearer(tokens.access_token), cookie].map(rights)) };
  }

  test("removing a user, or the operator role", async () => {
    const [guest, ops, dev] = await Promise.all(
      ["guest@example.org", "ops@example.com", "dev@example.com"].map(signIn),
    );
    await server.restart({ env: settings({ ALLOWED_USERS: "@example.com", OPERATORS: "" }) });
    expect(await guest.rights()).toEqual(["nobody", "nobody"]);
    expect((await refresh(url, guest.tokens)).error).toBe("invalid_grant");
    expect(await ops.rights()).toEqual(["agent", "agent"]);
    expect(await dev.rights()).toEqual(["agent", "agent"]);
  });

  test("moving to another provider, which takes only Basic and has no UserInfo", async () => {
    const before = await signIn("dev@example.com");
    await provider.stop();
    provider = await startProvider(url, {
      clientAuthMethods: ["client_secret_basic"],
      features: { devInteractions: { enabled: false }, userinfo: { enabled: false } },
    });
    await server.restart({ env: settings({ ECHO_KEYS: "" }) });
    expect(await before.rights()).toEqual(["nobody", "nobody"]);
    expect(await (await signIn("dev@example.com")).rights()).toEqual(["agent", "agent"]);
    expect(await (await fetch(`${url}/console`)).text()).not.toContain("Access key");
    expect(server.output()).not.toContain(provider.env.OIDC_CLIENT_SECRET);
  });
});

test("a reader who connects an MCP client is sent back with the reason", async () => {
  const { visitor, callback } = await startForClient("audit@example.com", {
    resource: `${url}/mcp`,
  });
  const { searchParams } = (await visitor.open(callback)).location;
  expect([searchParams.get("code"), searchParams.get("error_description")]).toEqual([
    null,
    expect.stringContaining("cannot send messages"),
  ]);
});
