import { afterAll, beforeAll, describe, expect, test } from "vitest";
import {
  approve,
  authorization,
  bearer,
  newAddress,
  oauthTokens,
  REDIRECT_URI,
  refresh,
  register,
  revoke,
} from "../../support/oauth.js";
import { startServer } from "../../support/server.js";
import { Visitor } from "../../support/visitor.js";
import { postJson } from "../../support/wire.js";
import { emit, rightsOf, wrongKey } from "./probes.js";

let server, url, keys, client, bobsSession;

beforeAll(async () => {
  server = await startServer();
  ({ url, keys } = server);
  client = await register(url);
  bobsSession = await emit(url, bearer(keys.bob));
});
afterAll(() => server?.stop());

const rights = ({ access_token }) => rightsOf(url, bearer(access_token), bobsSession);

async function openConsent(params) {
  const visitor = new Visitor(newAddress());
  const request = authorization(url, client, params);
  return { visitor, request, page: await visitor.open(request.url) };
}

describe("the consent page", () => {
  test("returns the code, the state and the issuer", async () => {
    const callback = await approve(authorization(url, client).url, ` ${keys.alice}\n`);
    expect(callback.origin + callback.pathname).toBe(REDIRECT_URI);
    expect(Object.fromEntries(callback.searchParams)).toEqual({
      code: expect.any(String),
      state: "the state",
      iss: url,
    });
  });

  test("cannot be framed or cached, and sets a cookie that works on plain HTTP", async () => {
    const { headers } = (await openConsent()).page;
    expect(headers.get("Content-Security-Policy")).toMatch(
      /default-src 'none'.*frame-ancestors 'none'/,
    );
    expect(headers.get("Cache-Control")).toBe("no-store");
    expect(headers.get("Set-Cookie")).toMatch(
      new RegExp(`^echo-${server.port}-consent-.*HttpOnly`),
    );
    expect(headers.get("Set-Cookie")).not.toContain("Secure");
  });

  test("asks again after a wrong key, without showing it", async () => {
    const { visitor, page } = await openConsent();
    const key = wrongKey();
    const again = await visitor.submit(page, { key, decision: "approve" });
    expect(again.status).toBe(401);
    expect(again.text).toContain("not valid");
    expect(again.text + server.output()).not.toContain(key);
    const answer = await visitor.submit(again, { key: keys.alice, decision: "approve" });
    expect(answer.location.searchParams.has("code")).toBe(true);
  });

  test.each([{ decision: "deny" }, {}])("gives no code for %o, even with a key", async (choice) => {
    const { visitor, page } = await openConsent();
    const { location } = await visitor.submit(page, { key: keys.alice, ...choice });
    expect(Object.fromEntries(location.searchParams)).toEqual({
      error: "access_denied",
      state: "the state",
      iss: url,
    });
  });

  test("works only in the browser that opened it, and needs the key each time", async () => {
    const { visitor, page, request } = await openConsent();
    const fields = { key: keys.alice, decision: "approve" };
    expect((await new Visitor().submit(page, fields)).status).toBe(400);
    await visitor.submit(page, fields);
    expect((await visitor.submit(page, { decision: "approve" })).status).toBe(401);
    const { location } = await visitor.submit(page, fields);
    expect(await rights(await request.redeem(location))).toBe("agent");
  });

  test("tells a reader who connects an MCP client that it could not work", async () => {
    const { secret: key } = await postJson({ url, key: keys.olga }, "/api/keys", {
      name: "rita",
      role: "reader",
    });
    const { visitor, page } = await openConsent({ resource: `${url}/mcp?session_name=a` });
    const refused = await visitor.submit(page, { key, decision: "approve" });
    expect([refused.status, refused.text]).toEqual([
      403,
      expect.stringContaining("cannot send messages"),
    ]);
    expect((await visitor.submit(refused, { key: keys.alice, decision: "approve" })).status).toBe(
      303,
    );
    for (const params of [{ resource: url }, { resource: `${url}/mcp`, scope: "logs:admin" }]) {
      expect((await oauthTokens(url, key, params)).status).toBe(200);
    }
  });

  test("lets a loopback client change its port after registering", async () => {
    const redirect_uri = "http://127.0.0.1:40001/callback";
    expect(await rights(await oauthTokens(url, keys.alice, { redirect_uri }))).toBe("agent");
  });

  test.each([
    { client_id: "unknown" },
    { client_id: undefined },
    { redirect_uri: "https://elsewhere.example.com/callback" },
    { redirect_uri: "http://127.0.0.1:33418/other" },
  ])("does not redirect for %o", async (params) => {
    expect((await openConsent(params)).page).toMatchObject({ status: 400, location: null });
  });

  test.each([
    [{ code_challenge: undefined, code_challenge_method: undefined }, "invalid_request"],
    [{ code_challenge_method: "plain" }, "invalid_request"],
    [{ response_type: "token" }, "unsupported_response_type"],
    [{ resource: "https://elsewhere.example.com/mcp" }, "invalid_target"],
  ])("tells the client about %o", async (params, error) => {
    expect((await openConsent(params)).page.location.searchParams.get("error")).toBe(error);
  });

  test("requires PKCE of a client with a secret too", async () => {
    const client_id = await register(url, { token_endpoint_auth_method: "client_secret_post" });
    const without = { code_challenge: undefined, code_challenge_method: undefined };
    const { page } = await openConsent({ client_id, ...without });
    expect(page.location.searchParams.get("error")).toBe("invalid_request");
  });
});

