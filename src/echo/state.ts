import { OUTCOMES, type Outcome, type Status } from "./status.ts";

// How a session stands. The server, the command line and every page take it from here.

export const STATES = ["running", "silent", ...OUTCOMES, "ended"] as const;

export type State = (typeof STATES)[number];

/** What a run's messages have said so far. */
export interface Standing {
  outcome?: Outcome;
  /** The message that gave the outcome. */
  outcome_seq?: number;
  headline?: string;
}

/** The standing after one more message of the same run. */
export function standingAfter(before: Standing, status: Status, seq: number): Standing {
  const headline = status.headline ?? before.headline;
  if (status.outcome) return { outcome: status.outcome, outcome_seq: seq, headline };
  return status.stage?.state === "start" ? { headline } : { ...before, headline };
}

/** A time is in milliseconds, or in ISO 8601 as the API shows it. */
type Time = number | string;

export function stateOf(
  session: { outcome: Outcome | null; ended_at: Time | null; silent_at: Time },
  now: number,
): State {
  if (session.outcome) return session.outcome;
  if (session.ended_at !== null) return "ended";
  return now >= new Date(session.silent_at).getTime() ? "silent" : "running";
}

/** `fallback` is the server's patience in seconds, for a session that has none of its own. */
export function silentAt(
  session: { last_activity_at: number; reopened_at: number | null; silent_after: number | null },
  fallback = 1800,
): number {
  const quietSince = Math.max(session.last_activity_at, session.reopened_at ?? 0);
  return quietSince + (session.silent_after ?? fallback) * 1000;
}
