import { looksLikeReadToken } from "../log/read-token.ts";
import { digest } from "../platform/digest.ts";
import { isConsoleToken, loadSignIn, loadToken } from "./cookies/console-sessions.ts";
import { accessOf, type Identity, identityOfKey, identityOfStoredKey, roleOf } from "./identity.ts";
import { findKey } from "./keys/access-keys.ts";
import { isKeySecret } from "./keys/key-secret.ts";
import { hasExpired, keyringOf } from "./keys/keyring.ts";
import { grantNameOf, looksIssued } from "./oauth/grant-records.ts";
import { ADMIN_SCOPE } from "./oauth/provider.ts";
import { isKnownRevoked } from "./oauth/revocation.ts";
import { isSameServer } from "./origins.ts";
import type { Principal } from "./principal.ts";
import type { Site } from "./site.ts";

/** A caller, or the reason for the server's log that there is none. */
export type Verdict = Principal | Denial;

export type Denial =
  | "unknown_key"
  | "key_expired"
  | "unknown_read_token"
  | "read_token_on_another_route"
  | "token_expired_or_revoked"
  | "token_for_another_resource"
  | "sign_in_expired_or_ended"
  | "key_removed_or_rotated"
  | "user_removed";

type Keyholder = Principal & Required<Pick<Principal, "credential">>;

const keyholder = (identity: Identity, role: Principal["role"]): Keyholder => ({
  user: identity.user,
  role,
  clientId: null,
  credential: { identity, grant: undefined },
});

/** The verdict on a credential that expires by then. */
export function until<V extends Verdict>(time: number | null | undefined, verdict: V): V {
  if (typeof verdict === "string" || !time) return verdict;
  return Object.assign(verdict, { expiresAt: Math.min(time, verdict.expiresAt ?? time) });
}

/** Nothing for what cannot be a key. One of `ECHO_KEYS` is judged at once: it is the hot path. */
export function judgeKey(site: Site, secret: string) {
  const key = findKey(site.settings.keys, secret);
  if (key) return keyholder(identityOfKey(key), key.role);
  return isKeySecret(secret) ? judgeStoredKey(site, secret) : undefined;
}

async function judgeStoredKey({ env }: Site, secret: string): Promise<Keyholder | Denial> {
  const key = await keyringOf(env).find(digest(secret));
  if (!key) return "unknown_key";
  if (hasExpired(key)) return "key_expired";
  return until(key.expires_at, keyholder(identityOfStoredKey(key), key.role));
}

export function judgeBearer(site: Site, bearer: string): Verdict | Promise<Verdict> {
  const byKey = judgeKey(site, bearer);
  if (byKey) return byKey;
  if (looksLikeReadToken(bearer)) return "read_token_on_another_route";
  const grant = grantNameOf(bearer);
  if (grant) return judgeOAuthToken(site, bearer, grant);
  return isConsoleToken(bearer) ? judgeConsoleToken(site, bearer) : "unknown_key";
}

export const hasSameRights = (verdict: Verdict, { role }: Principal): boolean =>
  typeof verdict !== "string" && verdict.role === role;

export async function judgeSignIn(site: Site, signIn: string, mayOperate = true): Promise<Verdict> {
  const record = await loadSignIn(site, signIn);
  if (!record) return "sign_in_expired_or_ended";
  return until(
    record.expiresAt * 1000,
    await judgeIdentity(site, record.identity, null, mayOperate),
  );
}

/** Whether the bearer is an operator's OAuth token that has only agent rights. */
export async function lacksAdminScope(site: Site, bearer: string): Promise<boolean> {
  const token = looksIssued(bearer) && (await site.oauth.helpers.unwrapToken<Identity>(bearer));
  if (!token || token.scope.includes(ADMIN_SCOPE)) return false;
  return (await roleOf(token.grant.props, site.env)) === "operator";
}

async function judgeOAuthToken(site: Site, bearer: string, grant: string): Promise<Verdict> {
  const [token, revoked] = await Promise.all([
    site.oauth.helpers.unwrapToken<Identity>(bearer),
    isKnownRevoked(site.kv, grant),
  ]);
  if (!token || revoked) return "token_expired_or_revoked";
  // RFC 8707 §2: a token is good only at the resource it was issued for.
  if (!isSameServer(String(token.audience), site.origin)) return "token_for_another_resource";
  const { props, clientId } = token.grant;
  const mayOperate = token.scope.includes(ADMIN_SCOPE);
  return until(
    token.expiresAt * 1000,
    await judgeIdentity(site, props, clientId, mayOperate, grant),
  );
}

async function judgeConsoleToken(site: Site, bearer: string): Promise<Verdict> {
  const token = await loadToken(site, bearer);
  if (!token) return "token_expired_or_revoked";
  return until(token.expiresAt * 1000, await judgeSignIn(site, token.signIn, false));
}

export async function judgeIdentity(
  site: Site,
  identity: Identity,
  clientId: string | null,
  mayOperate: boolean,
  grant?: string,
): Promise<Verdict> {
  const { role, expires_at } = await accessOf(identity, site.env);
  if (!role) return identity.method === "key" ? "key_removed_or_rotated" : "user_removed";
  return {
    user: identity.user,
    // A narrow token takes rights away, so it must not let a reader emit.
    role: mayOperate || role === "reader" ? role : "agent",
    ownLogsOnly: mayOperate ? undefined : true,
    expiresAt: expires_at ?? undefined,
    clientId,
    credential: { identity, grant },
  };
}
