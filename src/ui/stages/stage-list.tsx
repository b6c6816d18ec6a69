import { useMemo, useState } from "preact/hooks";
import { count, plural } from "../format.ts";
import { Icon } from "../icon.tsx";
import { memberOf, parseValue, type Value } from "../json/value.ts";
import { Clamp } from "../message/clamp.tsx";
import { More } from "../message/more.tsx";
import { Text } from "../message/text.tsx";
import { ValueView } from "../message/value-view.tsx";
import { plainWords } from "../message/words.ts";
import { Guide } from "../schema/guide.ts";
import { STAGE_WORDS, type Stage } from "./stages.ts";

const FIRST_STAGES = 6;
const STEP = 50;
const DETAILS_HEIGHT = 90;

interface Props {
  stages: Stage[];
  hasEnded: boolean;
  mayLackStages: boolean;
}

export function StageList({ stages, hasEnded, mayLackStages }: Props) {
  const [limit, setLimit] = useState(FIRST_STAGES);
  if (stages.length === 0) return null;
  const current = stages.reduce((a, b) => (b.latest.seq > a.latest.seq ? b : a));
  const from = stages.length > limit + 1 ? stages.length - limit : 0;
  // The stage that was last heard of stays in view, however early it began.
  const shown = stages.filter((stage, at) => at >= from || stage === current);
  const earlier = stages.slice(0, from).filter((stage) => stage !== current);
  const failed = earlier.filter(({ status }) => status === "failed").length;
  const { next, status } = current;
  const isComing =
    next && !hasEnded && status !== "failed" && !stages.some(({ name }) => name === next);
  return (
    <section aria-label="Stages">
      {earlier.length > 0 && (
        <More onClick={() => setLimit(limit + STEP)}>
          {plural(earlier.length, "earlier stage")}
          {failed > 0 && <span class="bad">, {count(failed)} failed</span>}
        </More>
      )}
      {mayLackStages && (
        <p class="muted small">This log is long. Its oldest stages may be missing.</p>
      )}
      <ol class="stages">
        {shown.map((stage) => (
          <StageRow
            key={stage.name}
            stage={stage}
            state={hasEnded && stage.status === "running" ? "stopped" : stage.status}
            isDetailed={stage.status === "failed" || (stage === current && !hasEnded)}
          />
        ))}
        {isComing && (
          <li class="stage next">
            <Head name={next} state="next" />
          </li>
        )}
      </ol>
    </section>
  );
}

function Head({ name, state }: { name: string; state: keyof typeof STAGE_WORDS }) {
  return (
    <>
      <span class="bullet">
        {state === "success" && <Icon name="check" />}
        {state === "failed" && <Icon name="close" />}
      </span>
      <h2>{plainWords(name)}</h2>
      <span class="state muted small">{STAGE_WORDS[state]}</span>
    </>
  );
}

/** A stage's `extra`: its `note`, its `progress` from 0 to 1, and all else. */
function extrasOf(payload: string): { note?: string; progress?: number; others?: Value } {
  const extra = memberOf(parseValue(payload), "extra");
  if (extra?.kind !== "group") return {};
  const [note, progress] = [extra.members.get("note"), extra.members.get("progress")];
  const share = progress?.kind === "number" ? Number(progress.text) : -1;
  const isShare = share >= 0 && share <= 1;
  if (note?.kind === "string") extra.members.delete("note");
  if (isShare) extra.members.delete("progress");
  return {
    note: note?.kind === "string" ? note.text : undefined,
    progress: isShare ? share : undefined,
    others: extra.members.size > 0 ? extra : undefined,
  };
}

interface RowProps {
  stage: Stage;
  state: keyof typeof STAGE_WORDS;
  isDetailed: boolean;
}

function StageRow({ stage: { name, latest }, state, isDetailed }: RowProps) {
  const { note, progress, others } = useMemo(() => extrasOf(latest.payload_text), [latest]);
  const details = isDetailed && others;
  const hasBar = state === "running" && progress !== undefined;
  return (
    <li class={`stage ${state}`}>
      <Head name={name} state={state} />
      {(note || hasBar || details) && (
        <div class="about stack">
          {note && <Text text={note} />}
          {hasBar && <progress value={progress} aria-label="Progress" />}
          {details && (
            <Clamp height={DETAILS_HEIGHT}>
              <ValueView value={details} guide={Guide.NONE} />
            </Clamp>
          )}
        </div>
      )}
    </li>
  );
}
