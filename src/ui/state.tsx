import type { Session } from "../client/index.ts";
import { type State, stateOf } from "../echo/state.ts";
import { Icon, type IconName } from "./icon.tsx";

/** Each state has a word and a shape of its own, so that colour is never the only sign. */
export const LOOKS: Record<
  State | "unknown",
  [word: string, IconName, tone: string, about: string]
> = {
  running: ["Running", "play", "busy", "It has no outcome yet."],
  silent: ["Silent", "hourglass", "wary", "It has been quiet for longer than its patience."],
  success: ["Success", "check", "good", "It reported success."],
  partial: ["Partial", "half", "wary", "It reported a partial result."],
  failed: ["Failed", "close", "bad", "It reported a failure."],
  ended: ["Ended", "stop", "muted", "It ended with no outcome."],
  unknown: ["Unknown", "more", "muted", "The session has not told its state yet."],
};

/** Time alone makes a session silent, so that needs no new answer from the server. */
export function stateAt({ state, outcome = null, ended_at, silent_at }: Session, now: number) {
  if (state !== "running" || !silent_at) return state ?? "unknown";
  return stateOf({ outcome, ended_at, silent_at }, now);
}

/** How long the current run has lasted, and how long the session has been quiet. */
export function timesAt(session: Session, now: number) {
  const { created_at, reopened_at, last_activity_at, ended_at } = session;
  const began = Date.parse(reopened_at ?? created_at);
  const heard = Math.max(Date.parse(last_activity_at), began);
  const state = stateAt(session, now);
  const until = state === "running" ? now : state === "ended" ? Date.parse(ended_at ?? "") : heard;
  return { ranMs: until - began, quietMs: now - heard };
}

export function StateBadge({ state }: { state: keyof typeof LOOKS }) {
  const [word, icon, tone, about] = LOOKS[state];
  return (
    <span class={`badge state ${tone}`} title={about}>
      <Icon name={icon} />
      {word}
    </span>
  );
}
