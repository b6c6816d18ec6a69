import { useLayoutEffect, useState } from "preact/hooks";
import { fromNow } from "../../ui/format.ts";
import { Link } from "../../ui/message/text.tsx";
import { label, taskName } from "../../ui/message/words.ts";
import { StageList } from "../../ui/stages/stage-list.tsx";
import { canOpenLinks } from "../host.ts";
import type { Follower } from "../log/follower.ts";
import { MessageList } from "./message-list.tsx";
import { Notice } from "./notice.tsx";

/** A session that has been quiet for this long no longer looks busy. */
const LIVE_MS = 2 * 60_000;

function statusOf({ state, quietMs, log }: Follower): { kind: string; words: string } {
  if (state === "ended") return { kind: "ended", words: "Ended" };
  if (state === "offline") return { kind: "offline", words: "Reconnecting" };
  if (state === "resting") return { kind: "quiet", words: "Paused while idle" };
  if (log.messages.length === 0) return { kind: "quiet", words: "Waiting" };
  if (quietMs < LIVE_MS) return { kind: "live", words: "Live" };
  return { kind: "quiet", words: `Updated ${fromNow(Date.now() - quietMs)}` };
}

export function SessionView({ follower, url }: { follower: Follower; url: string }) {
  const [, setVersion] = useState(0);
  useLayoutEffect(() => {
    follower.onChange = () => setVersion((version) => version + 1);
  }, [follower]);

  const { state, log } = follower;
  if (state === "gone") {
    return (
      <Notice title="This task's log is gone">
        It has expired or was erased, or it belongs to another account.
      </Notice>
    );
  }
  if (state === "loading") return <Notice title="Getting ready…" />;
  if (!log.facts) {
    return (
      <Notice title="The task's messages cannot be reached">
        This view keeps trying. You can also look at <Link to={url}>the console</Link>.
      </Notice>
    );
  }
  const { name, message_count, ended } = log.facts;
  const { kind, words } = statusOf(follower);
  return (
    <div class={`session ${kind}`}>
      <header>
        <h1 title={name ? label(name) : undefined}>{taskName(name)}</h1>
        <span class="status" role="status">
          {words}
        </span>
      </header>
      {message_count === 0 && (
        <p class="muted">
          {ended ? "It ended with no messages." : "Progress will appear here as the work goes on."}
        </p>
      )}
      <StageList stages={log.stages.list()} hasEnded={ended} mayLackStages={log.mayLackStages} />
      <MessageList follower={follower}>
        {canOpenLinks() && <Link to={url}>Open in browser</Link>}
      </MessageList>
    </div>
  );
}
