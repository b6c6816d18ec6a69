import { randomBytes } from "node:crypto";
import { checksum } from "../platform/address.ts";

// `read.<the log's creation>.<expiry>.<secret>.<checksum>`. The checksum covers the session's id
// too, so a token that is mistyped, expired or another log's is refused with no object woken.

const FORM = /^(read\.([0-9a-z]{1,11})\.([0-9a-z]{1,11})\.[\w-]{43})\.(\w{7})$/;

/** The issuer of a token that came through the binding, which has no rights to lose. */
export const RPC_ISSUER = "rpc";

export interface TokenTerms {
  createdAt: number;
  expiresAt: number;
}

export function newReadToken(sessionId: string, { createdAt, expiresAt }: TokenTerms): string {
  const secret = randomBytes(32).toString("base64url");
  const body = `read.${createdAt.toString(36)}.${expiresAt.toString(36)}.${secret}`;
  return `${body}.${checksum(sessionId + body)}`;
}

/** The token is in the fragment, which a browser sends to no server. */
export const watchUrl = (origin: string, sessionId: string, token: string): string =>
  `${origin}/watch/${sessionId}#${token}`;

/** Even one that was cut short, so that a page is told what is wrong with it. */
export const looksLikeReadToken = (text: string): boolean => text.startsWith("read.");

/** What the token claims, if it is of that session. Only the session can tell that it is true. */
export function termsOf(token: string, sessionId: string): TokenTerms | undefined {
  const [, body, createdAt = "", expiresAt = "", check] = FORM.exec(token) ?? [];
  if (!body || check !== checksum(sessionId + body)) return undefined;
  return { createdAt: Number.parseInt(createdAt, 36), expiresAt: Number.parseInt(expiresAt, 36) };
}
