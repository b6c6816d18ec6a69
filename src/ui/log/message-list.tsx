import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import type { Follower } from "../../view/follower.ts";
import { count, plural } from "../format.ts";
import { MessageView } from "../message/message-view.tsx";

const STEP = 20;

interface Props {
  follower: Follower;
  /** What else stands in the row of controls. */
  children: ComponentChildren;
}

/** The featured message alone, or all of them in order from some `seq` on. */
export function MessageList({ follower, children }: Props) {
  const [from, setFrom] = useState<number>();
  const [reading, setReading] = useState<"busy" | "failed">();
  const { messages, featured, facts } = follower.log;
  const total = facts?.message_count ?? 0;
  const isUnfolded = from !== undefined;
  const shown = isUnfolded ? messages.filter(({ seq }) => seq >= from) : featured ? [featured] : [];
  const first = isUnfolded ? (shown[0]?.seq ?? total + 1) : total + 1;

  async function showEarlier() {
    const wanted = Math.max(1, first - STEP);
    setFrom(wanted);
    setReading("busy");
    setReading((await follower.readBackTo(wanted)) ? undefined : "failed");
  }

  const toggle = () => (isUnfolded ? setFrom(undefined) : showEarlier());
  const all = total === 1 ? "the message" : `all ${count(total)} messages`;
  return (
    <section aria-label="Messages" class="messages stack">
      <div class="controls across wrap">
        {(isUnfolded || total > shown.length) && (
          <More aria-expanded={isUnfolded} onClick={toggle}>
            {isUnfolded ? "Show less" : `Show ${all}`}
          </More>
        )}
        {isUnfolded && first > 1 && (
          <More disabled={reading === "busy"} onClick={showEarlier}>
            {plural(first - 1, "earlier message")}
          </More>
        )}
        {isUnfolded && reading === "failed" && <span class="bad small">They did not load.</span>}
        {children}
      </div>
      {shown.length > 0 && (
        <ol>
          {shown.map((message) => (
            <MessageView
              key={message.seq}
              message={message}
              isFeatured={message.seq === featured?.seq}
            />
          ))}
        </ol>
      )}
    </section>
  );
}
