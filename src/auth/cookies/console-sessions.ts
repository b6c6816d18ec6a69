import { digest } from "../../platform/digest.ts";
import { logEvent } from "../../platform/server-log.ts";
import type { Identity } from "../identity.ts";
import { nowInSeconds } from "../kv.ts";
import type { Site } from "../site.ts";
import { cookie, readCookie } from "./cookies.ts";
import { randomSecret } from "./secrets.ts";

const COOKIE = "console";
const SIGN_IN_SECONDS = 12 * 60 * 60;
const TOKEN_SECONDS = 15 * 60;
const TOKEN_PREFIX = "console.";

/** `expiresAt` is in seconds, as in the provider's records beside these. */
type Stored<T> = T & { expiresAt: number };

async function store<T>({ kv }: Site, key: string, value: T, seconds: number): Promise<void> {
  const record: Stored<T> = { ...value, expiresAt: nowInSeconds() + seconds };
  await kv.put(key, JSON.stringify(record), { expirationTtl: seconds });
}

// KV can serve a record from its cache after the record's own expiry.
async function load<T>({ kv }: Site, key: string): Promise<Stored<T> | undefined> {
  const record = await kv.get<Stored<T>>(key, { type: "json" });
  return record && record.expiresAt > nowInSeconds() ? record : undefined;
}

// KV holds digests only, so reading it gives nobody a credential.
const signInKey = (secret: string) => `console:${digest(secret)}`;
const tokenKey = (token: string) => `console-token:${digest(token)}`;

/** Signs a browser in. Gives the `Set-Cookie` value. */
export async function startSignIn(site: Site, identity: Identity): Promise<string> {
  const secret = randomSecret();
  await store(site, signInKey(secret), { identity }, SIGN_IN_SECONDS);
  logEvent("info", "console_signed_in", { user: identity.user, method: identity.method });
  return cookie(COOKIE, secret, SIGN_IN_SECONDS);
}

/** The id of the sign-in that the request's cookie claims. */
export function signInOfCookie(site: Site, request: Request): string | undefined {
  const secret = readCookie(request, site.origin, COOKIE);
  return secret ? signInKey(secret) : undefined;
}

export const loadSignIn = (site: Site, signIn: string) =>
  load<{ identity: Identity }>(site, signIn);

/** Ends the request's sign-in, and the tokens made from it. Gives the `Set-Cookie` value. */
export async function endSignIn(site: Site, request: Request): Promise<string> {
  const signIn = signInOfCookie(site, request);
  // A delete is a billed write, so a made-up cookie does not get one.
  if (signIn && (await loadSignIn(site, signIn))) await site.kv.delete(signIn);
  return cookie(COOKIE, "", 0);
}

/** A bearer for the inspector, since `/mcp` never takes the cookie. */
export async function issueToken(site: Site, signIn: string) {
  const token = TOKEN_PREFIX + randomSecret();
  await store(site, tokenKey(token), { signIn }, TOKEN_SECONDS);
  return { access_token: token, expires_in: TOKEN_SECONDS };
}

export const isConsoleToken = (bearer: string): boolean => bearer.startsWith(TOKEN_PREFIX);

export const loadToken = (site: Site, token: string) =>
  load<{ signIn: string }>(site, tokenKey(token));
