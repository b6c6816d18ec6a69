import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { ECHO_KEYS, keys } from "../../support/keys.js";
import { startMockedServer } from "../../support/mocked-server.js";
import {
  approve,
  authorization,
  bearer,
  oauthTokens,
  refresh,
  register,
  revoke,
} from "../../support/oauth.js";
import { statusOf } from "./probes.js";

let server, url;

beforeAll(async () => {
  server = await startMockedServer({ laggingKv: true });
  ({ url } = server);
});
afterAll(() => server?.stop());

const statusWith = ({ access_token }, headers) =>
  statusOf(`${url}/api/me`, { ...bearer(access_token), ...headers });

describe("a token that KV does not list yet ends with its grant", () => {
  test("when its client revokes it, and the user's other grant goes on", async () => {
    const [first, other] = [await oauthTokens(url, keys.alice), await oauthTokens(url, keys.alice)];
    const second = await refresh(url, first);
    expect(await statusWith(first)).toBe(200);
    await revoke(url, first.client_id, second.refresh_token);
    expect(await server.storedText()).toContain(
      `token:${first.access_token.split(":", 2).join(":")}`,
    );
    for (const tokens of [first, second]) {
      for (const path of ["/api/sessions", "/mcp", "/sse"]) {
        expect(await statusOf(url + path, bearer(tokens.access_token))).toBe(401);
      }
    }
    expect(await statusWith(other)).toBe(200);
  });

  test("when its code is used twice", async () => {
    const request = authorization(url, await register(url));
    const callback = await approve(request.url, keys.alice);
    const tokens = await request.redeem(callback);
    expect(await statusWith(tokens)).toBe(200);
    expect((await request.redeem(callback)).error).toBe("invalid_grant");
    expect(await statusWith(tokens)).toBe(401);
  });

  test("within 10 seconds, when another isolate revokes it", async () => {
    const tokens = await oauthTokens(url, keys.alice);
    expect(await statusWith(tokens)).toBe(200);
    const grant = tokens.access_token.split(":", 2).join(":");
    await (await server.kv()).put(`revoked:${grant}`, "1");
    // Until then the mark is not read, which is what keeps a busy client's calls cheap.
    expect(await statusWith(tokens, { "Test-Let-Pass": "9" })).toBe(200);
    expect(await statusWith(tokens, { "Test-Let-Pass": "1" })).toBe(401);
    expect((await refresh(url, tokens)).error).toBe("invalid_grant");
  });

  test("when it is refreshed while its user is removed", async () => {
    const tokens = await oauthTokens(url, keys.alice);
    await server.configure({ ECHO_KEYS: `bob:agent:${keys.bob}` });
    expect((await refresh(url, tokens)).error).toBe("invalid_grant");
    await server.configure({ ECHO_KEYS });
    expect(await statusWith(tokens)).toBe(401);
  });
});
