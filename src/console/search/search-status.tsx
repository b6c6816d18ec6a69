import { count, plural } from "../../ui/format.ts";
import { Button } from "../parts/controls.tsx";
import { Caveat, Problem, Progress } from "../parts/notices.tsx";
import { Link, sessionHref, withQuery } from "../router.tsx";
import type { SearchRun } from "./search-run.ts";

const STATES = {
  running: { name: "Searching", tone: "good", action: "Stop" },
  stopped: { name: "Stopped", tone: "wary", action: "Continue" },
  full: { name: "Paused", tone: "wary", action: "Find more" },
  failed: { name: "Failed", tone: "wary", action: "Try again" },
  done: { name: "Finished", tone: "muted", action: undefined },
};

/** Carries a search's text into a session, where it is highlighted too. */
export const withSearch = (href: string, { query: { q, ignore_case } }: SearchRun) =>
  withQuery(href, { q, ignore_case: q && ignore_case ? "true" : "" });

/** How far a search is, and what it could not cover. */
export function SearchStatus({ run }: { run: SearchRun }) {
  const { state, hits, sessions, searched, total, unanswered } = run;
  const { name, tone, action } = STATES[state];
  const isRunning = state === "running";
  return (
    <>
      <header class="fine">
        <span class={`status ${tone}`} role="status">
          {name}
          {!isRunning && <span class="unseen">, with {plural(hits, "hit")}</span>}
        </span>
        <p class="figures">
          <b>{plural(hits, "hit")}</b>
          {hits > 0 && ` in ${plural(sessions.length, "session")}`}
          {total !== undefined && (
            <span class="muted">
              {` · ${count(searched - unanswered.size)} of ${plural(total, "session")} searched`}
            </span>
          )}
        </p>
        {action && (
          <div class="actions">
            <Button
              icon={isRunning ? "stop" : "play"}
              onClick={() => (isRunning ? run.stop() : run.go())}
            >
              {action}
            </Button>
          </div>
        )}
        {action && <Progress label="Sessions searched" done={searched} total={total ?? 0} />}
      </header>
      <Problem error={run.error} />
      {unanswered.size > 0 && (
        <Caveat>
          {plural(unanswered.size, "session")} could not answer, so hits may be missing. Search
          again, or look in each:
          <ul aria-label="Sessions that could not answer">
            {[...unanswered].map((id) => (
              <li key={id}>
                <Link href={withSearch(sessionHref(id), run)}>
                  <code>{id}</code>
                </Link>
              </li>
            ))}
          </ul>
        </Caveat>
      )}
    </>
  );
}
