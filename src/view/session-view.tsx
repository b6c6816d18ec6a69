import { useLayoutEffect } from "preact/hooks";
import { fromNow } from "../ui/format.ts";
import { LogView, Notice } from "../ui/log/log-view.tsx";
import { Scroller } from "../ui/message/scroller.tsx";
import { Link } from "../ui/message/text.tsx";
import { shortText, taskName } from "../ui/message/words.ts";
import { useRedraw } from "../ui/use-redraw.ts";
import type { Follower } from "./follower.ts";
import { host } from "./host.ts";

/** After this long, the view says how long the session has been quiet. */
const QUIET_MS = 2 * 60_000;

/** A host passes a refusal on only as the words of an error. */
const REFUSAL = /\b401\b|unauthori[sz]ed|invalid_token|re-?authenticat/i;

function warningOf({ connection, failure }: Follower): string | undefined {
  if (connection === "resting") return "Paused while idle.";
  if (connection !== "offline") return undefined;
  return REFUSAL.test(failure)
    ? "The server no longer accepts this app's key or sign-in. Connect the app again."
    : `Reconnecting. The app says: ${shortText(failure)}`;
}

export function SessionView({ follower, url }: { follower: Follower; url: string }) {
  const redraw = useRedraw();
  useLayoutEffect(() => {
    follower.onChange = redraw;
  }, [follower]);

  const { connection, log, quietMs } = follower;
  if (connection === "gone") {
    return (
      <Notice title="This task's log is gone">
        It has expired or was erased, or it belongs to another account.
      </Notice>
    );
  }
  if (connection === "loading") return <Notice title="Getting ready…" />;
  if (!log.facts) {
    return (
      <Notice title="The task's messages cannot be reached">
        {warningOf(follower)} You can also look at <Link to={url}>the console</Link>.
      </Notice>
    );
  }
  const { name, ended } = log.facts;
  const isQuiet = quietMs > QUIET_MS && !ended;
  return (
    <Scroller way="down">
      <LogView
        log={log}
        heading={<h1 title={name ? shortText(name) : undefined}>{taskName(name)}</h1>}
        about={isQuiet && <p class="muted small">Updated {fromNow(Date.now() - quietMs)}</p>}
        warning={warningOf(follower)}
      >
        {host.canOpenLinks() && <Link to={url}>Open in browser</Link>}
      </LogView>
    </Scroller>
  );
}
