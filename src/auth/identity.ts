import type { AccessKey, Role, Settings } from "../platform/settings.ts";
import { fingerprintOf, userOfKey } from "./keys/access-keys.ts";

/**
 * How someone signed in: all that a token or a cookie remembers. Rights are looked up in the
 * settings on every use, so a change there reaches credentials that are already out.
 */
export type Identity =
  | { method: "key"; user: string; fingerprint: string }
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

/** The role that the settings give this identity now, if any. */
export function roleOf(identity: Identity, { keys, oidc }: Settings): Role | undefined {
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
