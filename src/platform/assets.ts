import type { Env } from "./env.ts";
import { callService } from "./retry.ts";

// The pages are static assets, so that none of them is in the Worker's script.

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

/** One of them, which may load nothing from elsewhere. */
export async function serveAsset(env: Env, name: string, headers: Record<string, string>) {
  const asset = await callService(() =>
    env.ASSETS.fetch(`https://assets/${encodeURIComponent(name)}`),
  );
  return new Response(asset.body, {
    status: asset.status,
    headers: {
      "Content-Type": asset.headers.get("Content-Type") ?? "text/plain",
      "Content-Security-Policy": POLICY,
      "X-Content-Type-Options": "nosniff",
      "Cache-Control": "no-store",
      ...headers,
    },
  });
}
