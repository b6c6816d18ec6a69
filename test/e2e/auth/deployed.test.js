import { randomUUID } from "node:crypto";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { ECHO_KEYS, keys } from "../../support/keys.js";
import { startMockedServer } from "../../support/mocked-server.js";
import {
  authorization,
  bearer,
  consoleToken,
  consoleVisitor,
  newAddress,
  oauthTokens,
  postToken,
  REDIRECT_URI,
  refresh,
} from "../../support/oauth.js";
import { Visitor } from "../../support/visitor.js";
import { statusOf, userOf } from "./probes.js";

const SITE = "https://echo.example.com";
const DOCUMENT = "https://app.example.com/client.json";
const COPIED = "https://copy.example.com/client.json";
const metadata = {
  client_id: DOCUMENT,
  client_name: "Published app",
  redirect_uris: [REDIRECT_URI],
  token_endpoint_auth_method: "none",
};

const web = { [DOCUMENT]: metadata, [COPIED]: metadata };

let server, url;

beforeAll(async () => {
  server = await startMockedServer({ web });
  ({ url } = server);
});
afterAll(() => server?.stop());

describe("Client ID Metadata Documents", () => {
  const open = (id, params) => new Visitor().open(authorization(url, id, params).url);

  test("a client signs in without registering, and its publisher is shown", async () => {
    expect((await open(DOCUMENT)).text).toMatch(
      /Published app.*published by <strong>app\.example\.com/s,
    );
    const tokens = await oauthTokens(url, keys.alice, { client_id: DOCUMENT });
    expect(await userOf(url, bearer((await refresh(url, tokens)).access_token))).toBe("alice");
  });

  test("a document that changes while the page is open gets no code", async () => {
    const client_id = "https://app.example.com/changing.json";
    web[client_id] = { ...metadata, client_id };
    const visitor = new Visitor();
    const page = await visitor.open(authorization(url, client_id).url);
    web[client_id].redirect_uris = ["https://app.example.com/other"];
    const answer = await visitor.submit(page, { key: keys.alice, decision: "approve" });
    expect(answer).toMatchObject({ status: 400, location: null });
  });

  test("a document that cannot be fetched signs nobody out", async () => {
    const client_id = "https://app.example.com/down.json";
    web[client_id] = { ...metadata, client_id };
    const tokens = await oauthTokens(url, keys.alice, { client_id });
    delete web[client_id];
    expect((await refresh(url, tokens)).status).toBe(200);

    // As for a grant from before copies were kept.
    const other = "https://app.example.com/no-copy.json";
    web[other] = { ...metadata, client_id: other };
    const uncopied = await oauthTokens(url, keys.alice, { client_id: other });
    const kv = await server.kv();
    for (const { name } of (await kv.list({ prefix: "cimd:" })).keys) await kv.delete(name);
    delete web[other];
    expect(await refresh(url, uncopied)).toMatchObject({
      status: 503,
      error: "temporarily_unavailable",
    });
    web[other] = { ...metadata, client_id: other };
    expect((await refresh(url, uncopied)).status).toBe(200);
  });

  test("a stranger's request to /token stores no copy of a document", async () => {
    const client_id = "https://app.example.com/stranger.json";
    web[client_id] = { ...metadata, client_id };
    for (const refresh_token of ["wrong", `${"0".repeat(32)}:grant:secret`]) {
      expect((await refresh(url, { client_id, refresh_token })).error).toBe("invalid_grant");
    }
    expect(await server.storedText()).not.toContain(client_id);
  });

  describe("fetches are limited", () => {
    const MISSING = "https://app.example.com/missing.json";
    const assertion = [{ alg: "RS256" }, { iss: MISSING }, "unsigned"]
      .map((part) => Buffer.from(JSON.stringify(part)).toString("base64url"))
      .join(".");

    /** Repeats `attempt` until it is refused with no fetch. The count starts afresh on the minute. */
    async function exhaust(attempt, counted = 0) {
      const minute = () => Math.floor(Date.now() / 60_000);
      const first = minute();
      for (let made = 0; made <= 60 * (1 + minute() - first); made++) {
        const before = server.fetched.length;
        const answer = await attempt();
        if (server.fetched.length > before) continue;
        expect([answer.status, counted + made >= 60]).toEqual([429, true]);
        return answer;
      }
      throw new Error("Every attempt was fetched for.");
    }

    test.each([
      ["the form", { client_id: MISSING }, {}],
      ["the header", {}, { Authorization: `Basic ${btoa(`${encodeURIComponent(MISSING)}:x`)}` }],
      [
        "an assertion",
        {
          client_assertion: assertion,
          client_assertion_type: "urn:ietf:params:oauth:client-assertion-type:jwt-bearer",
        },
        {},
      ],
    ])(
      "at /token, for an id in %s, and lock out no signed-in client",
      async (_name, fields, more) => {
        const tokens = await oauthTokens(url, keys.alice, { client_id: DOCUMENT });
        const from = { "CF-Connecting-IP": newAddress() };
        const madeUp = () => ({
          grant_type: "refresh_token",
          refresh_token: `${"0".repeat(32)}:${randomUUID()}:secret`,
        });
        const refused = await exhaust(() =>
          postToken(url, { ...madeUp(), ...fields }, { ...from, ...more }),
        );
        expect(refused.error).toBe("temporarily_unavailable");
        expect((await refresh(url, tokens, {}, from)).status).toBe(200);
      },
    );

    test("at /token, for one grant from many addresses", async () => {
      const tokens = await oauthTokens(url, keys.alice, { client_id: DOCUMENT });
      // The exchange of the code was the grant's first fetch.
      await exhaust(
        () => refresh(url, tokens, { client_id: MISSING }, { "CF-Connecting-IP": newAddress() }),
        1,
      );
    });

    test("on a consent page that is shown again", async () => {
      const page = await open(DOCUMENT);
      const visitor = new Visitor(newAddress());
      await exhaust(() => visitor.submit(page, { key: "wrong", decision: "approve" }));
    });
  });

  test.each([
    ["a missing document", "https://app.example.com/missing.json"],
    ["another client's document", COPIED],
    [
      "a redirect URI that it does not list",
      DOCUMENT,
      { redirect_uri: "https://copy.example.com/" },
    ],
  ])("%s is refused", async (_name, id, params) => {
    expect(await open(id, params)).toMatchObject({ status: 400, location: null });
  });
});

