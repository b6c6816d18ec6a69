import { Refusal } from "../echo/errors.ts";
import { type Env, RATE_PERIOD_MS } from "../platform/env.ts";
import { callService } from "../platform/retry.ts";
import { logEvent } from "../platform/server-log.ts";

const addressOf = (request: Request) => request.headers.get("CF-Connecting-IP") ?? "unknown";

/** What is counted as one caller. An IPv6 subscriber holds at least a /64 (RFC 6177). */
export function networkOf(address: string): string {
  if (!address.includes(":") || address.includes(".")) return address;
  const [head = [], tail = []] = address.split("::").map((part) => part.match(/[^:]+/g) ?? []);
  const zeros = Array.from({ length: 8 - head.length - tail.length }, () => "0");
  return [...head, ...zeros, ...tail].slice(0, 4).join(":");
}

async function count(
  limit: RateLimit,
  request: Request,
  what: string,
  signIn?: string,
): Promise<void> {
  const address = addressOf(request);
  const key = `${what} ${signIn ?? networkOf(address)}`;
  if ((await callService(() => limit.limit({ key }))).success) return;
  logEvent("warn", "rate_limited", { what, address });
  throw new Refusal(
    "LIMIT_EXCEEDED",
    `Too many ${what} from this ${signIn ? "sign-in" : "address"}. Wait ${RATE_PERIOD_MS / 1000} seconds and try again.`,
    { retry_after_ms: RATE_PERIOD_MS },
  );
}

/** Tells operators exactly why a credential was refused. The caller is told less. */
export function logRefusal(request: Request, reason: string, fields?: Record<string, string>) {
  logEvent("warn", "auth_refused", { reason, address: addressOf(request), ...fields });
}

/** Throws past the limit. Only failures come here, so a neighbour's cannot lock anyone out. */
export const countFailure = (request: Request, env: Env) =>
  count(env.SIGN_IN_LIMIT, request, "failed sign-ins");

/** For the two things that a stranger can make the server store. Throws past the limit. */
export const countWrite = (request: Request, env: Env, what: "registrations" | "consent pages") =>
  count(env.REGISTER_LIMIT, request, what);

/**
 * For the one thing that a stranger can make the server fetch. A hosted client renews all its users'
 * tokens from a few addresses, so a grant that exists is counted by itself. Throws past the limit.
 */
export const countDocumentFetch = (request: Request, env: Env, grant?: string) =>
  count(env.REGISTER_LIMIT, request, "client metadata fetches", grant);
