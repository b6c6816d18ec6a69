import type { EchoClient, FaultQuery, Faults } from "../../client/index.ts";

/** Sessions report within seconds of each other, so a change is among the latest few. */
const WATCHED = 20;
/** The erasure of an older session does not show among them. */
const LONGEST_KEPT_MS = 60 * 60_000;

/**
 * Gives a function to poll for the faults that `queryNow` selects. Counting them reads rows of
 * every session in range, so that waits until the list, which reads few, shows a change.
 */
export function watchFaults(echo: EchoClient, queryNow: () => FaultQuery) {
  let known: { report: Faults; list: string; since: FaultQuery["since"]; at: number } | undefined;

  return async (signal: AbortSignal): Promise<Faults> => {
    const query = queryNow();
    const { user, label, since, until } = query;
    const latest = await echo.listSessions({ user, label, since, until, limit: WATCHED, signal });
    const list = JSON.stringify([latest.sessions, latest.uncounted]);

    /** "The last hour" moves on, and leaves sessions behind. */
    async function hasLostSessions(before: FaultQuery["since"]) {
      if (before === since || latest.next_cursor === null) return false;
      const left = await echo.listSessions({
        user,
        label,
        since: before,
        until: since,
        limit: 1,
        signal,
      });
      return left.sessions.length > 0;
    }

    if (
      known?.list === list &&
      known.report.uncounted === 0 &&
      Date.now() - known.at < LONGEST_KEPT_MS &&
      !(await hasLostSessions(known.since))
    ) {
      return known.report;
    }
    known = { report: await echo.getFaults({ ...query, signal }), list, since, at: Date.now() };
    return known.report;
  };
}
