import { Refusal } from "../echo/errors.ts";
import { clip } from "../echo/text.ts";
import type { Env } from "../platform/env.ts";
import { logEvent } from "../platform/server-log.ts";
import { isLoopback, isSecure, type Settings } from "../platform/settings.ts";

function forbid(reason: string, value: string, message: string): never {
  logEvent("warn", "request_refused", { reason, value: clip(value, 200) });
  throw new Refusal("FORBIDDEN", message);
}

/**
 * The origin that the server goes by for this request. On loopback any other `Host` is a page that
 * has pointed its own name at this machine (MCP transports, "Security Warning").
 */
export function publicOrigin(
  request: Request,
  url: URL,
  env: Env,
  { publicUrl }: Settings,
): string {
  if (env.ECHO_LOCAL || isLoopback(url.hostname)) {
    // They differ when a proxy rewrites the URL.
    for (const host of [url.host, request.headers.get("Host") ?? url.host]) {
      if (isOwnHost(host, publicUrl)) continue;
      forbid(
        "host",
        host,
        "This server answers only to localhost, 127.0.0.1 and its PUBLIC_URL. `echo-mcp serve --allow-host NAME` adds a name.",
      );
    }
  }
  if (publicUrl) return publicUrl;
  if (!isSecure(url)) forbid("plain_http", url.host, "Use https to reach this server.");
  return url.origin;
}

function isOwnHost(host: string, publicUrl: string | undefined): boolean {
  const name = host.toLowerCase().replace(/:\d+$/, "");
  return isLoopback(name) || (publicUrl !== undefined && name === new URL(publicUrl).hostname);
}

/** Whether two origins are equal, taking `localhost` and `127.0.0.1` for one host. */
export function isSameServer(one: string, other: string): boolean {
  const byName = (origin: string) =>
    origin.replace(/^http:\/\/127\.0\.0\.1(?=:|$)/, "http://localhost");
  return one === other || byName(one) === byName(other);
}

/**
 * Where a request came from: one of the server's own pages, a page at another allowed origin, or
 * something that does not say, such as a program or a link.
 */
export type Source = "own" | "allowed" | "unstated";

export function sourceOf(request: Request, url: URL, settings: Settings): Source {
  const origin = request.headers.get("Origin");
  // A page's own form post says "null" under some referrer policies (Fetch §3.2).
  if (origin === null || origin === "null") {
    if (request.headers.get("Sec-Fetch-Site") === "same-origin") return "own";
    if (origin === null) return "unstated";
  }
  // Behind a proxy the URL may be plain HTTP on the public host, where a page could be anyone's.
  const own = isSecure(url) ? url.origin : (settings.publicUrl ?? url.origin);
  if (origin === own || origin === settings.publicUrl) return "own";
  if (settings.allowedOrigins.includes(origin) || isSameServer(origin, own)) return "allowed";
  return forbid(
    "origin",
    origin,
    "This origin is not allowed. An operator can add it to ALLOWED_ORIGINS.",
  );
}

const REQUEST_HEADERS =
  "Authorization, Content-Type, Accept, Mcp-Session-Id, MCP-Protocol-Version, Mcp-Method, Mcp-Name, Last-Event-ID, Echo-Session-Name, Idempotency-Key";

const RESPONSE_HEADERS =
  "Mcp-Session-Id, MCP-Protocol-Version, WWW-Authenticate, Retry-After, Content-Disposition, Echo-Message-Count, Echo-Last-Seq, Echo-Created-At, Echo-After-Time";

export const preflight = (): Response =>
  new Response(null, {
    status: 204,
    headers: {
      "Access-Control-Allow-Methods": "GET, POST, DELETE",
      "Access-Control-Allow-Headers": REQUEST_HEADERS,
      "Access-Control-Max-Age": "3600",
    },
  });

/** Lets the calling page read the response. It never allows credentials: such pages use a bearer. */
export function withCors(response: Response, request: Request): Response {
  const shared = new Response(response.body, response);
  shared.headers.set("Access-Control-Allow-Origin", request.headers.get("Origin") ?? "");
  shared.headers.set("Access-Control-Expose-Headers", RESPONSE_HEADERS);
  shared.headers.append("Vary", "Origin");
  return shared;
}
