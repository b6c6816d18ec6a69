import { AuthorizationError, CimdFetchError } from "@cloudflare/workers-oauth-provider";
import { type Context, Hono } from "hono";
import { clip } from "../echo/text.ts";
import { failureResponse, jsonResponse } from "../platform/http.ts";
import { hostFault } from "../platform/local-host.ts";
import { failureOf } from "../platform/server-log.ts";
import { adaptCookies } from "./cookies/cookies.ts";
import { showSignIn, submitSignIn } from "./cookies/routes.ts";
import { requireOwnPage } from "./guard.ts";
import { showConsent, submitConsent } from "./oauth/consent.ts";
import * as oauth from "./oauth/routes.ts";
import { CALLBACK_PATH, serveCallback, startConsoleOidc } from "./oidc/routes.ts";
import type { Source } from "./origins.ts";
import { noticePage } from "./pages/notice.ts";
import { watchRoutes } from "./pages/watch.ts";
import type { Public, Site } from "./site.ts";
import { logRefusal } from "./throttle.ts";
import { redirect } from "./web.ts";

const forPrograms = new Hono<Public>()
  .get("/health", serveHealth)
  .all("/.well-known/*", oauth.serveDiscovery)
  .all("/register", oauth.serveRegistration)
  .all("/token", oauth.serveTokens)
  .onError(oauthError);

const forPeople = new Hono<Public>()
  .get("/", () => redirect("/console"))
  .route("/", watchRoutes)
  .get("/authorize", showConsent)
  .post("/authorize", submitConsent)
  .get("/console/sign-in", showSignIn)
  .post("/console/sign-in", submitSignIn)
  .get("/oidc/start", startConsoleOidc)
  .get(CALLBACK_PATH, serveCallback)
  .onError(pageError);

const routes = new Hono<Public>()
  .route("/", forPrograms)
  .route("/", forPeople)
  .notFound(() =>
    failureResponse({
      code: "NOT_FOUND",
      message: "There is no such route. MCP clients use /mcp.",
    }),
  );

/** Everything that can be reached without signing in. */
export async function servePublic(request: Request, site: Site, source: Source): Promise<Response> {
  // Another origin may use the OAuth endpoints, but may not sign this browser in as someone.
  if (source === "allowed" && new URL(request.url).pathname === "/console/sign-in") {
    requireOwnPage(request, source);
  }
  const response = await routes.fetch(request, site);
  if (response.headers.has("Set-Cookie")) adaptCookies(response.headers, site.origin);
  return response;
}

async function serveHealth({ env: site }: Context<Public>): Promise<Response> {
  const fault = await hostFault(site.env);
  if (!fault) return jsonResponse('{"ok":true}');
  return failureResponse({ code: "INTERNAL_ERROR", message: fault.message }, 503);
}

/** OAuth clients read errors in the form of RFC 6749 §5.2. */
function oauthError(error: Error): Response {
  const failure = failureOf(error);
  const response = failureResponse(failure);
  const codes: Record<number, string> = {
    429: "temporarily_unavailable",
    500: "server_error",
    503: "temporarily_unavailable",
  };
  const code = codes[response.status] ?? "invalid_request";
  return new Response(
    JSON.stringify({ error: code, error_description: failure.message }),
    response,
  );
}

function pageError(error: Error, { req }: Context<Public>): Response | Promise<Response> {
  if (error instanceof AuthorizationError) {
    logRefusal(req.raw, "bad_authorization_request", { detail: clip(error.description, 200) });
    // It is set only once the client and its redirect URI are known to be good (OAuth 2.1 §4.1.2.1).
    if (error.redirectTo) return redirect(error.redirectTo);
    return noticePage({ status: 400, message: `${error.description.replace(/\.$/, "")}.` });
  }
  if (error instanceof CimdFetchError) {
    logRefusal(req.raw, "bad_client_metadata_document", { detail: clip(error.detail, 200) });
    return noticePage({
      status: 400,
      message: "This app's published details could not be verified.",
    });
  }
  const failure = failureOf(error);
  return noticePage({ status: failureResponse(failure).status, message: failure.message });
}
