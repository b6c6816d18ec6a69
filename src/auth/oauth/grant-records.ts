/**
 * All that relies on how the provider lays out its grants in KV. The tests of shared refreshes and
 * of the released grants fail if an upgrade moves any of it.
 */
import { digest } from "../../platform/digest.ts";
import type { Kv } from "../kv.ts";

/** A refresh token as a grant holds it. */
export interface TokenEntry {
  id: string;
  /** The key to the grant's identity, which only the token itself unwraps. */
  wrappedKey: string;
}

export interface GrantRecord {
  expiresAt?: number;
  refreshTokenId?: string;
  refreshTokenWrappedKey?: string;
  previousRefreshTokenId?: string;
  previousRefreshTokenWrappedKey?: string;
}

/** What was granted. `createdAt` is in seconds. */
interface GrantTerms {
  clientId: string;
  redirectUri?: string;
  scope: string[];
  createdAt: number;
}

/** It becomes part of each token, where a name's own characters could not go. */
export const userIdOf = (user: string): string => digest(user).slice(0, 32);

export const userIdIn = (grant: string): string => grant.slice(0, 32);

/** A grant's name as the API gives it, safe in a URL. */
export const idOfGrant = (grant: string): string => grant.replace(":", "");

export const grantOfId = (id: string): string | undefined =>
  /^[0-9a-f]{32}[\w-]{1,64}$/.test(id) ? `${id.slice(0, 32)}:${id.slice(32)}` : undefined;

/** Whether `text` has the form of the provider's codes and tokens: `user:grant:secret`. */
export const looksIssued = (text: string): boolean => /^[0-9a-f]{32}:[\w-]+:[\w-]+$/.test(text);

/** `user:grant`, which names the grant that a code or token claims to be from. */
export const grantNameOf = (token: string): string | undefined =>
  looksIssued(token) ? token.slice(0, token.lastIndexOf(":")) : undefined;

export const grantKey = (grant: string): string => `grant:${grant}`;

export const tokenIdOf = (token: string): string => digest(token);

const entry = (id?: string, wrappedKey?: string): TokenEntry | undefined =>
  id && wrappedKey ? { id, wrappedKey } : undefined;

export const latestToken = (record: GrantRecord) =>
  entry(record.refreshTokenId, record.refreshTokenWrappedKey);

/** The token that the latest one was given for. */
export const previousToken = (record: GrantRecord) =>
  entry(record.previousRefreshTokenId, record.previousRefreshTokenWrappedKey);

/** The record as if `token` were its only refresh token, or it had none. */
export const withOnlyToken = (record: GrantRecord, token?: TokenEntry): GrantRecord => ({
  ...record,
  refreshTokenId: token?.id,
  refreshTokenWrappedKey: token?.wrappedKey,
  previousRefreshTokenId: undefined,
  previousRefreshTokenWrappedKey: undefined,
});

async function keysUnder(kv: Kv, prefix: string): Promise<string[]> {
  const keys: string[] = [];
  for (let cursor: string | undefined; ; ) {
    const page = await kv.list({ prefix, cursor });
    keys.push(...page.keys.map(({ name }) => name));
    if (page.list_complete) return keys;
    cursor = page.cursor;
  }
}

export async function deleteAccessTokens(kv: Kv, grant: string): Promise<void> {
  await Promise.all((await keysUnder(kv, `token:${grant}:`)).map((key) => kv.delete(key)));
}

/** The grants whose names start with `prefix`, but perhaps not those of the last minute. */
export const listedGrants = async (kv: Kv, prefix: string): Promise<string[]> =>
  (await keysUnder(kv, grantKey(prefix))).map((key) => key.slice(grantKey("").length));

export const grantRecords = (kv: Kv, grants: string[]) =>
  kv.getEach<GrantRecord & GrantTerms>(grantKey(""), grants);

/** Of the clients that registered. One whose id is a URL has its name in a document there. */
export async function clientNames(kv: Kv, ids: string[]) {
  const registered = [...new Set(ids)].filter((id) => !URL.canParse(id));
  const records = await kv.getEach<{ clientName?: string }>("client:", registered);
  return new Map([...records].map(([id, { clientName }]) => [id, clientName]));
}
