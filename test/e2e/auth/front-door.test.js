import { get } from "node:http";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { ECHO_KEYS } from "../../support/keys.js";
import {
  bearer,
  consoleToken,
  consoleVisitor,
  newAddress,
  oauthTokens,
} from "../../support/oauth.js";
import { startServer } from "../../support/server.js";
import { Visitor } from "../../support/visitor.js";
import { emit, INITIALIZE, MCP_HEADERS, rightsOf, statusOf, userOf, wrongKey } from "./probes.js";

const APP = "https://app.example.com";
const ODD_NAME = `<b>"build" & 試験</b>`;
const ODD_SECRET = "a secret: with spaces and colons";

let server, url, keys, bobsSession;

beforeAll(async () => {
  const env = {
    ALLOWED_ORIGINS: `${APP}/`,
    ECHO_KEYS: `${ECHO_KEYS}, ${ODD_NAME}:agent:${ODD_SECRET}`,
  };
  server = await startServer({ env });
  ({ url, keys } = server);
  bobsSession = await emit(url, bearer(keys.bob));
});
afterAll(() => server?.stop());

describe("access keys", () => {
  test("a name holds any text, as a bearer and through OAuth", async () => {
    const { access_token } = await oauthTokens(url, ODD_SECRET);
    expect(await userOf(url, bearer(ODD_SECRET))).toBe(ODD_NAME);
    expect(await userOf(url, bearer(access_token))).toBe(ODD_NAME);
  });

  test("only the whole secret counts, and only in the header", async () => {
    const status = (headers, query = "") => statusOf(`${url}/api/sessions${query}`, headers);
    expect(await status({ Authorization: `bearer  ${keys.alice}` })).toBe(200);
    for (const near of [keys.alice.slice(0, -1), `${keys.alice}0`, keys.alice.toUpperCase(), ""]) {
      expect(await status(bearer(near))).toBe(401);
    }
    expect(await status({ Authorization: `Basic ${keys.alice}` })).toBe(401);
    expect(await status({}, `?access_token=${keys.alice}`)).toBe(401);
  });

  test("a refusal has the envelope and a challenge, and the log has the reason", async () => {
    const key = wrongKey();
    const address = newAddress();
    const headers = { ...bearer(key), "CF-Connecting-IP": address };
    const response = await fetch(`${url}/api/sessions`, { headers });
    expect(response.headers.get("WWW-Authenticate")).toMatch(/^Bearer .*error="invalid_token"/);
    expect(await response.json()).toMatchObject({ ok: false, error: { code: "UNAUTHORIZED" } });
    await expect
      .poll(server.output, { timeout: 15_000 })
      .toContain(`"reason":"unknown_key","address":"${address}"`);
    expect(server.output()).not.toContain(key);
  });
});

describe("Host", () => {
  const statusWithHost = (Host, path) =>
    new Promise((resolve, reject) => {
      const headers = { Host, ...bearer(keys.alice) };
      get(url + path, { headers }, (response) => resolve(response.resume().statusCode)).on(
        "error",
        reject,
      );
    });

  test.each(["localhost", "LOCALHOST", "127.0.0.1"])("%s is served", async (name) => {
    expect(await statusWithHost(`${name}:${server.port}`, "/api/sessions")).toBe(200);
  });

  test.each(["rebound.example.com", "localhost.example.com", "127.0.0.1.example.com"])(
    "%s is refused everywhere",
    async (name) => {
      for (const path of ["/mcp", "/api/sessions", "/console", "/authorize", "/health"]) {
        expect(await statusWithHost(`${name}:${server.port}`, path)).toBe(403);
      }
    },
  );
});

describe("Origin", () => {
  const initialize = (headers) =>
    fetch(`${url}/mcp`, {
      method: "POST",
      body: INITIALIZE,
      headers: { ...MCP_HEADERS, ...headers },
    });

  test.each(["https://other.example.com", `${APP}.example.org`, "http://127.0.0.1:1", "null"])(
    "%s is refused, even with a key",
    async (Origin) => {
      const response = await initialize({ Origin, ...bearer(keys.alice) });
      expect(response.status).toBe(403);
      expect(response.headers.has("Access-Control-Allow-Origin")).toBe(false);
      expect(await statusOf(`${url}/mcp`, { Origin }, { method: "OPTIONS" })).toBe(403);
      expect(await statusOf(`${url}/register`, { Origin }, { method: "POST" })).toBe(403);
    },
  );

  test.each(["127.0.0.1", "localhost"])("the server's own, as %s, is served", async (name) => {
    const Origin = `http://${name}:${server.port}`;
    expect((await initialize({ Origin, ...bearer(keys.alice) })).status).toBe(200);
  });

  test("an allowed one may send and read MCP's headers", async () => {
    const { headers } = await fetch(`${url}/mcp`, { method: "OPTIONS", headers: { Origin: APP } });
    expect(headers.get("Access-Control-Allow-Origin")).toBe(APP);
    expect(headers.get("Access-Control-Allow-Headers").split(", ")).toEqual(
      expect.arrayContaining([
        "Authorization",
        "Mcp-Session-Id",
        "MCP-Protocol-Version",
        "Mcp-Method",
        "Mcp-Name",
        "Last-Event-ID",
        "Echo-Session-Name",
      ]),
    );
    const responses = [
      await initialize({ Origin: APP, ...bearer(keys.alice) }),
      await initialize({ Origin: APP }),
      await fetch(`${url}/.well-known/oauth-authorization-server`, { headers: { Origin: APP } }),
    ];
    expect(responses.map(({ status }) => status)).toEqual([200, 401, 200]);
    for (const { headers } of responses) {
      expect(headers.get("Access-Control-Allow-Origin")).toBe(APP);
      expect(headers.get("Access-Control-Expose-Headers")).toMatch(
        /Mcp-Session-Id.*WWW-Authenticate/,
      );
      expect(headers.has("Access-Control-Allow-Credentials")).toBe(false);
    }
  });
});

