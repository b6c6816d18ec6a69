import { afterAll, beforeAll, expect } from "vitest";
import { keys } from "../../support/keys.js";
import { startMockedServer } from "../../support/mocked-server.js";
import { bearer, oauthTokens, refresh } from "../../support/oauth.js";
import { statusOf } from "./probes.js";

export let server, url;

/** Starts the server that the rest of this file speaks to. */
export function serving(options) {
  beforeAll(async () => {
    server = await startMockedServer(options);
    ({ url } = server);
  });
  afterAll(() => server?.stop());
}

export const statusWith = ({ access_token }) => statusOf(`${url}/api/me`, bearer(access_token));
export const signIn = () => oauthTokens(url, keys.alice);

export async function renewed(tokens) {
  const answer = await refresh(url, tokens);
  expect(answer).toMatchObject({ status: 200 });
  expect(await statusWith(answer)).toBe(200);
  return { ...tokens, ...answer };
}

export async function expectEnded(tokens) {
  expect(await statusWith(tokens)).toBe(401);
  expect((await refresh(url, tokens)).error).toBe("invalid_grant");
}
