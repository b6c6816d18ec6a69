import { useState } from "preact/hooks";
import { count, plural } from "../../console/ui/format.ts";
import type { Follower } from "../log/follower.ts";
import { MessageView } from "../message/message-view.tsx";

const STEP = 20;

/** The featured message alone, or all of them in order from some `seq` on. */
export function MessageList({ follower }: { follower: Follower }) {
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
    const lacking = (messages[0]?.seq ?? 1) - wanted;
    if (lacking <= 0) return;
    setReading("busy");
    setReading((await follower.readEarlier(lacking)) ? undefined : "failed");
  }

  if (total === 0) return null;
  const toggle = () => (isUnfolded ? setFrom(undefined) : showEarlier());
  const all = total === 1 ? "the message" : `all ${count(total)} messages`;
  return (
    <section aria-label="Messages" class="messages">
      {(isUnfolded || total > shown.length) && (
        <div class="controls">
          <button type="button" class="more" aria-expanded={isUnfolded} onClick={toggle}>
            {isUnfolded ? "Show less" : `Show ${all}`}
          </button>
          {isUnfolded && first > 1 && (
            <button type="button" class="more" disabled={reading === "busy"} onClick={showEarlier}>
              {plural(first - 1, "earlier message")}
            </button>
          )}
          {isUnfolded && reading === "failed" && <span class="bad small">They did not load.</span>}
        </div>
      )}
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
