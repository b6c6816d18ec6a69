/**
 * The whole server is one resource, and every token's audience is its origin. A client may still
 * call it by the URL that it was given, and some give up unless the metadata does too (RFC 9728 §3.3).
 */
import { jsonResponse } from "../../platform/http.ts";
import { isSameServer } from "../origins.ts";
import { isMcpEndpoint, plainPath, SSE_MESSAGE_PATH } from "../paths.ts";
import type { Site } from "../site.ts";

const METADATA_PATH = "/.well-known/oauth-protected-resource";

/** A longer query would make a challenge too large for some clients' header buffers. */
const MAX_QUERY_LENGTH = 4000;

/** Where the metadata is for the URL that was called, in that URL's own spelling (RFC 9728 §3.1). */
export function metadataUrl({ origin }: Site, { pathname, search }: URL): string {
  const path = plainPath(pathname);
  if (!isMcpEndpoint(path)) {
    return origin + METADATA_PATH + (path === SSE_MESSAGE_PATH ? "/sse" : "");
  }
  // It goes into a quoted string, and a parsed query has only its quotes escaped.
  const query = search.length > MAX_QUERY_LENGTH ? "" : search.replaceAll("\\", "%5C");
  return origin + METADATA_PATH + pathname + query;
}

export const isEndpointMetadata = (path: string): boolean =>
  path.startsWith(METADATA_PATH) && isMcpEndpoint(path.slice(METADATA_PATH.length));

/** The root document, with the endpoint that `url` stands for as its resource. */
export async function serveEndpointMetadata({ origin, oauth }: Site, url: URL): Promise<Response> {
  const whole = await oauth.fetch(new Request(origin + METADATA_PATH));
  const resource = origin + url.pathname.slice(METADATA_PATH.length) + url.search;
  return jsonResponse(JSON.stringify({ ...(await whole.json<object>()), resource }));
}

/** Turns each name that a client has for this server into the one that tokens carry (RFC 8707 §2). */
export function nameOneResource(params: URLSearchParams, { origin }: Site): void {
  // RFC 6749 §3.1: a parameter with no value counts as absent.
  const named = params.getAll("resource").filter(Boolean);
  if (named.length === 0) params.delete("resource");
  else if (named.every((uri) => isOurs(uri, origin))) params.set("resource", origin);
}

/** Whether the client has said that it means to use the tools. */
export const namesMcpEndpoint = (params: URLSearchParams): boolean =>
  params.getAll("resource").some((uri) => isMcpEndpoint(plainPath(URL.parse(uri)?.pathname ?? "")));

function isOurs(uri: string, origin: string): boolean {
  if (!URL.canParse(uri) || uri.includes("#")) return false;
  const url = new URL(uri);
  const path = plainPath(url.pathname);
  const isRoute = path === "/" || isMcpEndpoint(path) || path === SSE_MESSAGE_PATH;
  return isRoute && isSameServer(url.origin, origin);
}
