import type { ComponentChildren } from "preact";
import { useEffect, useMemo } from "preact/hooks";
import type { ClientOptions } from "../../client/index.ts";
import { Surface } from "../surface.ts";
import { useRedraw } from "../use-redraw.ts";
import { LiveLog } from "./live-log.ts";
import { LogView } from "./log-view.tsx";

/** Follows a log for as long as the component is there. */
export function useLiveLog(server: ClientOptions, session: string): LiveLog {
  const redraw = useRedraw();
  const live = useMemo(() => new LiveLog(server, session, redraw), [session]);
  useEffect(() => () => live.stop(), [live]);
  return live;
}

interface Props {
  live: LiveLog;
  heading?: ComponentChildren;
  about?: ComponentChildren;
}

export function Following({ live, ...props }: Props) {
  const warning = live.connection === "reconnecting" && "Reconnecting. This may be out of date.";
  return (
    <Surface value={live}>
      <LogView log={live.log} warning={warning} {...props} />
    </Surface>
  );
}

/** For a page that itself says which session it is, and when that is gone. */
export function LiveLogView({ server, session }: { server: ClientOptions; session: string }) {
  const live = useLiveLog(server, session);
  const isOver = live.connection !== "live" && live.connection !== "reconnecting";
  return isOver ? <p class="muted">The log cannot be read.</p> : <Following live={live} />;
}
