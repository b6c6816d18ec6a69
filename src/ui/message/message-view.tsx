import { useContext, useMemo, useState } from "preact/hooks";
import { Icon } from "../icon.tsx";
import { JsonView } from "../json/json-view.tsx";
import { memberOf } from "../json/value.ts";
import { STAGE_WORDS, stageOf } from "../stages/stages.ts";
import { Surface } from "../surface.ts";
import { Clamp } from "./clamp.tsx";
import { gistOf, partsOf, titleWords } from "./parts.ts";
import { Badge, ScalarView } from "./scalar-view.tsx";
import { type Drawing, type Drawn, useDrawing } from "./use-drawing.ts";
import { ValueView } from "./value-view.tsx";
import { kindName, plainWords } from "./words.ts";

const BODY_HEIGHT = 260;
const DAY_MS = 24 * 60 * 60_000;

function Time({ iso }: { iso: string }) {
  const { formatTime } = useContext(Surface);
  const time = new Date(iso);
  const day =
    Date.now() - time.getTime() > DAY_MS / 2 ? ({ month: "short", day: "numeric" } as const) : {};
  return (
    <time
      class="muted small"
      dateTime={iso}
      title={formatTime(time, { dateStyle: "full", timeStyle: "medium" })}
    >
      {formatTime(time, { ...day, hour: "numeric", minute: "2-digit" })}
    </time>
  );
}

/** A message's kind, its state, and while it is folded a few of its words. */
function Caption({ message, value, guide, isOpen }: Drawing & { message: Drawn; isOpen: boolean }) {
  const stage = stageOf(message);
  if (stage) {
    const status = memberOf(value, "stage_status");
    const isStart = status?.kind === "string" && status.text === "start";
    return (
      <>
        <span class="kind clip">{plainWords(stage.name)}</span>
        <Badge words={isStart ? "Started" : STAGE_WORDS[stage.status]} />
      </>
    );
  }
  const state = value.kind === "group" ? partsOf({ value, guide }).state : undefined;
  return (
    <>
      <span class="kind clip">
        {guide.title ? titleWords(guide.title) : kindName(message.schema_id)}
      </span>
      {state && <ScalarView value={state.value} guide={state.guide} />}
      {!isOpen && <span class="gist muted clip">{gistOf({ value, guide })}</span>}
    </>
  );
}

/** The caption already shows the state. */
function withoutState({ value, guide }: Drawing): Drawing["value"] {
  if (value.kind !== "group" || value.members.size === 1) return value;
  const key = partsOf({ value, guide }).state?.key;
  if (key === undefined) return value;
  const members = new Map(value.members);
  members.delete(key);
  return { ...value, members };
}

export function MessageView({ message, isFeatured }: { message: Drawn; isFeatured: boolean }) {
  const [chosen, setChosen] = useState<boolean>();
  const [asJson, setAsJson] = useState(false);
  const drawing = useDrawing(message);
  const isOpen = chosen ?? isFeatured;
  // Every read draws the view again, and a large message need not be gone through each time.
  const caption = useMemo(
    () => drawing && <Caption message={message} {...drawing} isOpen={isOpen} />,
    [drawing, isOpen],
  );
  const body = useMemo(
    () => drawing && isOpen && <ValueView value={withoutState(drawing)} guide={drawing.guide} />,
    [drawing, isOpen],
  );
  if (!drawing) return null;
  return (
    <li class={isOpen ? "message open" : "message"} data-seq={message.seq}>
      <div class="bar across">
        <button
          type="button"
          class="fold across"
          aria-expanded={isOpen}
          onClick={() => setChosen(!isOpen)}
        >
          <Icon name="chevron" />
          <span class="caption across">{caption}</span>
          <Time iso={message.time} />
        </button>
        {isOpen && (
          <button
            type="button"
            class="toggle muted small"
            title="Show the message exactly as it was sent"
            aria-pressed={asJson}
            onClick={() => setAsJson(!asJson)}
          >
            JSON
          </button>
        )}
      </div>
      {isOpen && (
        <div class="body">
          <Clamp height={BODY_HEIGHT}>
            {asJson ? <JsonView text={message.payload_text} /> : body}
          </Clamp>
          {message.confirmed && <p class="muted confirmed small">Approved before it was sent</p>}
        </div>
      )}
    </li>
  );
}
