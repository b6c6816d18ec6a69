import type { Details } from "../contract/summary.ts";
import { Refusal } from "../echo/errors.ts";
import type { Terms } from "../echo/labels.ts";
import type { Channel, EchoMessage, EchoRequest } from "../log/echo-request.ts";
import type { Opening } from "../log/session.ts";
import type { EchoReply } from "../mcp/tool-result.ts";
import { failedResult } from "../mcp/tool-result.ts";
import { type Address, namedAddress } from "../platform/address.ts";
import { type Env, RATE_PERIOD_MS } from "../platform/env.ts";
import type { ObjectCall } from "../platform/objects.ts";
import { type Attempt, callService, newMark } from "../platform/retry.ts";
import { echoFailureOf } from "../platform/server-log.ts";
import { callSession, type OrFailure, type SessionStub } from "./calls.ts";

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

/** Gives each try of an echo its mark. */
function withTries<T>(
  request: EchoRequest,
  call: (stub: SessionStub, marked: EchoRequest & { attempt: Attempt }) => Promise<T>,
): ObjectCall<SessionStub, T> {
  let attempt = request.attempt ?? { mark: newMark(), isRetry: false };
  return (stub, isRetry) => {
    if (isRetry) attempt = { ...attempt, isRetry };
    return call(stub, { ...request, attempt });
  };
}

export function forwardEcho(
  env: Env,
  address: Address,
  { user, name }: Opening,
  request: EchoRequest,
): Promise<EchoReply> {
  const call = withTries(request, (stub, marked) =>
    marked.attempt.isRetry ? stub.echoAgain(user, marked) : stub.echo(user, marked),
  );
  const opening = { user, name, ...request.via, terms: request.terms };
  return callOrOpen(env, address, opening, call).catch((error) =>
    failedResult(echoFailureOf(error, { session: address.id })),
  );
}

type Named = { user: string; name: string };

/** A message that comes by plain HTTP. */
export async function submitTo(
  env: Env,
  { user, name }: Named,
  message: EchoMessage & Pick<Channel, "terms">,
): Promise<OrFailure<{ session: string; seq: number }>> {
  const address = namedAddress(user, name, "api");
  const via = { transport: "api", client: undefined } as const;
  const request = { ...message, carriesWideNumbers: true, canAsk: false, via };
  const call = withTries(request, (stub, marked) => stub.submitMessage(user, marked));
  try {
    const answer = await callOrOpen(
      env,
      address,
      { user, name, ...via, terms: message.terms },
      call,
    );
    return "failure" in answer ? answer : { session: address.id, seq: answer.seq };
  } catch (error) {
    return { failure: echoFailureOf(error, { session: address.id }) };
  }
}

/** The user's session of that name, made empty if need be. */
export function openNamed(
  env: Env,
  { user, name }: Named,
  { reopen, terms }: { reopen?: boolean; terms?: Terms },
): Promise<Details> {
  const address = namedAddress(user, name, "stateless-http");
  const runMark = reopen ? newMark() : undefined;
  return callOrOpen(env, address, { user, name, terms, runMark }, async (stub) => {
    if (terms) {
      const done = await stub.arrangeJob(user, terms, runMark);
      if (done && "failure" in done) throw new Refusal(done.failure.code, done.failure.message);
      if (!done) return undefined;
    } else if (reopen && !(await stub.reopen(user, runMark))) return undefined;
    // This counts as a use, which keeps an empty session for another day.
    await stub.isOpenTo(user);
    return stub.details({ user, role: "agent" });
  });
}

export async function latestIn(env: Env, address: Address, user: string): Promise<string> {
  const latest = await callSession(env, address, (stub) => stub.latestMessages(user));
  return latest ?? '{"messages":[]}';
}
