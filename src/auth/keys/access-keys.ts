import { digest } from "../../platform/digest.ts";
import { oncePer } from "../../platform/once.ts";
import type { AccessKey } from "../../platform/settings.ts";

/** The key with this secret. The time taken does not depend on how much of a secret matches. */
export function findKey(keys: readonly AccessKey[], secret: string): AccessKey | undefined {
  let found: AccessKey | undefined;
  for (const key of keys) if (sameText(secret, key.secret)) found = key;
  return found;
}

function sameText(given: string, secret: string): boolean {
  let difference = given.length ^ secret.length;
  for (let i = 0; i < secret.length; i++) difference |= given.charCodeAt(i) ^ secret.charCodeAt(i);
  return difference === 0;
}

/**
 * A key's user is its name. An OIDC user always holds an `@` and never a `:`, so a name that could
 * be taken for one gets a prefix, whether or not OIDC is on yet.
 */
export const userOfKey = ({ name }: { name: string }): string =>
  name.includes("@") ? `key:${name}` : name;

/** Stands for a key in storage. It changes with the name or the secret, but not with the role. */
export const fingerprintOf = oncePer((key: AccessKey) => digest(`${key.name}:${key.secret}`));
