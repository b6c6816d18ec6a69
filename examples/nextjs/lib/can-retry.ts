import type { Session } from "echo-mcp-client";

/** A runner that reports a failure has still to end its session, so that alone is not enough. */
export function canRetry({ state, ended_at, silent_at }: Session) {
  const hasStopped = ended_at || state === "silent" || Date.parse(silent_at ?? "") <= Date.now();
  return state !== "success" && state !== "running" && Boolean(hasStopped);
}
