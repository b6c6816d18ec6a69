import { useEffect } from "preact/hooks";
import type { Session } from "../../client/index.ts";
import { stateAt } from "../../ui/state.tsx";
import { useRedraw } from "../../ui/use-redraw.ts";
import { serverNow } from "./server.ts";

/**
 * The time, anew each second. A session that seems to turn silent may have spoken since the last
 * answer, so then `hurry` is called.
 */
export function useNow(sessions: Session[], hurry: () => void): number {
  const redraw = useRedraw();
  useEffect(() => {
    const timer = setInterval(() => document.hidden || redraw(), 1000);
    return () => clearInterval(timer);
  }, []);
  const now = serverNow();
  const turned = sessions.filter((one) => one.state && stateAt(one, now) !== one.state).length;
  useEffect(() => {
    if (turned > 0) hurry();
  }, [turned]);
  return now;
}
