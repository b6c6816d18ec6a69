import { failureResponse } from "../platform/http.ts";
import { lacksAdminScope } from "./credentials.ts";
import { ADMIN_SCOPE, AGENT_SCOPE } from "./oauth/provider.ts";
import { metadataUrl } from "./oauth/resource.ts";
import { KEYHOLDER_PATHS } from "./rights.ts";
import type { Site } from "./site.ts";
import { bearerOf } from "./web.ts";

/** Points at the metadata from which a client finds its way in (RFC 9728 §5.1). */
function bearerChallenge(request: Request, site: Site, scope: string, error?: string): string {
  const metadata = metadataUrl(site, new URL(request.url));
  return `Bearer resource_metadata="${metadata}", scope="${scope}"${error ? `, error="${error}"` : ""}`;
}

/** The 401 for a request with no usable credential. */
export function challenge(request: Request, site: Site, error?: "invalid_token"): Response {
  const response = failureResponse({
    code: "UNAUTHORIZED",
    message: error
      ? "This access key or token is not valid. Check the key, or sign in again."
      : "Sign in, or send an access key in the header 'Authorization: Bearer <key>'.",
  });
  response.headers.set("WWW-Authenticate", bearerChallenge(request, site, AGENT_SCOPE, error));
  return response;
}

/**
 * A route's 403, which names the missing scope if that is all that the caller lacks (RFC 6750 §3.1).
 * Anyone else would be sent through the consent page for nothing.
 */
export async function explainForbidden(request: Request, site: Site, refusal: Response) {
  const bearer = bearerOf(request);
  if (KEYHOLDER_PATHS.test(new URL(request.url).pathname)) return refusal;
  if (!bearer || !(await lacksAdminScope(site, bearer))) return refusal;
  const response = failureResponse({
    code: "FORBIDDEN",
    message: `This needs operator rights, which this token lacks (insufficient_scope). Sign in again, asking for the scope ${ADMIN_SCOPE}.`,
  });
  const scope = `${AGENT_SCOPE} ${ADMIN_SCOPE}`;
  response.headers.set(
    "WWW-Authenticate",
    bearerChallenge(request, site, scope, "insufficient_scope"),
  );
  return response;
}
