import type { Role } from "../contract/roles.ts";
import type { StoredKey } from "../directory/stored-keys.ts";
import type { Env } from "../platform/env.ts";
import { type AccessKey, type Settings, settingsOf } from "../platform/settings.ts";
import { fingerprintOf, userOfKey } from "./keys/access-keys.ts";
import { hasExpired, keyringOf } from "./keys/keyring.ts";

/**
 * How someone signed in: all that a token or a cookie remembers. Rights are looked up on
 * every use, so a change of the settings or the keys reaches credentials that are already out.
 */
export type Identity =
  | {
      method: "key";
      user: string;
      fingerprint: string;
      /** The key is in the directory, and not in `ECHO_KEYS`. */
      stored?: true;
    }
  | {
      method: "oidc";
      user: string;
      issuer: string;
      /** The address's domain does not manage the account, so no `@domain` rule covers it. */
      privateAccount?: true;
    };

export const identityOfKey = (key: AccessKey): Identity => ({
  method: "key",
  user: userOfKey(key),
  fingerprint: fingerprintOf(key),
});

export const identityOfStoredKey = (key: StoredKey): Identity => ({
  method: "key",
  user: userOfKey(key),
  fingerprint: key.digest,
  stored: true,
});

/** The role that this identity has now, if any, and when that is known to end. */
export async function accessOf(
  identity: Identity,
  env: Env,
): Promise<{ role?: Role; expires_at?: number | null }> {
  if (identity.method !== "key" || !identity.stored)
    return { role: roleIn(settingsOf(env), identity) };
  const key = await keyringOf(env).find(identity.fingerprint);
  return key && !hasExpired(key) ? key : {};
}

export const roleOf = async (identity: Identity, env: Env) => (await accessOf(identity, env)).role;

function roleIn({ keys, oidc }: Settings, identity: Identity): Role | undefined {
  if (identity.method === "key") {
    return keys.find((key) => fingerprintOf(key) === identity.fingerprint)?.role;
  }
  if (oidc?.issuer !== identity.issuer) return undefined;
  const domain = !identity.privateAccount && identity.user.slice(identity.user.indexOf("@"));
  const matches = (entry: string) => entry === identity.user || entry === domain;
  if (oidc.operators.some(matches)) return "operator";
  if (oidc.readers.some(matches)) return "reader";
  return oidc.allowedUsers.some(matches) ? "agent" : undefined;
}
