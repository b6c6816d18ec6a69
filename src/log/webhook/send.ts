import { Webhook } from "standardwebhooks";
import { VERSION } from "../../echo/version.ts";
import type { WebhookSettings } from "../../platform/settings.ts";
import type { WebhookEvent } from "./events.ts";

/** Standard Webhooks, "Request timeouts", advises 15 to 30 seconds. */
const TIMEOUT_MS = 15_000;
const LONGEST_RETRY_AFTER_MS = 24 * 60 * 60_000;

/** On Cloudflare, `fetch` gives these in place of an error, though no receiver has answered. */
const UNREACHED: Record<number, string> = {
  525: "The receiver could not be reached: its TLS handshake failed (HTTP 525).",
  526: "The receiver could not be reached: its certificate is not valid (HTTP 526).",
  530: "The receiver could not be reached: its host name was not found (HTTP 530).",
};

const BY_ADDRESS =
  "The receiver could not be reached: a deployed Worker cannot call an IP address. Give WEBHOOK_URL a host name.";

/** In our own words, since the runtime's may quote the URL, and the receiver's anything at all. */
export interface SendFailure {
  error: string;
  retryAfterMs?: number;
}

/** One try. Gives nothing if the receiver took the event. */
export async function send(
  { url, secrets, isCallable }: WebhookSettings,
  { id, body }: WebhookEvent,
  stopped: AbortSignal,
): Promise<SendFailure | undefined> {
  if (!isCallable) return { error: BY_ADDRESS };
  const now = new Date(Date.now());
  const headers = {
    "Content-Type": "application/json; charset=utf-8",
    "User-Agent": `echo-mcp/${VERSION}`,
    "webhook-id": id,
    "webhook-timestamp": `${Math.floor(now.getTime() / 1000)}`,
    "webhook-signature": secrets.map((secret) => new Webhook(secret).sign(id, now, body)).join(" "),
  };
  // `AbortSignal.timeout` cannot be cleared, and its timer would keep the object awake.
  const late = new AbortController();
  const timer = setTimeout(() => late.abort(), TIMEOUT_MS);
  try {
    const signal = AbortSignal.any([stopped, late.signal]);
    const response = await fetch(url, {
      method: "POST",
      headers,
      body,
      redirect: "manual",
      signal,
    });
    response.body?.cancel().catch(() => {});
    return response.ok ? undefined : refusal(response);
  } catch {
    return {
      error: late.signal.aborted
        ? `The receiver did not answer in ${TIMEOUT_MS / 1000} seconds.`
        : "The receiver could not be reached.",
    };
  } finally {
    clearTimeout(timer);
  }
}

function refusal({ status, headers }: Response): SendFailure {
  const note = status >= 300 && status < 400 ? " Redirects are not followed." : "";
  // Seconds, or a date (RFC 9110 §10.2.3).
  const asked = headers.get("Retry-After") ?? "";
  const ms = /^\d+$/.test(asked) ? Number(asked) * 1000 : Date.parse(asked) - Date.now();
  return {
    error: UNREACHED[status] ?? `The receiver answered HTTP ${status}.${note}`,
    retryAfterMs: Math.min(ms || 0, LONGEST_RETRY_AFTER_MS),
  };
}
