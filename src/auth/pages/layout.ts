import { createHash } from "node:crypto";
import { html, raw } from "hono/html";
import { RATE_PERIOD_MS } from "../../platform/env.ts";
import { STYLE } from "./style.ts";

/** Markup made by `html`, which escapes every string put into it. */
export type Markup = ReturnType<typeof html>;

/** Why a page is shown again, in words for the person. */
export interface Problem {
  status: number;
  message: string;
}

const LOGO = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32" width="28" height="28" aria-hidden="true"><rect width="32" height="32" rx="8" fill="#4f46e5"/><circle cx="9.5" cy="16" r="2.5" fill="#fff"/><path d="M15 11a7.5 7.5 0 0 1 0 10M20 7.5a13 13 0 0 1 0 17" fill="none" stroke="#fff" stroke-width="2.4" stroke-linecap="round"/></svg>`;

const STYLE_HASH = createHash("sha256").update(STYLE).digest("base64");
const POLICY = `default-src 'none'; style-src 'sha256-${STYLE_HASH}'; img-src data:; base-uri 'none'; frame-ancestors 'none'`;

interface Page {
  title: string;
  content: Markup;
  footer?: Markup;
  status?: number;
  /** Browsers hold a form's redirects to `form-action` too, and a client's cannot be foreseen. */
  formLeavesSite?: boolean;
}

export async function page({ title, content, footer, status, formLeavesSite }: Page) {
  const document = await html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title} · Echo MCP</title>
<link rel="icon" href="data:image/svg+xml,${encodeURIComponent(LOGO)}">
<style>${raw(STYLE)}</style>
</head>
<body>
<header>${raw(LOGO)} Echo MCP</header>
<main>${content}</main>
${footer && html`<footer>${footer}</footer>`}
</body>
</html>`;
  const headers = new Headers({
    "Content-Type": "text/html; charset=utf-8",
    "Content-Security-Policy": formLeavesSite ? POLICY : `${POLICY}; form-action 'self'`,
    "X-Frame-Options": "DENY",
    "X-Content-Type-Options": "nosniff",
    // `no-referrer` would also blank the `Origin` of the page's own form.
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
  });
  if (status === 429) headers.set("Retry-After", `${RATE_PERIOD_MS / 1000}`);
  return new Response(document.toString(), { status, headers });
}
