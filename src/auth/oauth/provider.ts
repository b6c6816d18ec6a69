import {
  AuthorizationError,
  type AuthRequest,
  getOAuthApi,
  OAuthError,
  type OAuthHelpers,
  OAuthProvider,
  type OAuthProviderOptions,
} from "@cloudflare/workers-oauth-provider";
import { callDirectory } from "../../directory/session-directory.ts";
import type { Env } from "../../platform/env.ts";
import { failureResponse, jsonResponse } from "../../platform/http.ts";
import { within } from "../../platform/objects.ts";
import { describeError, logEvent } from "../../platform/server-log.ts";
import { COOKIE_PREFIX } from "../cookies/cookies.ts";
import { type Identity, roleOf } from "../identity.ts";
import { type Kv, readOnly } from "../kv.ts";
import type { Problem } from "../pages/layout.ts";
import { userIdOf } from "./grant-records.ts";
import { mayRedirectTo, REDIRECT_RULE } from "./redirect-uris.ts";

/** Every token has it. */
export const AGENT_SCOPE = "echo";
/** It is not advertised, because some clients ask for every scope that is. */
export const ADMIN_SCOPE = "logs:admin";

/** How long a sign-in can be renewed. */
export const GRANT_SECONDS = 30 * 24 * 60 * 60;

export interface OAuth {
  /** Serves discovery, `/register` and `/token`, on the site's storage or on `kv`. */
  fetch(request: Request, kv?: Kv): Promise<Response>;
  helpers: OAuthHelpers;
  /**
   * These leave the page's form usable, since a double click sends it twice. Each approval needs the
   * page's own cookie and the person's credential, as a new page would.
   */
  consent: Pick<OAuthHelpers, "approveConsent" | "denyConsent">;
  /** Grants an approved request. Gives the client's redirect URI, with the code, or why not. */
  grant(request: AuthRequest, identity: Identity, isForMcp?: boolean): Promise<string | Problem>;
}

/** Otherwise the app would get its token, and then fail with a bare 403. */
const READER_FOR_MCP: Problem = {
  status: 403,
  message:
    "A reader cannot send messages, so this app would not work. Sign in as an agent or an operator.",
};

export function createOAuth(env: Env, kv: Kv, origin: string): OAuth {
  const options = optionsFor(env, origin);
  const provider = new OAuthProvider(options);
  const helpers = getOAuthApi(options, { OAUTH_KV: kv });
  return {
    // Only protected routes use the context, and the provider serves none.
    fetch: (request, OAUTH_KV = kv) =>
      provider.fetch(request, { OAUTH_KV }, {} as ExecutionContext),
    helpers,
    consent: getOAuthApi(options, { OAUTH_KV: readOnly(kv) }),
    async grant(request, identity, isForMcp) {
      // Unknown scopes are dropped, not refused (RFC 6749 §3.3): some clients ask for `openid`.
      const role = await roleOf(identity, env);
      const admin =
        request.scope.includes(ADMIN_SCOPE) && (role === "operator" || role === "reader");
      if (role === "reader" && isForMcp && !admin) return READER_FOR_MCP;
      const { redirectTo } = await helpers
        .completeAuthorization({
          request,
          userId: userIdOf(identity.user),
          scope: admin ? [AGENT_SCOPE, ADMIN_SCOPE] : [AGENT_SCOPE],
          props: identity,
          metadata: {},
          // The default signs out the user's other devices.
          revokeExistingGrants: false,
        })
        .catch(blameChangedClient);
      logEvent("info", "client_authorized", {
        user: identity.user,
        client: request.clientId,
        admin,
      });
      return redirectTo;
    },
  };
}

/** The provider throws a plain error when a client has changed since its consent page was shown. */
function blameChangedClient(error: unknown): never {
  if (!(error instanceof Error && error.message.startsWith("Invalid redirect URI"))) throw error;
  throw new AuthorizationError("invalid_request", {
    description: "The app’s details have changed",
  });
}

const NOTE_MS = 2000;

/** Only the list of grants needs it, so a failure stops no sign-in. Each renewal notes it again. */
async function noteGrant(env: Env, id: string, identity: Identity): Promise<void> {
  const expires_at = Date.now() + GRANT_SECONDS * 1000;
  const note = { id, identity: JSON.stringify(identity), expires_at };
  await within(
    NOTE_MS,
    callDirectory(env, (directory) => directory.noteGrant(note)),
  ).catch((error) => logEvent("warn", "grant_not_noted", describeError(error)));
}

/** With 410 its owner has withdrawn it. The provider has tried its own copy already. */
const isDocumentDown = ({ category, detail }: { category: string; detail?: unknown }) =>
  category === "client-id-metadata-document" && !/HTTP 410$/.test(Object(detail).message);

/** On the provider's `invalid_client`, a client would throw its tokens away. */
const documentDown = () =>
  jsonResponse(
    '{"error":"temporarily_unavailable","error_description":"The client\'s metadata document cannot be read."}',
    503,
    { "Retry-After": "60" },
  );

function optionsFor(env: Env, origin: string): OAuthProviderOptions<object> {
  return {
    // The front door guards the routes, so that keys, tokens and cookies all pass one check.
    apiHandlers: {},
    defaultHandler: {
      fetch: () => failureResponse({ code: "NOT_FOUND", message: "There is no such document." }),
    },
    authorizeEndpoint: "/authorize",
    tokenEndpoint: "/token",
    clientRegistrationEndpoint: "/register",
    clientIdMetadataDocumentEnabled: true,
    allowPrivateUseRedirectUris: true,
    // The provider would take nearly any scheme for an app's.
    clientRegistrationCallback({ clientMetadata: { redirect_uris: uris } }) {
      if (Array.isArray(uris) && uris.some(mayRedirectTo)) return;
      return { code: "invalid_redirect_uri", description: REDIRECT_RULE };
    },
    refreshTokenTTL: GRANT_SECONDS,
    // One resource covers /mcp, /sse and /api.
    resourceMetadata: { resource: origin, resource_name: "Echo MCP" },
    scopesSupported: [AGENT_SCOPE],
    requiredScopes: [AGENT_SCOPE],
    cookiePrefix: COOKIE_PREFIX,
    async tokenExchangeCallback({ props, userId, grantId }) {
      if (await roleOf(props, env)) return noteGrant(env, `${userId}:${grantId}`, props);
      // This also revokes the grant, and sends the client back to the consent page.
      throw new OAuthError("invalid_grant", {
        description: "Sign in again.",
        internal: { category: "settings", reason: "user_removed" },
      });
    },
    onError({ code, internal }) {
      logEvent("warn", "oauth_refused", {
        code,
        check: internal.category,
        reason: internal.reason,
      });
      return isDocumentDown(internal) ? documentDown() : undefined;
    },
  };
}
