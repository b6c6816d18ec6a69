import { looksLikeReadToken, RPC_ISSUER, termsOf } from "../log/read-token.ts";
import { notFound, parseId } from "../platform/address.ts";
import { callSession } from "../session/calls.ts";
import { challenge } from "./challenge.ts";
import { type Denial, hasSameRights, judgeIdentity, until } from "./credentials.ts";
import type { Identity } from "./identity.ts";
import { findKey } from "./keys/access-keys.ts";
import { isRevoked } from "./oauth/revocation.ts";
import type { Principal, Visit } from "./principal.ts";
import { TOKEN_PATHS } from "./rights.ts";
import type { Site } from "./site.ts";
import { logRefusal } from "./throttle.ts";
import { bearerOf, isRead } from "./web.ts";

/** What a log keeps of whoever issued a token. Their rights are looked up at each use. */
interface Issuer {
  identity: Identity;
  mayOperate: boolean;
  grant: string | undefined;
}

export function issuerOf({ credential, role }: Principal): string {
  if (!credential) throw new Error("A read token cannot issue another.");
  return JSON.stringify({ ...credential, mayOperate: role === "operator" } satisfies Issuer);
}

export const takesReadToken = (url: URL): boolean => TOKEN_PATHS.test(url.pathname);

/** The read token of a request that may have one. No other credential is taken from a URL. */
export function readTokenOf(request: Request, url: URL, { settings }: Site): string | undefined {
  if (!isRead(request) || !takesReadToken(url)) return undefined;
  const bearer = bearerOf(request);
  if (bearer === undefined) return url.searchParams.get("token") ?? undefined;
  return looksLikeReadToken(bearer) && !findKey(settings.keys, bearer) ? bearer : undefined;
}

/** The token reads as its issuer would, and only the one log. Judging it writes nothing. */
export async function admitReadToken(request: Request, url: URL, site: Site, token: string) {
  function refuse(reason: Denial): Response {
    logRefusal(request, reason);
    return challenge(request, site, "invalid_token");
  }
  const address = parseId(/^\/api\/sessions\/([^/]+)/.exec(url.pathname)?.[1] ?? "");
  const terms = address && termsOf(token, address.id);
  if (!terms) return refuse("unknown_read_token");
  if (terms.expiresAt <= Date.now()) return refuse("token_expired_or_revoked");
  const issuer = await callSession(site.env, address, (stub) =>
    stub.issuerOfReadToken(token, terms.createdAt),
  );
  if (issuer === undefined) throw notFound();
  if (issuer === null) return refuse("unknown_read_token");
  const verdict = await judgeIssuer(site, issuer);
  if (typeof verdict === "string") return refuse(verdict);
  return {
    env: site.env,
    origin: site.origin,
    principal: until(terms.expiresAt, { ...verdict, credential: undefined }),
    onlyLog: terms.createdAt,
    // The session is not asked again, so an idle stream lets it sleep. An erasure ends the stream.
    stillAllowed: async () =>
      Date.now() < terms.expiresAt && hasSameRights(await judgeIssuer(site, issuer), verdict),
  } satisfies Visit;
}

async function judgeIssuer(site: Site, stored: string): Promise<Principal | Denial> {
  if (stored === RPC_ISSUER) return { user: RPC_ISSUER, role: "operator", clientId: null };
  const { identity, mayOperate, grant }: Issuer = JSON.parse(stored);
  if (grant !== undefined && (await isRevoked(site.kv, grant))) return "token_expired_or_revoked";
  return judgeIdentity(site, identity, null, mayOperate);
}
