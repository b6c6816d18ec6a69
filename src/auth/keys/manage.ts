import { randomBytes } from "node:crypto";
import { callDirectory } from "../../directory/session-directory.ts";
import { MAX_KEYS, type StoredKey } from "../../directory/stored-keys.ts";
import { Refusal } from "../../echo/errors.ts";
import { digest } from "../../platform/digest.ts";
import type { Env } from "../../platform/env.ts";
import { userOfKey } from "./access-keys.ts";
import { newKeySecret } from "./key-secret.ts";
import { keyringOf } from "./keyring.ts";

type Terms = Pick<StoredKey, "name" | "role" | "created_by" | "expires_at">;

/** `inherited` counts the sessions that the name has already. */
export async function addKey(env: Env, terms: Terms) {
  const secret = newKeySecret();
  const id = `k${randomBytes(8).toString("hex")}`;
  const key: StoredKey = { ...terms, id, digest: digest(secret), created_at: Date.now() };
  const added = await callDirectory(env, (directory) => directory.addKey(key, userOfKey(key)));
  keyringOf(env).outdate();
  if (added) return { key, secret, inherited: added.sessions };
  throw new Refusal(
    "INVALID_REQUEST",
    `This server is at its limit of ${MAX_KEYS} keys, expired ones included. Revoke one first.`,
  );
}

export async function removeKey(env: Env, id: string): Promise<void> {
  try {
    await callDirectory(env, (directory) => directory.removeKey(id));
  } finally {
    // A call that failed may have done its work.
    keyringOf(env).outdate();
  }
}
