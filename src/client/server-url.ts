/** The end of an address that people have at hand: for MCP, of the console, or of the log API. */
const ROUTES = [
  "mcp|sse(?:/message)?|health|inspector",
  "console(?:/.*)?",
  "api(?:/(?:me|messages|search|faults|states|openapi\\.json|(?:sessions|users)(?:/.*)?))?",
];
const BEFORE_ROUTE = new RegExp(`^(.*)/(?:${ROUTES.join("|")})$`);

/**
 * What goes before each route: the origin, and the path under which a proxy serves Echo MCP.
 * On a page, `url` may be that path alone.
 */
export function serverUrl(url: string | URL): string {
  const page = `${url}`.startsWith("/") ? Object(globalThis).location?.href : undefined;
  const { origin, pathname } = new URL(url, page);
  if (!/^https?:/.test(origin)) throw new TypeError("url must be an http or https address.");
  const path = pathname.replace(/\/+$/, "");
  return origin + (BEFORE_ROUTE.exec(path)?.[1] ?? path);
}
