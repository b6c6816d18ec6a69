import { isProbeName } from "../../echo/probe.ts";
import { jobOf } from "../job.ts";
import type { Session } from "../session.ts";
import { jobNow } from "../standing.ts";
import { progressOf, saveProgress } from "./progress.ts";

// `echo.session_silent` is never queued. It is owed for as long as a silence lasts that the receiver
// has not heard of, so it cannot go out for a session that has spoken since.

/** A receiver gets no new type of event unless someone has given a patience. */
function isAskedFor(session: Session): boolean {
  const { settings, store } = session;
  if (!settings.webhook || !session.isListed || isProbeName(store.record.name)) return false;
  if (jobOf(store).silent_after !== null) return true;
  return settings.silentAfter !== undefined && session.isNamed;
}

/** Call this after a change. A silence that began before the settings did is nobody's news. */
export function watchForSilence(session: Session): void {
  const { store } = session;
  const wasWatched = progressOf(store).isWatched ?? false;
  const isRunning = jobNow(session).state === "running";
  const hasOwnPatience = jobOf(store).silent_after !== null && store.record.imported === null;
  const isWatched = isAskedFor(session) && (wasWatched || hasOwnPatience || isRunning);
  if (isWatched !== wasWatched) saveProgress(store, { isWatched });
  // A longer patience has ended the silence, and so another can follow with no message between.
  if (hasTold(session) && isRunning) saveProgress(store, { silenceToldAt: 0 });
}

const hasTold = ({ store, lastActivityAt }: Session) =>
  (progressOf(store).silenceToldAt ?? 0) > Math.max(lastActivityAt, jobOf(store).reopened_at ?? 0);

/** When the receiver is to hear of a silence; Infinity if there is none to come. */
export function silenceDueAt(session: Session): number {
  if (!progressOf(session.store).isWatched || !isAskedFor(session) || hasTold(session)) {
    return Infinity;
  }
  const { state, silent_at } = jobNow(session);
  return state === "running" || state === "silent" ? silent_at : Infinity;
}
