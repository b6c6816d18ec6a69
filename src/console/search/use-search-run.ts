import { useEffect, useLayoutEffect, useMemo } from "preact/hooks";
import type { SearchQuery } from "../../client/index.ts";
import { useRedraw } from "../../ui/use-redraw.ts";
import { echo } from "../data/server.ts";
import { SearchRun } from "./search-run.ts";

/** Runs `query` anew whenever `key` changes. So does Back, since hits may have been erased meanwhile. */
export function useSearchRun(key: string, query: SearchQuery | undefined) {
  const redraw = useRedraw();
  const run = useMemo(
    () => query && new SearchRun(query, (page, signal) => echo.search({ ...page, signal })),
    [key],
  );

  useLayoutEffect(() => {
    if (!run) return;
    run.onChange = redraw;
    void run.go();
    return () => run.stop();
  }, [run]);

  // The keyboard returns to the link that the search was left by, once that is found again.
  useEffect(() => {
    const link = document.getElementById(history.state);
    if (!link) return;
    link.focus();
    leaveBy(null);
  }, [run?.hits]);

  return run;
}

export const leaveBy = (linkId: string | null) => history.replaceState(linkId, "");
