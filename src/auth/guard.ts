import { Refusal } from "../echo/errors.ts";
import { challenge } from "./challenge.ts";
import { signInOfCookie } from "./cookies/console-sessions.ts";
import { hasSameRights, judgeBearer, judgeSignIn, type Verdict } from "./credentials.ts";
import type { Source } from "./origins.ts";
import type { Principal, Visit } from "./principal.ts";
import { holdReaderToReads } from "./rights.ts";
import type { Site } from "./site.ts";
import { countFailure, logRefusal } from "./throttle.ts";
import { bearerOf, isRead } from "./web.ts";

type Judge = () => Verdict | Promise<Verdict>;

function visitOf(request: Request, site: Site, principal: Principal, judge: Judge): Visit {
  if (principal.role === "reader") holdReaderToReads(request);
  const stillAllowed = async () => hasSameRights(await judge(), principal);
  return { env: site.env, origin: site.origin, principal, stillAllowed };
}

/** The visit of a request's bearer, or the answer that turns it away. */
export async function admitBearer(request: Request, site: Site): Promise<Visit | Response> {
  const bearer = bearerOf(request);
  if (!bearer) return challenge(request, site);
  const judge = () => judgeBearer(site, bearer);
  const verdict = await judge();
  if (typeof verdict !== "string") return visitOf(request, site, verdict, judge);
  logRefusal(request, verdict);
  // A stale token is no guess, and its client needs the 401 to know that it should refresh.
  if (verdict === "unknown_key") await countFailure(request, site.env);
  return challenge(request, site, "invalid_token");
}

/** The visit of a request's console cookie, if it is signed in. */
export async function admitCookie(
  request: Request,
  site: Site,
  source: Source,
): Promise<Visit | undefined> {
  const signIn = source === "allowed" ? undefined : signInOfCookie(site, request);
  if (!signIn) return undefined;
  const judge = () => judgeSignIn(site, signIn);
  const verdict = await judge();
  if (typeof verdict === "string") return void logRefusal(request, verdict);
  if (!isRead(request)) requireOwnPage(request, source);
  return visitOf(request, site, verdict, judge);
}

/** `SameSite` is not enough against forged requests: other ports and sibling hosts count as the same site. */
export function requireOwnPage(request: Request, source: Source): void {
  if (source === "own") return;
  logRefusal(request, "not_same_origin");
  throw new Refusal("FORBIDDEN", "Only the console's own pages can do this with its cookie.");
}
