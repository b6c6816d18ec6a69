import type { EchoClient, SessionQuery, StateCounts } from "../../client/index.ts";

/** Sessions that are not on this page change the counts too. */
const COUNTS_KEPT_MS = 9000;

/**
 * Gives a function to poll for the page that `queryNow` selects, and for the counts by state. Those
 * are a request of their own, so they wait for a change of state or for some time to pass.
 */
export function watchList(echo: EchoClient, queryNow: () => SessionQuery) {
  let known: { counts: StateCounts; states: string; at: number } | undefined;

  return async (signal: AbortSignal) => {
    const { state, order, cursor, ...filter } = queryNow();
    const page = await echo.listSessions({ ...filter, state, order, cursor, signal });
    const states = `${page.sessions.map((one) => one.id + one.state).sort()} ${page.uncounted}`;
    if (known?.states !== states || Date.now() - known.at > COUNTS_KEPT_MS) {
      known = { at: Date.now(), states, counts: await echo.getStates({ ...filter, signal }) };
    }
    const { counts } = known;
    return { ...page, counts, uncounted: Math.max(page.uncounted ?? 0, counts.uncounted ?? 0) };
  };
}
