import { Hono } from "hono";
import { keyringOf } from "../auth/keys/keyring.ts";
import { addKey, revokeKey } from "../auth/keys/manage.ts";
import { patientKv } from "../auth/kv.ts";
import { listGrants, userOfGrant } from "../auth/oauth/grant-list.ts";
import { grantOfId, grantRecords, idOfGrant } from "../auth/oauth/grant-records.ts";
import { revokeGrant } from "../auth/oauth/revocation.ts";
import type { Guarded, Visit } from "../auth/principal.ts";
import {
  type AccessKey,
  type Grant,
  grantsQuery,
  type NewKey,
  newKeyBody,
} from "../contract/access-shapes.ts";
import { isoTime } from "../contract/message.ts";
import type { StoredKey } from "../directory/stored-keys.ts";
import { Refusal } from "../echo/errors.ts";
import { clip } from "../echo/text.ts";
import { valueResponse } from "../platform/http.ts";
import { logEvent } from "../platform/server-log.ts";
import { settingsOf } from "../platform/settings.ts";
import { parseJsonBody, parseQuery } from "./input.ts";

/** An app must not be able to give itself a credential that outlives its grant. */
async function requireKeyholder(visit: Visit): Promise<void> {
  const { role, clientId } = visit.principal;
  if (role !== "operator" || clientId !== null) {
    throw new Refusal(
      "FORBIDDEN",
      "Only an operator can manage access, with an access key or in the console. An OAuth token cannot.",
    );
  }
  // Nor may a revoked key make its own successor at an instance that has yet to hear.
  keyringOf(visit.env).outdate();
  if (await visit.stillAllowed()) return;
  throw new Refusal("UNAUTHORIZED", "This access key or sign-in is no longer valid.");
}

const shownKey = (key: StoredKey): AccessKey => ({
  id: key.id,
  name: key.name,
  role: key.role,
  created_at: isoTime(key.created_at),
  created_by: key.created_by,
  expires_at: key.expires_at === null ? null : isoTime(key.expires_at),
});

async function listKeys({ env }: Visit): Promise<AccessKey[]> {
  // The id is the entry's place, since one made from a secret would let it be guessed offline.
  const fixed = settingsOf(env).keys.map(
    ({ name, role }, index): AccessKey => ({
      id: `fixed-${index + 1}`,
      name,
      role,
      created_at: null,
      created_by: null,
      expires_at: null,
      fixed: true,
    }),
  );
  return [...fixed, ...(await keyringOf(env).all()).map(shownKey)];
}

/** Who may come in. */
export const accessRoutes = new Hono<Guarded>()
  .get("/keys", async ({ env: visit }) => {
    await requireKeyholder(visit);
    return valueResponse({ keys: await listKeys(visit) });
  })

  .post("/keys", async ({ req, env: visit }) => {
    await requireKeyholder(visit);
    const { name, role, expires_at = null } = await parseJsonBody(newKeyBody, req.raw);
    // A sender can hold its body back for as long as it likes.
    await requireKeyholder(visit);
    const by = visit.principal.user;
    const made = await addKey(visit.env, { name, role, expires_at, created_by: by });
    const key = shownKey(made.key);
    logEvent("info", "key_created", { key: key.id, name, role, expires_at: key.expires_at, by });
    const answer = { ...key, secret: made.secret, inherited_sessions: made.inherited };
    return valueResponse<NewKey>(answer, 201);
  })

  .delete("/keys/:id", async ({ req, env: visit }) => {
    await requireKeyholder(visit);
    const key = (await listKeys(visit)).find(({ id }) => id === req.param("id"));
    if (!key) throw new Refusal("NOT_FOUND", "There is no such key. It may be revoked already.");
    if (key.fixed) {
      const why = "This key is in the setting ECHO_KEYS. To revoke it, take it out there.";
      throw new Refusal("INVALID_REQUEST", why);
    }
    await revokeKey(visit.env, key.id);
    const { id, name, role } = key;
    logEvent("info", "key_revoked", { key: id, name, role, by: visit.principal.user });
    return new Response(null, { status: 204 });
  })

  .get("/grants", async ({ req, env: visit }) => {
    await requireKeyholder(visit);
    const { user } = parseQuery(grantsQuery, req.query());
    const grants = await listGrants(visit.env, patientKv(visit.env.OAUTH_KV), user);
    return valueResponse<{ grants: Grant[] }>({
      grants: grants.map((grant) => ({
        id: idOfGrant(grant.name),
        user: grant.user,
        client: clip(grant.clientName || grant.clientId, 256),
        client_id: grant.clientId,
        scope: grant.scope.join(" "),
        created_at: isoTime(grant.createdAt),
        expires_at: grant.expiresAt === null ? null : isoTime(grant.expiresAt),
      })),
    });
  })

  .delete("/grants/:id", async ({ req, env: visit }) => {
    await requireKeyholder(visit);
    const [id, kv] = [req.param("id"), patientKv(visit.env.OAUTH_KV)];
    const grant = grantOfId(id);
    const record = grant && (await grantRecords(kv, [grant])).get(grant);
    if (!record)
      throw new Refusal("NOT_FOUND", "There is no such grant. It may have ended already.");
    const user = await userOfGrant(visit.env, grant);
    await revokeGrant(kv, grant);
    const by = visit.principal.user;
    logEvent("info", "grant_revoked", { grant: id, user, client: record.clientId, by });
    return new Response(null, { status: 204 });
  });
