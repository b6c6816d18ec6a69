import { sleep } from "../../../client/backoff.ts";
import { hasCode } from "../../../client/errors.ts";
import type { EchoClient, SessionDetail } from "../../../client/index.ts";
import { namedAddress } from "../../../platform/address.ts";
import { persistently } from "../patience.ts";
import { FRESH_MS } from "../sessions/all-sessions.ts";
import { withSession } from "../sessions/find-session.ts";

/**
 * Gives a function that looks for the session. The one that `emit` and `run` feed under that name
 * comes first, and is there at once. Any other is found as `logs` finds it.
 */
export async function finderOf(
  echo: EchoClient,
  given: string,
  user: string | undefined,
  signal?: AbortSignal,
) {
  const owner = user ?? (await persistently(() => echo.getMe({ signal }), signal)).user;
  const ask = (id: string) => echo.getSession(id, { signal });
  const { id } = namedAddress(owner, given, "api");
  return (): Promise<SessionDetail> =>
    ask(id).catch((error) => {
      if (!hasCode(error, "NOT_FOUND")) throw error;
      return withSession(echo, given, user, ask);
    });
}

/** A session that must exist, though a script may have begun it only a moment ago. */
export async function findJob(echo: EchoClient, given: string, user: string | undefined) {
  const find = await finderOf(echo, given, user);
  for (const deadline = Date.now() + FRESH_MS; ; await sleep(500)) {
    const isLast = Date.now() > deadline;
    try {
      return await persistently(find);
    } catch (error) {
      if (isLast || !hasCode(error, "NOT_FOUND")) throw error;
    }
  }
}
