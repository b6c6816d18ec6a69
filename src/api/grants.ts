import { patientKv } from "../auth/kv.ts";
import { liveGrants, userOfGrant } from "../auth/oauth/grant-list.ts";
import { grantOfId, grantRecords } from "../auth/oauth/grant-records.ts";
import * as revocation from "../auth/oauth/revocation.ts";
import { Refusal } from "../echo/errors.ts";
import { logEvent } from "../platform/server-log.ts";
import type { Handler } from "./handler.ts";

export const listGrants: Handler<"listGrants"> = async ({ env }, { query }) => ({
  grants: await liveGrants(env, patientKv(env.OAUTH_KV), query.user),
});

export const revokeGrant: Handler<"revokeGrant"> = async ({ env, principal }, { id }) => {
  const kv = patientKv(env.OAUTH_KV);
  const grant = grantOfId(id);
  const record = grant && (await grantRecords(kv, [grant])).get(grant);
  if (!record) throw new Refusal("NOT_FOUND", "There is no such grant. It may have ended already.");
  const user = await userOfGrant(env, grant);
  await revocation.revokeGrant(kv, grant);
  const by = principal.user;
  logEvent("info", "grant_revoked", { grant: id, user, client: record.clientId, by });
};
