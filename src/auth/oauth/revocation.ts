/**
 * Deleting a grant and its tokens is not enough. KV's list can miss a new token for a minute, and a
 * refresh that read the grant earlier writes it back. So a revocation leaves a mark before it
 * deletes. A token's use looks for the mark, and so does a refresh after it has written.
 */
import { jsonResponse } from "../../platform/http.ts";
import { logEvent } from "../../platform/server-log.ts";
import type { Kv } from "../kv.ts";
import { deleteAccessTokens, grantKey } from "./grant-records.ts";
import { GRANT_SECONDS } from "./provider.ts";
import type { Serve } from "./shared-refresh.ts";

const markKey = (grant: string) => `revoked:${grant}`;

export const isRevoked = async (kv: Kv, grant: string) => (await kv.get(markKey(grant))) !== null;

export async function withoutRevoked(kv: Kv, grants: string[]): Promise<string[]> {
  const marked = await kv.getEach(markKey(""), grants);
  return grants.filter((grant) => !marked.has(grant));
}

/** How long an isolate goes by its last look at a mark. */
const MEMO_MS = 10_000;
const MAX_MEMOS = 10_000;
const memos = new Map<string, { revoked: boolean; until: number }>();

function remember(grant: string, revoked: boolean): void {
  if (memos.size >= MAX_MEMOS) memos.clear();
  // A revocation is for good, so a read that began before it cannot take it back.
  if (memos.get(grant)?.revoked) return;
  memos.set(grant, { revoked, until: revoked ? Infinity : Date.now() + MEMO_MS });
}

/** As `isRevoked`, for every call of a client. Another isolate's revocation can take `MEMO_MS`. */
export async function isKnownRevoked(kv: Kv, grant: string): Promise<boolean> {
  const memo = memos.get(grant);
  if (memo && Date.now() < memo.until) return memo.revoked;
  const revoked = await isRevoked(kv, grant);
  remember(grant, revoked);
  return revoked;
}

async function erase(kv: Kv, grant: string): Promise<void> {
  remember(grant, true);
  await kv.delete(grantKey(grant));
  await deleteAccessTokens(kv, grant);
}

const mark = (kv: Kv, grant: string) =>
  kv.put(markKey(grant), "1", { expirationTtl: GRANT_SECONDS });

/** For an operator. If the mark cannot be written the grant stays listed, to be revoked again. */
export async function revokeGrant(kv: Kv, grant: string): Promise<void> {
  await mark(kv, grant);
  await erase(kv, grant);
}

/** Serves a request about `grant`, such that nothing of it is left if it is revoked meanwhile. */
export async function withWholeRevocation(kv: Kv, grant: string, serve: Serve): Promise<Response> {
  let wrote = false;
  let revoked = false;
  let response: Response;
  try {
    response = await serve({
      ...kv,
      put(key, value, options) {
        wrote ||= key === grantKey(grant);
        return kv.put(key, value, options);
      },
      async delete(key) {
        if (key !== grantKey(grant)) return kv.delete(key);
        await mark(kv, grant).finally(() => erase(kv, grant));
      },
    });
  } finally {
    revoked = wrote && (await isRevoked(kv, grant));
    if (revoked) await erase(kv, grant);
  }
  if (!revoked) return response;
  logEvent("warn", "oauth_refused", { code: "invalid_grant", reason: "grant_revoked" });
  return jsonResponse('{"error":"invalid_grant","error_description":"Sign in again."}', 400);
}
