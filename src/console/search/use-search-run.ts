import { useEffect, useLayoutEffect, useMemo } from "preact/hooks";
import type { SearchQuery } from "../../client/index.ts";
import { useRedraw } from "../../ui/use-redraw.ts";
import { echo } from "../data/server.ts";
import { SearchRun } from "./search-run.ts";

/** The search that was left for one of its hits. Back returns to it, and asks no session again. */
let left: { key: string; run: SearchRun; wasRunning: boolean; linkId: string } | undefined;

/** Runs `query` anew whenever `key` or `attempt` changes. */
export function useSearchRun(key: string, attempt: number, query: SearchQuery | undefined) {
  const redraw = useRedraw();
  const { run, resumed } = useMemo(() => {
    const resumed = left?.key === key ? left : undefined;
    left = undefined;
    const fresh = query && new SearchRun(query, (page, signal) => echo.search({ ...page, signal }));
    return { run: resumed?.run ?? fresh, resumed };
  }, [key, attempt]);

  useLayoutEffect(() => {
    if (!run) return;
    run.onChange = redraw;
    if (resumed?.wasRunning ?? true) void run.go();
    return () => run.stop();
  }, [run]);

  // After the app has sent the keyboard to the top of the page.
  useEffect(() => {
    if (resumed) document.getElementById(resumed.linkId)?.focus();
  }, [resumed]);

  function leaveBy(linkId: string) {
    left = run && { key, run, wasRunning: run.state === "running", linkId };
  }

  return { run, leaveBy };
}
