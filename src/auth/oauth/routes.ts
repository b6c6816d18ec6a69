import type { Context } from "hono";
import { type Kv, readOnly } from "../kv.ts";
import type { Public, Site } from "../site.ts";
import { countDocumentFetch, countWrite } from "../throttle.ts";
import { readForm, readText } from "../web.ts";
import { mayFetchDocument, stateCredentialsOnce } from "./client-credentials.ts";
import { grantKey, grantNameOf } from "./grant-records.ts";
import { AGENT_SCOPE } from "./provider.ts";
import { supportedPart } from "./registration.ts";
import { nameOneResource } from "./resource.ts";
import { withWholeRevocation } from "./revocation.ts";
import { refresh, revoke } from "./shared-refresh.ts";

/**
 * The request for the provider. It takes its issuer from the URL, so the URL is the public one; and
 * it would answer any `Origin`, so that header stays behind.
 */
function forProvider(request: Request, site: Site, body?: string, from = request.headers): Request {
  const headers = new Headers();
  for (const name of ["Authorization", "Content-Type"]) {
    const value = from.get(name);
    if (value !== null) headers.set(name, value);
  }
  const url = site.origin + new URL(request.url).pathname;
  const sent = request.method === "POST" ? body : undefined;
  return new Request(url, { method: request.method, headers, body: sent });
}

export const serveDiscovery = ({ req, env: site }: Context<Public>) =>
  site.oauth.fetch(forProvider(req.raw, site));

export async function serveRegistration({ req, env: site }: Context<Public>): Promise<Response> {
  const body = await readText(req.raw);
  if (req.method === "POST") await countWrite(req.raw, site.env, "registrations");
  return site.oauth.fetch(forProvider(req.raw, site, supportedPart(body)));
}

export async function serveTokens({ req, env: site }: Context<Public>): Promise<Response> {
  const form = await readForm(req.raw);
  const headers = new Headers(req.raw.headers);
  stateCredentialsOnce(headers, form);
  nameOneResource(form, site);
  includeAgentScope(form);

  const grantType = form.get("grant_type");
  const token = form.get(fieldOfToken(grantType)) ?? "";
  const grant = grantNameOf(token);
  const serve = (kv: Kv) => site.oauth.fetch(forProvider(req.raw, site, `${form}`, headers), kv);
  if (mayFetchDocument(headers, form)) {
    const isKnown = grant && (await site.kv.get(grantKey(grant)));
    await countDocumentFetch(req.raw, site.env, isKnown ? grant : undefined);
    // The provider would store a copy of the document, for a stranger too.
    if (!isKnown) return serve(readOnly(site.kv));
  }
  if (!grant) return serve(site.kv);
  return withWholeRevocation(site.kv, grant, (kv) => {
    if (grantType === "refresh_token") return refresh(kv, grant, token, serve);
    return grantType ? serve(kv) : revoke(kv, grant, token, serve);
  });
}

/** A request with no grant type is a revocation (RFC 7009 §2.1). */
function fieldOfToken(grantType: string | null): string {
  if (!grantType) return "token";
  return grantType === "refresh_token" ? "refresh_token" : "code";
}

/** A client that asked for scopes it did not get asks for them again when it refreshes. */
function includeAgentScope(form: URLSearchParams): void {
  const [scope, ...repeated] = form.getAll("scope");
  if (scope && repeated.length === 0 && !scope.split(" ").includes(AGENT_SCOPE)) {
    form.set("scope", `${AGENT_SCOPE} ${scope}`);
  }
}
