import type { ComponentChildren } from "preact";
import { useLayoutEffect } from "preact/hooks";
import { fromNow } from "../ui/format.ts";
import { MessageList } from "../ui/log/message-list.tsx";
import { Link } from "../ui/message/text.tsx";
import { shortText, taskName } from "../ui/message/words.ts";
import { StageList } from "../ui/stages/stage-list.tsx";
import { useRedraw } from "../ui/use-redraw.ts";
import type { Follower } from "./follower.ts";
import { chat } from "./host.ts";

/** A session that has been quiet for this long no longer looks busy. */
const LIVE_MS = 2 * 60_000;

function statusOf({ state, quietMs, log }: Follower): { tone: string; words: string } {
  if (state === "ended") return { tone: "muted", words: "Ended" };
  if (state === "offline") return { tone: "wary", words: "Reconnecting" };
  if (state === "resting") return { tone: "muted", words: "Paused while idle" };
  if (log.messages.length === 0) return { tone: "muted", words: "Waiting" };
  if (quietMs < LIVE_MS) return { tone: "busy", words: "Live" };
  return { tone: "muted", words: `Updated ${fromNow(Date.now() - quietMs)}` };
}

/** Stands in for the session while there is none to show. */
export const Notice = ({ title, children }: { title: string; children?: ComponentChildren }) => (
  <div class="notice stack" role="status">
    <h1>{title}</h1>
    {children && <p class="muted">{children}</p>}
  </div>
);

export function SessionView({ follower, url }: { follower: Follower; url: string }) {
  const redraw = useRedraw();
  useLayoutEffect(() => {
    follower.onChange = redraw;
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
  const { tone, words } = statusOf(follower);
  return (
    <div class={tone === "busy" ? "session stack live" : "session stack"}>
      <header class="across">
        <h1 title={name ? shortText(name) : undefined}>{taskName(name)}</h1>
        <span class={`status small ${tone}`} role="status">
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
        {chat.canOpenLinks() && <Link to={url}>Open in browser</Link>}
      </MessageList>
    </div>
  );
}
