/** A route is also served with a trailing slash, since many clients do not follow a redirect. */
export const plainPath = (path: string): string =>
  path.length > 1 && path.endsWith("/") ? path.slice(0, -1) : path;

/** The request as the routes expect it. */
export function spelledPlainly(request: Request, url: URL): Request {
  const path = plainPath(url.pathname);
  return path === url.pathname ? request : new Request(url.origin + path + url.search, request);
}

export const isUnder = (path: string, base: string): boolean =>
  path === base || path.startsWith(`${base}/`);

/** The routes that an MCP client is given as its server's URL. */
export const isMcpEndpoint = (path: string): boolean => path === "/mcp" || path === "/sse";

export const SSE_MESSAGE_PATH = "/sse/message";
