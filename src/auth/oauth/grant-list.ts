import { isoTime } from "../../contract/message.ts";
import type { Shape } from "../../contract/route.ts";
import { callDirectory } from "../../directory/session-directory.ts";
import { clip } from "../../echo/text.ts";
import type { Env } from "../../platform/env.ts";
import { settingsOf } from "../../platform/settings.ts";
import { type Identity, roleOf } from "../identity.ts";
import { userOfKey } from "../keys/access-keys.ts";
import { hasExpired, keyringOf } from "../keys/keyring.ts";
import { type Kv, nowInSeconds } from "../kv.ts";
import {
  clientNames,
  grantRecords,
  idOfGrant,
  listedGrants,
  userIdIn,
  userIdOf,
} from "./grant-records.ts";
import { withoutRevoked } from "./revocation.ts";

/** Where a page ends: a grant's creation, in seconds, and its name. */
export type GrantPosition = [createdAt: number, name: string];

const latestFirst = (one: GrantPosition, other: GrantPosition) =>
  other[0] - one[0] || Number(one[1] > other[1]) - Number(one[1] < other[1]);

/** Latest first. The directory has the grants that KV does not list yet, and KV the older ones. */
export async function liveGrants(
  env: Env,
  kv: Kv,
  { user, limit, after }: { user?: string; limit?: number; after?: GrantPosition },
): Promise<{ grants: Shape<"grant">[]; last?: GrantPosition }> {
  const prefix = user === undefined ? "" : `${userIdOf(user)}:`;
  const [notes, listed, keys] = await Promise.all([
    callDirectory(env, (directory) => directory.listGrants(prefix)),
    listedGrants(kv, prefix),
    keyringOf(env).all(),
  ]);
  const identities = new Map(
    notes.map(({ id, identity }) => [id, JSON.parse(identity) as Identity]),
  );
  const liveKeys = new Set(keys.filter((key) => !hasExpired(key)).map(({ digest }) => digest));
  const hasAccess = async (identity: Identity) =>
    identity.method === "key" && identity.stored
      ? liveKeys.has(identity.fingerprint)
      : (await roleOf(identity, env)) !== undefined;

  const names: string[] = [];
  for (const name of new Set([...identities.keys(), ...listed])) {
    const identity = identities.get(name);
    if (!identity || (await hasAccess(identity))) names.push(name);
  }
  const rest = [...(await grantRecords(kv, names))]
    // One with no expiry waits for its code, unless this location has yet to see the exchange.
    .filter(([name, { expiresAt }]) =>
      expiresAt ? expiresAt > nowInSeconds() : identities.has(name),
    )
    .map(([name, record]) => ({
      ...record,
      name,
      position: [record.createdAt, name] satisfies GrantPosition,
    }))
    .filter(({ position }) => !after || latestFirst(after, position) < 0)
    .sort((one, other) => latestFirst(one.position, other.position));
  const page = rest.slice(0, limit);
  const [unrevoked, clients] = await Promise.all([
    withoutRevoked(
      kv,
      page.map(({ name }) => name),
    ).then((names) => new Set(names)),
    clientNames(
      kv,
      page.map(({ clientId }) => clientId),
    ),
  ]);

  const { keys: fixed, oidc } = settingsOf(env);
  const people = oidc ? [...oidc.allowedUsers, ...oidc.readers, ...oidc.operators] : [];
  const known = [...[...fixed, ...keys].map(userOfKey), ...people, user ?? []].flat();
  for (const identity of identities.values()) known.push(identity.user);
  const users = new Map(known.map((name) => [userIdOf(name), name]));

  const grants = page
    .filter(({ name }) => unrevoked.has(name))
    .map(({ name, clientId, redirectUri, scope, createdAt, expiresAt }) => ({
      id: idOfGrant(name),
      user: users.get(userIdIn(name)) ?? null,
      client: clip(clients.get(clientId) || clientId, 256),
      client_id: clientId,
      redirect_uri: redirectUri && clip(redirectUri, 256),
      scope: scope.join(" "),
      created_at: isoTime(createdAt * 1000),
      expires_at: expiresAt ? isoTime(expiresAt * 1000) : null,
    }));
  return { grants, last: page.length < rest.length ? page.at(-1)?.position : undefined };
}

/** For the server's log, so a failure is only a missing name. */
export async function userOfGrant(env: Env, grant: string): Promise<string | undefined> {
  const [note] = await callDirectory(env, (directory) => directory.listGrants(grant)).catch(
    () => [],
  );
  return note && (JSON.parse(note.identity) as Identity).user;
}
