import { userOfKey } from "../auth/keys/access-keys.ts";
import { keyringOf } from "../auth/keys/keyring.ts";
import { addKey, removeKey } from "../auth/keys/manage.ts";
import type { Visit } from "../auth/principal.ts";
import { isoTime } from "../contract/message.ts";
import type { Shape } from "../contract/route.ts";
import type { StoredKey } from "../directory/stored-keys.ts";
import { Refusal } from "../echo/errors.ts";
import { logEvent } from "../platform/server-log.ts";
import { settingsOf } from "../platform/settings.ts";
import type { Handler } from "./handler.ts";

const shownKey = (key: StoredKey): Shape<"accessKey"> => ({
  id: key.id,
  name: key.name,
  user: userOfKey(key),
  role: key.role,
  created_at: isoTime(key.created_at),
  created_by: key.created_by,
  expires_at: key.expires_at === null ? null : isoTime(key.expires_at),
});

async function allKeys({ env }: Visit): Promise<Shape<"accessKey">[]> {
  // The id is the entry's place, since one made from a secret would let it be guessed offline.
  const fixed = settingsOf(env).keys.map(({ name, role }, index) => ({
    id: `fixed-${index + 1}`,
    name,
    user: userOfKey({ name }),
    role,
    created_at: null,
    created_by: null,
    expires_at: null,
    fixed: true as const,
  }));
  return [...fixed, ...(await keyringOf(env).all()).map(shownKey)];
}

export const listKeys: Handler<"listKeys"> = async (visit) => ({ keys: await allKeys(visit) });

export const createKey: Handler<"createKey"> = async (visit, { body }) => {
  const { name, role, expires_at = null } = body;
  const by = visit.principal.user;
  const made = await addKey(visit.env, { name, role, expires_at, created_by: by });
  const key = shownKey(made.key);
  logEvent("info", "key_created", { key: key.id, name, role, expires_at: key.expires_at, by });
  return { ...key, secret: made.secret, inherited_sessions: made.inherited };
};

export const revokeKey: Handler<"revokeKey"> = async (visit, { id }) => {
  const key = (await allKeys(visit)).find((key) => key.id === id);
  if (!key) throw new Refusal("NOT_FOUND", "There is no such key. It may be revoked already.");
  if (key.fixed) {
    const why = "This key is in the setting ECHO_KEYS. To revoke it, take it out there.";
    throw new Refusal("INVALID_REQUEST", why);
  }
  await removeKey(visit.env, id);
  const { name, role } = key;
  logEvent("info", "key_revoked", { key: id, name, role, by: visit.principal.user });
};
