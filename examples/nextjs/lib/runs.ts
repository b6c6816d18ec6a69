import { after } from "next/server";
import { runAgent } from "./agent";
import { echo } from "./echo";

const QUEUED = "Job queued";

export async function startRun(name: string, shouldFail = false) {
  const { id } = await echo.openSession(name, { reopen: true });
  await echo.emit("zenlix-agent-stage-v1", { stage: QUEUED }, { session_name: name });
  after(async () => {
    try {
      await runAgent(name, shouldFail);
    } catch (error) {
      console.error(error);
      await reportFailure(name, "The agent stopped with an error.");
    } finally {
      await echo.endSession(id);
    }
  });
  return id;
}

export function reportFailure(name: string, error: string) {
  const result = { status: "failed", summary: "The job failed.", error } as const;
  return echo.emit("task-result-v1", result, { session_name: name });
}

/** How many of the job's messages came before its latest run. */
export async function countBeforeLatestRun(job: { id: string; message_count: number }) {
  const { messages } = await echo.getMessages(job.id, {
    q: JSON.stringify({ stage: QUEUED }),
    before: job.message_count + 1, // Searches backwards from the end.
    limit: 1,
  });
  return messages[0] ? messages[0].seq - 1 : 0;
}