describe("tokens", () => {
  test("a code needs its verifier, and a second use revokes the first", async () => {
    const request = authorization(url, client);
    const callback = await approve(request.url, keys.alice);
    const wrong = await request.redeem(callback, { code_verifier: "x".repeat(43) });
    expect(wrong.error).toBe("invalid_grant");
    const tokens = await request.redeem(callback);
    expect(await rights(tokens)).toBe("agent");
    expect((await request.redeem(callback)).error).toBe("invalid_grant");
    expect(await rights(tokens)).toBe("nobody");
  });

  test.each([
    ["olga", undefined, "echo", "agent"],
    ["olga", "openid email profile", "echo", "agent"],
    ["olga", "logs:admin", "echo logs:admin", "operator"],
    ["alice", "echo logs:admin", "echo", "agent"],
  ])("%s asking for %s gets %s, also on refresh", async (name, scope, granted, role) => {
    const tokens = await oauthTokens(url, keys[name], { scope });
    const renewed = await refresh(url, tokens, scope && { scope });
    expect([tokens.scope, renewed.scope]).toEqual([granted, granted]);
    expect([await rights(tokens), await rights(renewed)]).toEqual([role, role]);
  });

  test("a refresh can give up logs:admin, but not gain it", async () => {
    const admin = await oauthTokens(url, keys.olga, { scope: "logs:admin" });
    expect(await rights(await refresh(url, admin, { scope: "echo" }))).toBe("agent");
    const plain = await oauthTokens(url, keys.olga);
    expect(await rights(await refresh(url, plain, { scope: "logs:admin" }))).toBe("agent");
  });

  test("a refresh token rotates, and is not a bearer", async () => {
    const first = await oauthTokens(url, keys.alice);
    const second = { ...first, ...(await refresh(url, first)) };
    expect((await refresh(url, second)).status).toBe(200);
    expect((await refresh(url, first)).error).toBe("invalid_grant");
    expect(await rights({ access_token: second.refresh_token })).toBe("nobody");
  });

  test.each(["access_token", "refresh_token"])(
    "revoking the %s ends access at once",
    async (kind) => {
      const tokens = await oauthTokens(url, keys.alice);
      expect(await rights(tokens)).toBe("agent");
      expect((await revoke(url, tokens.client_id, tokens[kind])).status).toBe(200);
      expect(await rights(tokens)).toBe("nobody");
    },
  );

  test("two devices with one client id stay signed in, and sign out apart", async () => {
    const laptop = await oauthTokens(url, keys.alice, { client_id: client });
    const phone = await oauthTokens(url, keys.alice, { client_id: client });
    expect([await rights(laptop), await rights(phone)]).toEqual(["agent", "agent"]);
    await revoke(url, client, phone.refresh_token);
    expect(await rights(await refresh(url, laptop))).toBe("agent");
    expect((await refresh(url, phone)).error).toBe("invalid_grant");
  });
});
