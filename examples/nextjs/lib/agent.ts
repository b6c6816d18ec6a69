import { setTimeout as sleep } from "node:timers/promises";
import { report } from "./echo";

const STAGE_MS = Number(process.env.STAGE_MS ?? 2000);

export async function runAgent(name: string, shouldFail: boolean) {
  for (const stage of ["Plan", "Research", "Write"]) {
    await report(name, "zenlix-agent-stage-v1", { stage, stage_status: "running" });
    await sleep(STAGE_MS);
    if (shouldFail && stage === "Research") throw new Error("This job was asked to fail.");
    await report(name, "zenlix-agent-stage-v1", { stage, stage_status: "success" });
  }
  await report(name, "task-result-v1", { status: "success", summary: "The report is ready." });
}