describe("the console's cookie", () => {
  async function signInFrom(path, fields) {
    const visitor = new Visitor(newAddress());
    const page = await visitor.open((await visitor.open(url + path)).location);
    return visitor.submit(page, { key: keys.alice, ...fields });
  }

  test.each(["/console", "/inspector?schema=a%20b", "/console/sessions/x?seq=3&q=%22"])(
    "signing in returns to %s",
    async (path) => {
      expect((await signInFrom(path)).location.href).toBe(url + path);
    },
  );

  test("is set for a key pasted with its name and role", async () => {
    const { headers } = await signInFrom("/console", { key: `  olga:operator:${keys.alice} ` });
    const Cookie = headers.get("Set-Cookie").split(";")[0];
    expect(await rightsOf(url, { Cookie }, bobsSession)).toBe("agent");
  });

  test("signing in never leads to another site", async () => {
    const { location } = await signInFrom("/console", { next: "//elsewhere.example.com/console" });
    expect(location.href).toBe(`${url}/console`);
  });

  test("is named for the port, hidden from scripts, and not Secure on plain HTTP", async () => {
    expect((await signInFrom("/console")).headers.get("Set-Cookie")).toMatch(
      new RegExp(
        `^echo-${server.port}-console=[\\w-]{43}; Max-Age=43200; Path=/; HttpOnly; SameSite=Lax$`,
      ),
    );
  });

  test("is not set for a wrong key, or for a form on another origin", async () => {
    const wrong = await signInFrom("/console", { key: wrongKey() });
    const foreign = await new Visitor().submit(wrong, { key: keys.alice }, { Origin: APP });
    expect([wrong.status, foreign.status]).toEqual([401, 403]);
    for (const { headers } of [wrong, foreign]) expect(headers.has("Set-Cookie")).toBe(false);
  });

  test("changes nothing without proof of the same origin", async () => {
    const { cookie: Cookie } = await consoleVisitor(url, keys.olga);
    const session = await emit(url, bearer(keys.alice));
    const erase = (proof) =>
      statusOf(`${url}/api/sessions/${session.id}`, { Cookie, ...proof }, { method: "DELETE" });
    const post = (path, proof) => statusOf(url + path, { Cookie, ...proof }, { method: "POST" });
    for (const proof of [
      {},
      { "Sec-Fetch-Site": "same-site" },
      { Origin: "null" },
      { Origin: APP },
    ]) {
      expect(await erase(proof)).toBeOneOf([401, 403]);
      expect(await post("/console/token", proof)).toBeOneOf([401, 403]);
      expect(await post("/console/sign-out", proof)).toBe(403);
    }
    expect(await post("/console/token", { Origin: "null", "Sec-Fetch-Site": "same-origin" })).toBe(
      200,
    );
    expect(await erase({ Origin: url })).toBe(204);
  });

  test("does not stand in for a bad bearer, or serve another allowed origin", async () => {
    const { cookie: Cookie } = await consoleVisitor(url, keys.olga);
    expect(await rightsOf(url, { Cookie, ...bearer(wrongKey()) }, bobsSession)).toBe("nobody");
    expect(await rightsOf(url, { Cookie, Origin: APP }, bobsSession)).toBe("nobody");
  });

  test("signing out ends it and its inspector token, and no other browser's", async () => {
    const [visitor, other] = [
      await consoleVisitor(url, keys.olga),
      await consoleVisitor(url, keys.olga),
    ];
    const { access_token, expires_in } = await consoleToken(url, visitor);
    const credentials = [
      { Cookie: visitor.cookie },
      bearer(access_token),
      { Cookie: other.cookie },
    ];
    const rights = () => Promise.all(credentials.map((each) => rightsOf(url, each, bobsSession)));
    expect(expires_in).toBe(900);
    expect(await userOf(url, bearer(access_token))).toBe("olga");
    expect(await rights()).toEqual(["operator", "agent", "operator"]);
    await visitor.open(`${url}/console/sign-out`, { method: "POST", headers: { Origin: url } });
    expect(visitor.cookie).toBe("");
    expect(await rights()).toEqual(["nobody", "nobody", "operator"]);
  });
});
