import {
  AuthorizationError,
  type AuthRequest,
  authorizationErrorRedirect,
} from "@cloudflare/workers-oauth-provider";
import type { Context } from "hono";
import { withProviderCookies } from "../cookies/cookies.ts";
import { checkTypedKey } from "../keys/key-form.ts";
import { consentThroughOidc } from "../oidc/routes.ts";
import { consentPage } from "../pages/consent.ts";
import type { Problem } from "../pages/layout.ts";
import { noticePage } from "../pages/notice.ts";
import type { Public, Site } from "../site.ts";
import { countDocumentFetch, countWrite, logRefusal } from "../throttle.ts";
import { readForm, redirect } from "../web.ts";
import { mayFetchDocument } from "./client-credentials.ts";
import { ADMIN_SCOPE } from "./provider.ts";
import { isAppUri, mayRedirectTo, REDIRECT_RULE } from "./redirect-uris.ts";
import { nameOneResource, namesMcpEndpoint } from "./resource.ts";

export async function showConsent({ req, env: site }: Context<Public>): Promise<Response> {
  await countWrite(req.raw, site.env, "consent pages");
  const asked = await parseRequest(req.raw, site);
  // OAuth 2.1 §4.1.1. The provider lets a client with a secret do without.
  if (!asked.codeChallenge) {
    logRefusal(req.raw, "pkce_missing");
    return redirect(authorizationErrorRedirect(asked, "invalid_request", "PKCE is required."));
  }
  const view = await describe(req.raw, site, asked);
  const { handle, headers } = await site.oauth.helpers.beginConsent(asked);
  const page = await consentPage(site, { ...view, handle });
  for (const binding of headers.getSetCookie()) page.headers.append("Set-Cookie", binding);
  return page;
}

/** What is granted comes from the request stored under the handle, never from the form or the URL. */
export async function submitConsent({ req, env: site }: Context<Public>): Promise<Response> {
  const { consent } = site.oauth;
  const form = await readForm(req.raw);
  const handle = form.get("handle") ?? "";
  const decision = form.get("decision");
  const browser = withProviderCookies(req.raw, site.origin);
  if (decision !== "approve" && decision !== "oidc") {
    return redirect((await consent.denyConsent(browser, handle)).redirectTo);
  }
  const approve = async () => (await consent.approveConsent(browser, handle)).request;
  const isForMcp = namesMcpEndpoint(new URL(req.url).searchParams);
  const { oidc } = site.settings;
  const outcome =
    oidc && (decision === "oidc" || !form.get("key"))
      ? await consentThroughOidc(req.raw, site, oidc, { approve, isForMcp })
      : await checkTypedKey(req.raw, site, form);
  if (outcome instanceof Response) return outcome;
  if ("status" in outcome) return askAgain(req.raw, site, handle, outcome);
  const granted = await site.oauth.grant(await approve(), outcome, isForMcp);
  return typeof granted === "string" ? redirect(granted) : askAgain(req.raw, site, handle, granted);
}

/** The same page, with the problem on it. */
async function askAgain(request: Request, site: Site, handle: string, problem: Problem) {
  const { search, searchParams } = new URL(request.url);
  if (!search) return noticePage(problem);
  if (mayFetchDocument(request.headers, searchParams)) await countDocumentFetch(request, site.env);
  const view = await describe(request, site, await parseRequest(request, site));
  return consentPage(site, { ...view, handle }, problem);
}

async function parseRequest(request: Request, site: Site): Promise<AuthRequest> {
  const params = new URL(request.url).searchParams;
  // This comes first, since the provider sends its own refusals to that URI.
  const redirectUri = params.get("redirect_uri");
  if (redirectUri && !mayRedirectTo(redirectUri)) {
    throw new AuthorizationError("invalid_request", { description: REDIRECT_RULE });
  }
  nameOneResource(params, site);
  return site.oauth.helpers.parseAuthRequest(new Request(`${site.origin}/authorize?${params}`));
}

const describe = async (request: Request, site: Site, asked: AuthRequest) => ({
  client: await site.oauth.helpers.describeConsent(asked),
  opensApp: isAppUri(asked.redirectUri),
  asksForAdmin: asked.scope.includes(ADMIN_SCOPE),
  action: `/authorize${new URL(request.url).search}`,
});
