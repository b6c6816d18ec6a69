import {
  AuthorizationError,
  type AuthRequest,
  authorizationErrorRedirect,
} from "@cloudflare/workers-oauth-provider";
import type { Context } from "hono";
import { Refusal } from "../../echo/errors.ts";
import type { OidcSettings } from "../../platform/settings.ts";
import { startSignIn } from "../cookies/console-sessions.ts";
import { cookie, readCookie, withProviderCookies } from "../cookies/cookies.ts";
import { returnPath } from "../cookies/return-path.ts";
import { randomSecret } from "../cookies/secrets.ts";
import { type Identity, roleOf } from "../identity.ts";
import type { Problem } from "../pages/layout.ts";
import { signInPage } from "../pages/sign-in.ts";
import type { Public, Site } from "../site.ts";
import { countFailure, logRefusal } from "../throttle.ts";
import { cookieHeaders, redirect } from "../web.ts";
import { type Claims, isPrivateAccount, unverifiedMessage, verifiedAddress } from "./claims.ts";
import * as upstream from "./upstream.ts";

export const CALLBACK_PATH = "/oidc/callback";

/** Marks the `state` of a sign-in to the console. Any other belongs to a client's consent. */
const FOR_CONSOLE = "console.";
const ATTEMPT_SECONDS = 600;

/** One cookie for each attempt, so that two tabs can sign in at once. */
const attemptCookie = (state: string) => `oidc-${state.slice(-16)}`;

const roundOf = (site: Site, attempt: upstream.Attempt, state: string) => ({
  ...attempt,
  state,
  redirectUri: site.origin + CALLBACK_PATH,
});

function oidcOf(site: Site): OidcSettings {
  if (site.settings.oidc) return site.settings.oidc;
  throw new Refusal("NOT_FOUND", "This server has no OpenID Connect provider.");
}

async function checkProvider(request: Request, oidc: OidcSettings): Promise<Problem | undefined> {
  try {
    await upstream.discover(oidc);
    return undefined;
  } catch (error) {
    logRefusal(request, "oidc_discovery_failed", { detail: upstream.describeFault(error) });
    return { status: 502, message: "The sign-in provider cannot be reached. Try again shortly." };
  }
}

/** Consent comes before the redirect, for each client (MCP security, "Confused Deputy Problem"). */
export async function consentThroughOidc(
  request: Request,
  site: Site,
  oidc: OidcSettings,
  { approve, isForMcp }: { approve(): Promise<AuthRequest>; isForMcp: boolean },
): Promise<Response | Problem> {
  const problem = await checkProvider(request, oidc);
  if (problem) return problem;
  const attempt = upstream.newAttempt();
  const { state, headers } = await site.oauth.helpers.beginUpstream(await approve(), {
    data: { ...attempt, isForMcp },
  });
  return redirect(await upstream.authorizationUrl(oidc, roundOf(site, attempt, state)), headers);
}

/** The provider's helpers need a client's request, so the console keeps its attempt in a cookie. */
export async function startConsoleOidc({ req, env: site }: Context<Public>): Promise<Response> {
  const oidc = oidcOf(site);
  const next = returnPath(req.query("next"));
  const problem = await checkProvider(req.raw, oidc);
  if (problem) return signInPage(site, next, problem);
  const attempt = upstream.newAttempt();
  const state = FOR_CONSOLE + randomSecret();
  const kept = [state, attempt.verifier, attempt.nonce, next].join(" ");
  return redirect(
    await upstream.authorizationUrl(
      oidc,
      roundOf(site, attempt, state),
      req.query("account") === "other",
    ),
    cookieHeaders(cookie(attemptCookie(state), kept, ATTEMPT_SECONDS)),
  );
}

export function serveCallback({ req, env: site }: Context<Public>): Promise<Response> {
  const state = new URL(req.url).searchParams.get("state") ?? "";
  const finish = state.startsWith(FOR_CONSOLE) ? finishForConsole : finishForClient;
  return finish(req.raw, site, state);
}

async function finishForClient(request: Request, site: Site, state: string): Promise<Response> {
  const browser = withProviderCookies(request, site.origin);
  const resumed = await site.oauth.helpers.finishUpstream<
    upstream.Attempt & { isForMcp?: boolean }
  >(browser);
  const outcome = await identify(request, site, resumed.data, state);
  const granted =
    "status" in outcome
      ? outcome
      : await site.oauth.grant(resumed.request, outcome, resumed.data.isForMcp);
  const location =
    typeof granted === "string"
      ? granted
      : authorizationErrorRedirect(resumed.request, "access_denied", granted.message);
  return redirect(location, resumed.headers);
}

async function finishForConsole(request: Request, site: Site, state: string): Promise<Response> {
  const kept = readCookie(request, site.origin, attemptCookie(state))?.split(" ") ?? [];
  const [keptState, verifier, nonce, next] = kept;
  if (keptState !== state || !verifier || !nonce) {
    const description = "This sign-in expired, or was not started in this browser; start again";
    throw new AuthorizationError("invalid_request", { description });
  }
  const outcome = await identify(request, site, { verifier, nonce }, state);
  const response =
    "status" in outcome
      ? await signInPage(site, returnPath(next), outcome)
      : redirect(returnPath(next), cookieHeaders(await startSignIn(site, outcome)));
  response.headers.append("Set-Cookie", cookie(attemptCookie(state), "", 0));
  return response;
}

async function identify(
  request: Request,
  site: Site,
  attempt: upstream.Attempt,
  state: string,
): Promise<Identity | Problem> {
  const oidc = oidcOf(site);
  const refuse = async (problem: Problem, reason: string, fields?: Record<string, string>) => {
    logRefusal(request, reason, fields);
    await countFailure(request, site.env);
    return problem;
  };
  let claims: Claims;
  try {
    claims = await upstream.redeem(oidc, roundOf(site, attempt, state), new URL(request.url));
  } catch (error) {
    const message = "The sign-in was cancelled, or failed at the provider.";
    return refuse({ status: 400, message }, "oidc_failed", {
      detail: upstream.describeFault(error),
    });
  }
  const user = verifiedAddress(oidc, claims);
  if (!user) {
    return refuse({ status: 403, message: unverifiedMessage(oidc) }, "address_not_verified");
  }
  const byAddress: Identity = { method: "oidc", user, issuer: oidc.issuer };
  const identity: Identity = isPrivateAccount(oidc, user, claims)
    ? { ...byAddress, privateAccount: true }
    : byAddress;
  if (await roleOf(identity, site.env)) return identity;
  if (await roleOf(byAddress, site.env)) {
    const message =
      "This is a private account with a company address. Use the account that your organization manages.";
    return refuse({ status: 403, message }, "account_not_managed", { user });
  }
  const message = "This account is not allowed on this server. Ask an operator to add it.";
  return refuse({ status: 403, message }, "user_not_allowed", { user });
}
