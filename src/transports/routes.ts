import { Hono } from "hono";
import type { Guarded } from "../auth/principal.ts";
import { openSseStream, postSseMessage } from "./legacy-sse.ts";
import { faultResponse, methodNotAllowed } from "./requests.ts";
import { streamableHttp } from "./streamable-http.ts";

export const mcpRoutes = new Hono<Guarded>()
  .all("/mcp", (c) => streamableHttp(c.req.raw, c.env))
  // Clients that try Streamable HTTP first fall back to SSE on this 405.
  .all("/sse", (c) =>
    c.req.raw.method === "GET" ? openSseStream(c.req.raw, c.env) : methodNotAllowed("GET"),
  )
  .all("/sse/message", (c) =>
    c.req.method === "POST" ? postSseMessage(c.req.raw, c.env) : methodNotAllowed("POST"),
  )
  .onError(faultResponse);
