import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { count, plural } from "../format.ts";
import { MessageView } from "../message/message-view.tsx";
import { More } from "../message/more.tsx";
import type { Drawn } from "../message/use-drawing.ts";
import type { Run } from "./run.ts";

const STEP = 20;

interface Props {
  run: Run;
  featured: Drawn[];
  /** What else stands in the row of controls. */
  children: ComponentChildren;
}

/** The featured messages alone, or all of the run's in order from some `seq` on. */
export function MessageList({ run, featured, children }: Props) {
  const [from, setFrom] = useState<number>();
  const [reading, setReading] = useState<"busy" | "failed">();
  const total = run.last - run.after;
  const isUnfolded = from !== undefined;
  const shown = isUnfolded ? run.messages.filter(({ seq }) => seq >= from) : featured;
  const first = (isUnfolded && shown[0]?.seq) || run.last + 1;
  const earlier = first - 1 - run.after;

  function showEarlier() {
    const wanted = first - Math.min(earlier, STEP);
    setFrom(wanted);
    setReading("busy");
    run.readBackTo(wanted).then(
      () => setReading(undefined),
      () => setReading("failed"),
    );
  }

  const toggle = () => (isUnfolded ? setFrom(undefined) : showEarlier());
  const all = total === 1 ? "the message" : `all ${count(total)} messages`;
  return (
    <section aria-label="Messages" class="messages stack">
      <div class="controls across wrap">
        {shown.length > 0 && <h2>{total > shown.length ? "Latest messages" : "Messages"}</h2>}
        {(isUnfolded || total > shown.length) && (
          <More aria-expanded={isUnfolded} onClick={toggle}>
            {isUnfolded ? "Show less" : `Show ${all}`}
          </More>
        )}
        {isUnfolded && earlier > 0 && (
          <More disabled={reading === "busy"} onClick={showEarlier}>
            {plural(earlier, "earlier message")}
          </More>
        )}
        {isUnfolded && reading === "failed" && <span class="bad small">They did not load.</span>}
        {children}
      </div>
      {shown.length > 0 && (
        <ol class="sheet">
          {shown.map((message) => (
            <MessageView
              key={message.seq}
              message={message}
              isFeatured={featured.some(({ seq }) => seq === message.seq)}
            />
          ))}
        </ol>
      )}
    </section>
  );
}
