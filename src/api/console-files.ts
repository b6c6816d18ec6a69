import { Hono } from "hono";
import type { Guarded, Visit } from "../auth/principal.ts";
import { callService } from "../platform/retry.ts";

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self' data:",
  "connect-src 'self'",
  "form-action 'self'",
  "base-uri 'none'",
  "frame-ancestors 'none'",
].join("; ");

async function file({ env }: Visit, name: string): Promise<Response> {
  const asset = await callService(() =>
    env.ASSETS.fetch(`https://assets/${encodeURIComponent(name)}`),
  );
  return new Response(asset.body, {
    status: asset.status,
    headers: {
      "Content-Type": asset.headers.get("Content-Type") ?? "text/plain",
      "Content-Security-Policy": POLICY,
      "X-Content-Type-Options": "nosniff",
      "Referrer-Policy": "same-origin",
      "Cache-Control": "no-store",
    },
  });
}

/** The console is static assets, so that none of it is in the Worker's script. */
export const consoleRoutes = new Hono<Guarded>()
  .get("/console/assets/:name", (c) => file(c.env, c.req.param("name")))
  .on("GET", ["/console", "/console/*", "/inspector"], (c) => file(c.env, "index.html"));
