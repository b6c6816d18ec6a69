import type { ComponentChildren } from "preact";
import { useContext, useState } from "preact/hooks";
import type { State } from "../../echo/state.ts";
import { MessageView } from "../message/message-view.tsx";
import { More, useFirst } from "../message/more.tsx";
import { StageList } from "../stages/stage-list.tsx";
import { StateBadge } from "../state.tsx";
import { Surface } from "../surface.ts";
import type { Log } from "./log.ts";
import { MessageList } from "./message-list.tsx";
import type { Run } from "./run.ts";

const FIRST_RUNS = 3;

const SEARCH_WORDS = {
  busy: "Still loading…",
  paused: "This run is long, and its oldest stages are not loaded.",
  failed: "Some stages did not load.",
};

const STATE_WORDS: Partial<Record<State, string>> = {
  silent: "Nothing has been heard from this job for a while. It may still be at work.",
  ended: "It ended without reporting a result.",
};

/** Stands in for the log while there is none to show. */
export const Notice = ({ title, children }: { title: string; children?: ComponentChildren }) => (
  <div class="drawing placeholder stack" role="status">
    <h1>{title}</h1>
    {children && <p class="muted">{children}</p>}
  </div>
);

interface Props {
  log: Log;
  heading?: ComponentChildren;
  /** What to say of the current run beneath its heading. */
  about?: ComponentChildren;
  /** Why what is shown may be out of date. */
  warning?: ComponentChildren;
  /** What else stands in the row of controls. */
  children?: ComponentChildren;
}

/** The current run, or the earlier one that the person has chosen. */
export function LogView({ log, heading, about, warning, children }: Props) {
  const [chosen, setChosen] = useState<{ after: number; run?: Run; failed?: true }>();
  const numbered = log.runs.map((after, at) => ({ after, number: at + 1 }));
  const [runs, moreRuns] = useFirst(numbered.reverse(), FIRST_RUNS, "runs");

  async function choose(after: number) {
    if (after === log.current.after) return setChosen(undefined);
    setChosen({ after });
    const read = await log.earlier(after).then(
      (run) => ({ after, run }),
      () => ({ after, failed: true as const }),
    );
    setChosen((now) => (now?.after === after ? read : now));
  }

  const run = chosen ? chosen.run : log.current;
  const state = chosen ? run && stateAtEnd(run) : stateNow(log);
  return (
    <div class={state === "running" && !warning ? "drawing log stack live" : "drawing log stack"}>
      <header class="stack">
        <div class="across">
          {heading}
          <span role="status">{state && <StateBadge state={state} />}</span>
        </div>
        {!chosen && about}
      </header>
      {warning && (
        <p class="warning wary" role="alert">
          {warning}
        </p>
      )}
      {runs.length > 1 && (
        <nav class="runs across wrap" aria-label="Runs">
          {runs.map(({ after, number }, at) => (
            <button
              key={after}
              type="button"
              aria-pressed={after === (chosen ?? log.current).after}
              onClick={() => choose(after)}
            >
              {at === 0 ? "Latest run" : `Run ${number}`}
            </button>
          ))}
          {moreRuns}
        </nav>
      )}
      {run ? (
        <RunView
          key={run.after}
          run={run}
          state={state}
          last={chosen ? undefined : log.facts?.message_count}
        >
          {children}
        </RunView>
      ) : (
        <p class="muted">{chosen?.failed ? "This run did not load." : "Loading…"}</p>
      )}
    </div>
  );
}

/** An older server tells only whether it has ended. */
const stateNow = ({ facts }: Log) => facts?.state ?? (facts?.ended ? "ended" : undefined);

/** The server keeps no state for an earlier run, so it comes from all of that run's messages. */
const stateAtEnd = ({ digest }: Run) =>
  digest.search === "done" ? (digest.result?.status.outcome ?? "ended") : undefined;

interface RunProps {
  run: Run;
  state?: State;
  /** For the current run: the log's last `seq`, which it may not have reached yet. */
  last?: number;
  children: ComponentChildren;
}

function RunView({ run, state, last, children }: RunProps) {
  const { host } = useContext(Surface);
  const { digest } = run;
  const { notes } = digest;
  const search = run.last < (last ?? 0) ? "busy" : digest.search;
  // While messages are still looked through, the result that has been found may not be the last.
  const isCertain = search === "done" || digest.result?.status.outcome === state;
  const result = isCertain ? digest.result : undefined;
  const stages = digest.stages.list();
  const later = notes.filter(({ seq }) => seq > (result?.message.seq ?? 0));
  const isEmpty = last === run.after;
  const words = state && !result && STATE_WORDS[state];
  return (
    <>
      {(words || isEmpty) && (
        <p class="muted">{words || "Progress will appear here as the work goes on."}</p>
      )}
      {result && (
        <section aria-label="Result" class={`result ${result.status.outcome}`}>
          <ol class="sheet">
            <MessageView key={result.message.seq} message={result.message} isFeatured />
          </ol>
        </section>
      )}
      {(stages.length > 0 || search !== "done") && (
        <section aria-label="Stages" class="stack">
          <h2>Stages</h2>
          {search !== "done" && (
            <p class="across wrap muted small">
              {SEARCH_WORDS[search]}
              {search !== "busy" && <More onClick={() => digest.searchOn()}>Load them</More>}
            </p>
          )}
          {stages.length > 0 && (
            <StageList stages={stages} state={last === undefined ? "ended" : state} />
          )}
        </section>
      )}
      <MessageList run={run} featured={host ? later.slice(-1) : notes}>
        {children}
      </MessageList>
    </>
  );
}
