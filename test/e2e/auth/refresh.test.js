import { describe, expect, test } from "vitest";
import { refresh, register, revoke } from "../../support/oauth.js";
import { expectEnded, renewed, server, serving, signIn, statusWith, url } from "./grants.js";

/** Makes it seem that each use of a refresh token so far was this much longer ago. */
async function letPass(seconds) {
  const kv = await server.kv();
  for (const { name } of (await kv.list({ prefix: "refresh:" })).keys) {
    const record = JSON.parse(await kv.get(name));
    if (!record.validUntil) continue;
    await kv.put(name, JSON.stringify({ ...record, validUntil: record.validUntil - seconds }));
  }
}

describe("processes that share a sign-in", () => {
  serving();

  test.each([
    ["in turn", async (shared) => [await renewed(shared), await renewed(shared)]],
    ["at once", (shared) => Promise.all([shared, shared, shared, shared].map(renewed))],
  ])("all go on after refreshing %s, each at its own pace", async (_name, share) => {
    let [first, ...others] = await share(await signIn());
    for (let round = 0; round < 3; round++) {
      await letPass(3600);
      first = await renewed(first);
    }
    others = await Promise.all(others.map(renewed));
    for (const tokens of [...others, ...(await share(first))]) await renewed(tokens);
  });

  test("have a minute from a token's first use, which a second use does not extend", async () => {
    const shared = await signIn();
    const first = await renewed(shared);
    await letPass(30);
    const second = await renewed(shared);
    await letPass(30);
    expect((await refresh(url, shared)).error).toBe("invalid_grant");
    await Promise.all([first, second].map(renewed));
  });

  test("a refused refresh does not use the token", async () => {
    const tokens = await renewed(await signIn());
    const asAnother = await refresh(url, tokens, { client_id: await register(url) });
    expect(asAnother.error).toBe("invalid_grant");
    await letPass(3600);
    await renewed(tokens);
  });

  test.each([0, 1, 2, 3])("are all signed out by revoking token %i", async (which) => {
    const shared = await signIn();
    const [first, second] = [await renewed(shared), await renewed(shared)];
    const all = [shared, first, second, await renewed(second)];
    await revoke(url, await register(url), all[which].refresh_token);
    expect(await statusWith(all[which])).toBe(200);
    await revoke(url, shared.client_id, all[which].refresh_token);
    for (const tokens of all) await expectEnded(tokens);
  });

  test("cannot outrun a revocation", async () => {
    for (let round = 0; round < 10; round++) {
      const shared = await signIn();
      const [one, , other] = await Promise.all([
        refresh(url, shared),
        revoke(url, shared.client_id, shared.refresh_token),
        refresh(url, shared),
      ]);
      for (const answer of [{}, one, other]) await expectEnded({ ...shared, ...answer });
    }
  });

  test("leave no token in KV", async () => {
    const first = await signIn();
    const second = await renewed(first);
    const stored = await server.storedText();
    for (const { refresh_token } of [first, second]) {
      expect(stored).not.toContain(refresh_token.slice(-24));
    }
  });
});
