import { Refusal } from "../echo/errors.ts";
import type { EchoRequest } from "../log/echo-request.ts";
import type { Opening } from "../log/session.ts";
import type { EchoReply } from "../mcp/tool-result.ts";
import { failedResult } from "../mcp/tool-result.ts";
import type { Address } from "../platform/address.ts";
import { type Env, RATE_PERIOD_MS } from "../platform/env.ts";
import type { ObjectCall } from "../platform/objects.ts";
import { callService, newMark } from "../platform/retry.ts";
import { echoFailureOf } from "../platform/server-log.ts";
import { callSession, type SessionStub } from "./calls.ts";

// The way to a session that no connection owns: a named one, or the daily one of MCP 2026-07-28.
// It is the same from the Worker and from a connection's object.

export async function admitNewSession(env: Env, user: string): Promise<void> {
  const { success } = await callService(() => env.SESSION_LIMIT.limit({ key: user }));
  if (success) return;
  throw new Refusal(
    "LIMIT_EXCEEDED",
    `You are over the limit on new sessions a minute. Reuse a session, or wait ${RATE_PERIOD_MS / 1000} seconds.`,
    { retry_after_ms: RATE_PERIOD_MS },
  );
}

/** Makes the call, and if the session is not there, opens it and makes the call again. */
export async function callOrOpen<T>(
  env: Env,
  address: Address,
  opening: Opening,
  call: ObjectCall<SessionStub, T | undefined>,
): Promise<T> {
  const known = await callSession(env, address, call);
  if (known !== undefined) return known;
  // Whoever holds the binding is trusted.
  if (address.transport !== "rpc") await admitNewSession(env, opening.user);
  const first = await callSession(env, address, async (stub, isRetry) => {
    await stub.open(opening);
    return call(stub, isRetry);
  });
  if (first === undefined) throw new Error("The session was erased as it opened.");
  return first;
}

export function forwardEcho(
  env: Env,
  address: Address,
  { user, name }: Opening,
  request: EchoRequest,
): Promise<EchoReply> {
  let attempt = request.attempt ?? { mark: newMark(), isRetry: false };
  return callOrOpen(env, address, { user, name, ...request.via }, (stub, isRetry) => {
    if (isRetry) attempt = { ...attempt, isRetry };
    const marked = { ...request, attempt };
    return attempt.isRetry ? stub.echoAgain(user, marked) : stub.echo(user, marked);
  }).catch((error) => failedResult(echoFailureOf(error, { session: address.id })));
}

export async function latestIn(env: Env, address: Address, user: string): Promise<string> {
  const latest = await callSession(env, address, (stub) => stub.latestMessages(user));
  return latest ?? '{"messages":[]}';
}