test("neither KV nor the log holds a credential", async () => {
  const { access_token, refresh_token } = await oauthTokens(url, keys.olga);
  const visitor = await consoleVisitor(url, keys.olga);
  const inspector = await consoleToken(url, visitor);
  const kept = (await server.storedText()) + server.output();
  expect(kept).toContain("console-token:");
  const secrets = [
    access_token,
    refresh_token,
    inspector.access_token,
    ...visitor.cookies.values(),
  ];
  for (const secret of [keys.olga, ...secrets]) expect(kept).not.toContain(secret.slice(-24));
});

describe("on a public host name", () => {
  test("the request's origin is the issuer", async () => {
    const response = await server.fetchAs(`${SITE}/.well-known/oauth-authorization-server`);
    expect(await response.json()).toMatchObject({ issuer: SITE, token_endpoint: `${SITE}/token` });
  });

  test("the cookie is Secure and bound to the host", async () => {
    const body = `key=${keys.alice}`;
    const { headers } = await server.fetchAs(`${SITE}/console/sign-in`, { method: "POST", body });
    expect(headers.get("Set-Cookie")).toMatch(
      /^__Host-echo-console=.*; HttpOnly; Secure; SameSite=Lax$/,
    );
    const Cookie = headers.get("Set-Cookie").split(";")[0];
    const list = (Cookie) => server.fetchAs(`${SITE}/api/sessions`, { headers: { Cookie } });
    expect((await list(Cookie)).status).toBe(200);
    expect((await list(Cookie.replace("__Host-", ""))).status).toBe(401);
  });

  test("plain HTTP is refused", async () => {
    const headers = bearer(keys.alice);
    expect((await server.fetchAs("http://echo.example.com/api/sessions", { headers })).status).toBe(
      403,
    );
  });

  test("a token from another origin is refused", async () => {
    const headers = bearer((await oauthTokens(url, keys.alice)).access_token);
    expect((await server.fetchAs(`${SITE}/api/sessions`, { headers })).status).toBe(401);
  });
});

describe("a local server behind PUBLIC_URL", () => {
  beforeAll(() => server.configure({ ECHO_KEYS, ECHO_LOCAL: "1", PUBLIC_URL: `${SITE}/` }));

  test("goes by that URL, whichever Host the proxy passes on", async () => {
    for (const base of [url, "http://echo.example.com"]) {
      const init = { headers: { Origin: SITE } };
      const response = await server.fetchAs(`${base}/.well-known/oauth-protected-resource`, init);
      expect(await response.json()).toMatchObject({
        resource: SITE,
        authorization_servers: [SITE],
      });
    }
    expect((await server.fetchAs("http://other.example.com/health")).status).toBe(403);
    const headers = { Origin: "http://echo.example.com" };
    expect((await server.fetchAs("http://echo.example.com/health", { headers })).status).toBe(403);
  });

  test("issues tokens for it", async () => {
    const tokens = await oauthTokens(url, keys.alice, { resource: SITE });
    expect(tokens.resource).toBe(SITE);
    expect(await userOf(url, bearer(tokens.access_token))).toBe("alice");
  });
});

describe("nobody gets in, and the answer says why", () => {
  const OIDC = {
    OIDC_ISSUER: "https://id.example.com",
    OIDC_CLIENT_ID: "a",
    OIDC_CLIENT_SECRET: "b",
  };

  test.each([
    ["no sign-in method", {}, "Set ECHO_KEYS"],
    ["OIDC that allows nobody", OIDC, "Set ALLOWED_USERS"],
    [
      "one bad key among good ones",
      { ECHO_KEYS: `${ECHO_KEYS},x:agent:tooshort` },
      "ECHO_KEYS entry 4",
    ],
    ["a bad number", { ECHO_KEYS, RATE_LIMIT: "fast" }, "RATE_LIMIT must be a number"],
  ])("with %s", async (_name, bindings, why) => {
    await server.configure(bindings);
    const health = await fetch(`${url}/health`);
    const { error } = await health.json();
    expect(health.status).toBe(503);
    expect(error.message).toContain(why);
    expect(error.message + server.output()).not.toMatch(/tooshort|test-secret/);
    for (const path of ["/mcp", "/sse", "/api/sessions", "/console", "/authorize", "/token"]) {
      expect(await statusOf(url + path, bearer(keys.olga))).toBe(503);
    }
  });
});
