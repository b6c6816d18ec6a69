import { EchoError, retrying, type Session } from "echo-mcp-client";
import { after } from "next/server";
import { runAgent } from "./agent";
import { echo, report } from "./echo";

const silent_after = Number(process.env.JOB_TIMEOUT_SECONDS ?? 600);

/** Starts a job's first run, or the one after `previous`. Gives the job's id. */
export async function startRun(name: string, shouldFail: boolean, previous?: Session) {
  const { id } = await echo.openSession(name, { reopen: Boolean(previous), silent_after });
  if (!(await claim(name, previous ? `after-${previous.run_after}` : "first"))) return id;
  after(async () => {
    try {
      await runAgent(name, shouldFail);
    } catch (cause) {
      console.error(cause);
      const error = "The agent stopped with an error.";
      await report(name, "task-result-v1", { status: "failed", summary: "No report.", error });
    } finally {
      await retrying(() => echo.endSession(id));
    }
  });
  return id;
}

/** A session takes only one message under each key, so only one request can win a run. */
function claim(name: string, key: string) {
  const queued = { stage: "Job queued", extra: { request: crypto.randomUUID() } };
  return report(name, "zenlix-agent-stage-v1", queued, key).catch((error) => {
    if (!(error instanceof EchoError && error.status === 409)) throw error;
  });
}
