import { setTimeout as sleep } from "node:timers/promises";
import { echo } from "./echo";

export async function runAgent(name: string, shouldFail: boolean) {
  const to = { session_name: name };
  for (const stage of ["Plan", "Research", "Write"]) {
    await echo.emit("zenlix-agent-stage-v1", { stage, stage_status: "running" }, to);
    await sleep(2000);
    if (shouldFail && stage === "Research") throw new Error("This job was asked to fail.");
    await echo.emit("zenlix-agent-stage-v1", { stage, stage_status: "success" }, to);
  }
  await echo.emit("task-result-v1", { status: "success", summary: "The report is ready." }, to);
}
