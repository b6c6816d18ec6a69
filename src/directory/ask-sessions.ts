import type { Summary, Viewer } from "../contract/summary.ts";
import { parseId } from "../platform/address.ts";
import type { Env } from "../platform/env.ts";
import { roomToSweep } from "../platform/local-host.ts";
import { sessionCaller, within } from "../platform/objects.ts";
import { describeError, logEvent } from "../platform/server-log.ts";
import type { Report } from "./records.ts";

const AT_ONCE = 10;

/** With its retries, a batch stays within one invocation's 1,000 subrequests. */
export const BATCH = { sessions: 200, ms: 20_000 };

/**
 * What the directory asks of a session. Each gives nothing if there is no such log. None calls
 * the directory back: two objects that call each other add up to Cloudflare's limit on depth.
 */
export interface DirectoryCalls {
  /** What it would report now. */
  report(): Promise<[Summary, Report] | undefined>;
  /** For an operator. The directory gives `createdAt`, and then removes that log's entry itself. */
  erase(viewer: Viewer, createdAt?: number): Promise<true | undefined>;
  dropImport(viewer: Viewer, user: string): Promise<void>;
}

const callSession = sessionCaller<DirectoryCalls>();

/** Asks each of `sessions`, a few at a time and for `ms` in all. Gives those that did not answer. */
export async function askSessions<Item extends { id: string }>(
  env: Env,
  sessions: Item[],
  ms: number,
  ask: (stub: DirectoryCalls, session: Item) => Promise<void>,
): Promise<Item[]> {
  const deadline = Date.now() + ms;
  const waiting = sessions.values();
  const unanswered: Item[] = [];
  async function askInTurn() {
    for (const session of waiting) {
      try {
        const address = parseId(session.id);
        if (!address) throw new Error("This is not a session's id.");
        await roomToSweep(env, address.objectName);
        const asked = callSession(env, address, (stub) => ask(stub, session));
        await within(deadline - Date.now(), asked);
      } catch (error) {
        logEvent("warn", "session_unanswered", { session: session.id, ...describeError(error) });
        unanswered.push(session);
      }
      if (Date.now() >= deadline) return;
    }
  }
  await Promise.all(Array.from({ length: AT_ONCE }, askInTurn));
  return [...unanswered, ...waiting];
}
