import type { EchoClient, Session, SessionQuery } from "../../../client/index.ts";
import { CliError, EXIT } from "../../errors.ts";
import { plural } from "../terminal/output.ts";

/** The list and a search have an echo this soon. */
export const FRESH_MS = 3000;
/** The list can lag behind a session that was active this lately. */
const LATELY_MS = 60 * 60_000;

/** Every session that matches, and how many sessions the list may be wrong about. */
export async function allSessions(echo: EchoClient, filter: SessionQuery) {
  const found = new Map<string, Session>();
  let uncounted = 0;
  let mayHaveSkipped = false;
  async function list(query: SessionQuery) {
    for await (const page of echo.sessionPages({ ...query, order: "created", limit: 1000 })) {
      for (const session of page.sessions) found.set(session.id, session);
      uncounted = Math.max(uncounted, page.uncounted ?? 0);
      mayHaveSkipped ||= page.uncounted === undefined && page.next_cursor !== null;
    }
  }
  await list(filter);
  // A server before 0.3.0 has no `uncounted`, and pages by activity. There, a session that emits
  // between two pages moves to the front, which has been read already.
  const [first] = found.values();
  if (mayHaveSkipped && first) {
    const lately = Date.parse(first.last_activity_at) - LATELY_MS;
    const since = new Date(Math.max(lately, new Date(filter.since ?? 0).getTime()));
    await list({ ...filter, since });
  }
  return { sessions: [...found.values()], uncounted };
}

export const incomplete = (uncounted: number) =>
  `The list may be incomplete: ${plural(uncounted, "session")} did not answer.`;

/** Ends a command that is for all sessions with a failure, if it may have missed any. */
export function requireWhole(failed: string[], uncounted: number): void {
  if (failed.length === 0 && uncounted === 0) return;
  const why = failed.length ? `${plural(failed.length, "session")} failed.` : incomplete(uncounted);
  throw new CliError(`${why} Run it again.`, EXIT.unavailable);
}
