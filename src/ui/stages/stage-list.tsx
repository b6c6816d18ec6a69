import { useContext, useMemo, useState } from "preact/hooks";
import type { State } from "../../echo/state.ts";
import { count, percent, plural } from "../format.ts";
import { Icon } from "../icon.tsx";
import { Clamp } from "../message/clamp.tsx";
import { More } from "../message/more.tsx";
import { Text } from "../message/text.tsx";
import { ValueView } from "../message/value-view.tsx";
import { Surface, scaleOf } from "../surface.ts";
import { detailsOf, STAGE_WORDS, type Stage } from "./stages.ts";

const FIRST_STAGES = 6;
const STEP = 50;
const DETAILS_HEIGHT = 90;

type Look = Exclude<keyof typeof STAGE_WORDS, "start">;

/** A stage is under way only while its run is. */
function lookOf({ state }: Stage, run: State | undefined = "running"): Look {
  if (state === "success" || state === "failed") return state;
  return run === "running" || run === "silent" ? run : "stopped";
}

/** `state` is that of their run. */
export function StageList({ stages, state }: { stages: Stage[]; state: State | undefined }) {
  const [limit, setLimit] = useState(FIRST_STAGES * scaleOf(useContext(Surface)));
  const current = stages.reduce((a, b) => (b.latest.seq > a.latest.seq ? b : a));
  const { next } = useMemo(() => detailsOf(current), [current]);
  const from = stages.length > limit + 1 ? stages.length - limit : 0;
  // The stage that was last heard of stays in view, however early it began.
  const shown = stages.filter((stage, at) => at >= from || stage === current);
  const earlier = stages.slice(0, from).filter((stage) => stage !== current);
  const failed = earlier.filter((stage) => stage.state === "failed").length;
  const goesOn = state === undefined || state === "running" || state === "silent";
  const isComing =
    next && goesOn && current.state !== "failed" && !stages.some(({ name }) => name === next);
  return (
    <>
      {earlier.length > 0 && (
        <More onClick={() => setLimit(limit + STEP)}>
          {plural(earlier.length, "earlier stage")}
          {failed > 0 && <span class="bad">, {count(failed)} failed</span>}
        </More>
      )}
      <ol class="stages">
        {shown.map((stage) => (
          <StageRow
            key={stage.name}
            stage={stage}
            look={lookOf(stage, state)}
            isDetailed={stage.state === "failed" || (stage === current && goesOn)}
          />
        ))}
        {isComing && (
          <li class="stage next">
            <Head title={next} look="next" />
          </li>
        )}
      </ol>
    </>
  );
}

function Head({ title, look }: { title: string; look: Look }) {
  return (
    <>
      <span class="bullet">
        {look === "success" && <Icon name="check" />}
        {look === "failed" && <Icon name="close" />}
      </span>
      <span class="stage-name">
        <Text text={title} />
      </span>
      <span class="stage-state muted small">{STAGE_WORDS[look]}</span>
    </>
  );
}

function StageRow({ stage, look, isDetailed }: { stage: Stage; look: Look; isDetailed: boolean }) {
  const { note, progress, others } = useMemo(() => detailsOf(stage), [stage]);
  const details = isDetailed && others;
  const hasBar = look !== "success" && progress !== undefined;
  return (
    <li class={`stage ${look}`}>
      <Head title={stage.title} look={look} />
      {(note || hasBar || details) && (
        <div class="stage-details stack">
          {note && <Text text={note} />}
          {hasBar && (
            <p class="across muted small figures">
              <progress value={progress} aria-label="Progress" />
              {percent(progress, 1)}
            </p>
          )}
          {details && (
            <Clamp height={DETAILS_HEIGHT}>
              <ValueView {...details} />
            </Clamp>
          )}
        </div>
      )}
    </li>
  );
}
