import { describe, expect, test } from "vitest";
import { expectEnded, renewed, server, serving, signIn, url } from "../e2e/auth/grants.js";
import { statusOf } from "../e2e/auth/probes.js";
import { keys } from "../support/keys.js";
import { consoleVisitor, refresh, revoke } from "../support/oauth.js";

describe("when KV takes one write a second for a key", () => {
  serving({ strictKv: true });

  test("a prompt consent, exchange, refresh and revocation each wait their turn", async () => {
    const tokens = await renewed(await renewed(await signIn()));
    expect((await revoke(url, tokens.client_id, tokens.refresh_token)).status).toBe(200);
    await expectEnded(tokens);
    expect(server.output()).toContain("KV refused a put of grant");
  });

  test("so does a prompt sign-out", async () => {
    const { cookie: Cookie } = await consoleVisitor(url, keys.alice);
    const headers = { Cookie, Origin: url };
    expect(await statusOf(`${url}/console/sign-out`, headers, { method: "POST" })).toBe(303);
    expect(await statusOf(`${url}/api/me`, headers)).toBe(401);
  });

  test("processes that refresh at once all go on", async () => {
    const shared = await signIn();
    const all = await Promise.all([shared, shared, shared].map(renewed));
    await Promise.all(all.map(renewed));
  });

  test("a refresh that was waiting does not bring a revoked grant back", async () => {
    const shared = await signIn();
    const [, ...answers] = await Promise.all([
      revoke(url, shared.client_id, shared.refresh_token),
      ...[shared, shared, shared].map((tokens) => refresh(url, tokens)),
    ]);
    for (const answer of [{}, ...answers]) await expectEnded({ ...shared, ...answer });
  });
});
