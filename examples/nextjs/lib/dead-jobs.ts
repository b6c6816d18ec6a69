import type { Session } from "echo-mcp-client";
import { echo } from "./echo";
import { reportFailure } from "./runs";

const TIMEOUT_MS = Number(process.env.JOB_TIMEOUT_SECONDS ?? 600) * 1000;
const DAY_MS = 24 * 60 * 60 * 1000;

export async function endIfDead({ id, name, ended_at, last_activity_at }: Session) {
  const isDead = !ended_at && Date.now() - Date.parse(last_activity_at) > TIMEOUT_MS;
  if (!isDead || !name) return;
  await reportFailure(name, "The runner stopped responding.");
  await echo.endSession(id);
}

/** Checks every user's jobs that went quiet in the last day. */
export async function endDeadJobs() {
  const pages = echo.sessionPages({
    name_prefix: "jobs/",
    order: "created",
    since: new Date(Date.now() - TIMEOUT_MS - DAY_MS),
    until: new Date(Date.now() - TIMEOUT_MS),
  });
  for await (const { sessions } of pages) {
    for (const { id, ended_at } of sessions) {
      // The list can be behind, so ask the session itself.
      if (!ended_at) await echo.getSession(id).then(endIfDead).catch(console.error);
    }
  }
}
