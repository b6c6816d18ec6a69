import type { Hono } from "hono";
import type { Env } from "../platform/env.ts";
import { discardUnread, failureResponse } from "../platform/http.ts";
import { backoff } from "../platform/retry.ts";
import { failureOf, logEvent } from "../platform/server-log.ts";
import { SettingsError } from "../platform/settings.ts";
import { sseResponse } from "../platform/sse.ts";
import { challenge, explainForbidden } from "./challenge.ts";
import { serveSignOut, serveToken, toSignIn } from "./cookies/routes.ts";
import { admitBearer, admitCookie } from "./guard.ts";
import { isEndpointMetadata, serveEndpointMetadata } from "./oauth/resource.ts";
import { preflight, publicOrigin, type Source, sourceOf, withCors } from "./origins.ts";
import { isMcpEndpoint, isUnder, plainPath, SSE_MESSAGE_PATH, spelledPlainly } from "./paths.ts";
import type { Guarded, Visit } from "./principal.ts";
import { servePublic } from "./public-routes.ts";
import { admitReadToken, readTokenOf, takesReadToken } from "./read-tokens.ts";
import { SENDER_PATHS } from "./rights.ts";
import { type Site, siteAt, usableSettings } from "./site.ts";
import { isRead } from "./web.ts";

/** Lets a request reach `app` only once it is known who is calling. */
export function frontDoor(app: Hono<Guarded>) {
  return {
    async fetch(request: Request, env: Env, ctx: ExecutionContext): Promise<Response> {
      let source: Source | undefined;
      let response: Response;
      try {
        const url = new URL(request.url);
        const settings = usableSettings(env);
        const site = siteAt(env, settings, publicOrigin(request, url, env, settings));
        const readToken = readTokenOf(request, url, site);
        // A read token works from any page. A preflight cannot show that one will follow.
        const isOpenToAll =
          readToken !== undefined || (request.method === "OPTIONS" && takesReadToken(url));
        source =
          isOpenToAll && request.headers.has("Origin")
            ? "allowed"
            : sourceOf(request, url, settings);
        const outcome = await (readToken === undefined
          ? admit(request, url, site, source)
          : admitReadToken(request, url, site, readToken));
        if (outcome instanceof Response) response = outcome;
        else {
          response = await app.fetch(spelledPlainly(request, url), outcome, ctx);
          if (response.status === 403 && isUnder(url.pathname, "/api")) {
            response = await explainForbidden(request, site, response);
          }
        }
      } catch (error) {
        response =
          error instanceof SettingsError ? notReady(error) : failureResponse(failureOf(error));
      }
      if (response.status === 503 && isResumable(request)) response = comeBackLater(response);
      if (!request.bodyUsed) await discardUnread(request);
      return source === "allowed" ? withCors(response, request) : response;
    },
  } satisfies ExportedHandler<Env>;
}

/** Which credential each route takes. Gives a visit for the app, or answers the request itself. */
async function admit(
  request: Request,
  url: URL,
  site: Site,
  source: Source,
): Promise<Visit | Response> {
  const path = plainPath(url.pathname);
  if (request.method === "OPTIONS") return preflight();
  if (isMcpEndpoint(path) || path === SSE_MESSAGE_PATH) return admitBearer(request, site);
  if (isUnder(path, "/api")) {
    const isByBearer = request.headers.has("Authorization") || SENDER_PATHS.test(path);
    if (isByBearer) return admitBearer(request, site);
    return (await admitCookie(request, site, source)) ?? challenge(request, site);
  }
  if (request.method === "POST" && path === "/console/sign-out")
    return serveSignOut(request, site, source);
  if (request.method === "POST" && path === "/console/token")
    return serveToken(request, site, source);
  if (path === "/inspector" || (isUnder(path, "/console") && path !== "/console/sign-in")) {
    return (await admitCookie(request, site, source)) ?? toSignIn(path + url.search);
  }
  // The one route whose answer depends on how it was spelled.
  if (isEndpointMetadata(path) && isRead(request)) return serveEndpointMetadata(site, url);
  return servePublic(spelledPlainly(request, url), site, source);
}

function notReady({ message }: SettingsError): Response {
  logEvent("error", "bad_settings", { faults: message });
  const why = `The server lets nobody in until its settings are mended. ${message.replaceAll("\n", " ")}`;
  return failureResponse({ code: "INTERNAL_ERROR", message: why }, 503);
}

/** A tail, or a legacy SSE stream that was open before. A first GET of that must show its error. */
function isResumable(request: Request): boolean {
  const path = plainPath(new URL(request.url).pathname);
  if (path === "/sse") return request.headers.has("Last-Event-ID");
  return /^\/api\/sessions\/[^/]+\/tail$/.test(path);
}

/** An EventSource gives up for good on any status but 200, so an outage is an empty stream. */
function comeBackLater(failed: Response): Response {
  const seconds = failed.headers.get("Retry-After");
  if (seconds === null) return failed;
  const retry = `retry: ${backoff(1, Number(seconds) * 1000)}\n\n`;
  const response = sseResponse(new Blob([retry]).stream());
  response.headers.set("Retry-After", seconds);
  return response;
}
