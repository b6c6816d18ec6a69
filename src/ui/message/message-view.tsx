import { useMemo, useState } from "preact/hooks";
import { Icon } from "../icon.tsx";
import { JsonView } from "../json/json-view.tsx";
import { STAGE_WORDS, stageOf } from "../stages/stages.ts";
import { Clamp } from "./clamp.tsx";
import { gistOf, partsOf, without } from "./parts.ts";
import { Badge, ScalarView } from "./scalar-view.tsx";
import { Moment } from "./times.tsx";
import { type Drawing, type Drawn, useDrawing } from "./use-drawing.ts";
import { ValueView } from "./value-view.tsx";
import { kindName, shortText } from "./words.ts";

const BODY_HEIGHT = 260;

/** What the caption shows, so that the body need not. */
const stateIn = ({ value, guide }: Drawing) =>
  value.kind === "group" && value.members.size > 1 ? partsOf({ value, guide }).state : undefined;

/** A message's kind, its state, and while it is folded a few of its words. */
function Caption({ message, value, guide, isOpen }: Drawing & { message: Drawn; isOpen: boolean }) {
  const stage = stageOf(message, guide);
  if (stage && !isOpen) {
    return (
      <>
        <span class="kind clip">{shortText(stage.title)}</span>
        {stage.state && <Badge words={STAGE_WORDS[stage.state]} />}
      </>
    );
  }
  const state = stateIn({ value, guide });
  return (
    <>
      <span class="kind clip">{kindName(message.schema_id, guide.title)}</span>
      {state && <ScalarView value={state.value} guide={state.guide} />}
      {!isOpen && <span class="gist muted clip">{gistOf({ value, guide })}</span>}
    </>
  );
}

function Body({ value, guide }: Drawing) {
  const key = stateIn({ value, guide })?.key;
  return (
    <ValueView
      value={key && value.kind === "group" ? without(value, [key]) : value}
      guide={guide}
    />
  );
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
  const body = useMemo(() => drawing && isOpen && <Body {...drawing} />, [drawing, isOpen]);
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
          <Moment iso={message.time} />
        </button>
        {isOpen && (
          <button
            type="button"
            class="as-json"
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
