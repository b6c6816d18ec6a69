import * as z from "zod";
import { patientKv } from "../auth/kv.ts";
import { liveGrants, userOfGrant } from "../auth/oauth/grant-list.ts";
import { grantOfId, grantRecords } from "../auth/oauth/grant-records.ts";
import * as revocation from "../auth/oauth/revocation.ts";
import { Refusal } from "../echo/errors.ts";
import { logEvent } from "../platform/server-log.ts";
import { cursorOf, readCursor } from "./cursor.ts";
import type { Handler } from "./handler.ts";

const position = z.tuple([z.int(), z.string()]);

export const listGrants: Handler<"listGrants"> = async ({ env }, { query }) => {
  const after = readCursor(query.cursor, (text) => position.parse(JSON.parse(text)));
  const { grants, last } = await liveGrants(env, patientKv(env.OAUTH_KV), { ...query, after });
  return { grants, next_cursor: last ? cursorOf(JSON.stringify(last)) : null };
};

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
