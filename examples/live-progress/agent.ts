// A script in place of a model. It knows nothing of the page: it only sends messages.
import { type EchoClient, type Echoed, retrying } from "echo-mcp/client";
import type { EchoPayloads, ZenlixAgentStageV1 } from "../rpc-agent/src/echo-types.ts";

const stage = (
  stage: string,
  stage_status: ZenlixAgentStageV1["stage_status"],
  note: string,
  more?: { progress: number } | { figures: Record<string, string> },
): Echoed<EchoPayloads> => ({
  schema_id: "zenlix-agent-stage-v1",
  payload: { stage, stage_status, extra: { note, ...more } },
});

const SCRIPT: Echoed<EchoPayloads>[] = [
  stage("Plan", "start", "Reading the question"),
  stage("Plan", "success", "Three sources, one comparison"),
  stage("Retrieve", "running", "Billing: 1,842 cancellations", { progress: 0.33 }),
  stage("Retrieve", "running", "Support: 5,310 tickets", { progress: 0.67 }),
  stage("Retrieve", "success", "7,776 records from three sources"),
  stage("Analyse", "running", "Comparing cohorts", { progress: 0.4 }),
  stage("Analyse", "failed", "The cohort query timed out"),
  stage("Analyse", "running", "Trying again, a month at a time", { progress: 0.75 }),
  stage("Analyse", "success", "Two causes explain 81% of the rise", {
    figures: { Churn: "3.4%", "Accounts lost": "1,842", "On monthly plans": "78%" },
  }),
  {
    schema_id: "report-outline-v1",
    payload: {
      title: "Third-quarter churn",
      sections: [
        {
          id: "pricing",
          title: "The July price change",
          summary: "Cancellations on monthly plans doubled within three weeks.",
        },
        {
          id: "onboarding",
          title: "Stalled onboarding",
          summary: "Accounts with no project by day 7 leave three times as often.",
        },
        {
          id: "actions",
          title: "What to try next quarter",
          summary: "An annual offer at cancellation, and a guided first project.",
        },
      ],
    },
  },
  stage("Write", "running", "Section 1 of 3", { progress: 0.33 }),
  stage("Write", "running", "Section 2 of 3", { progress: 0.67 }),
  stage("Write", "success", "1,240 words, 14 citations"),
  {
    schema_id: "task-result-v1",
    payload: {
      status: "success",
      summary: "Churn rose from 2.1% to 3.4%, mostly after the July price change.",
    },
  },
];

export async function runAgent(echo: EchoClient, name: string, work: () => Promise<unknown>) {
  for (const [step, { schema_id, payload }] of SCRIPT.entries()) {
    await work();
    // With a key, a call whose reply was lost can be repeated, and is logged once.
    const options = { session_name: name, idempotencyKey: `step-${step}` };
    await retrying(() => echo.emit(schema_id, payload, options));
  }
}
