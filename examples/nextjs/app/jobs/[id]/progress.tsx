"use client";

import { latestBy } from "echo-mcp-client";
import { useMessages } from "echo-mcp-client/react";
import { ActionForm } from "@/app/action-form";
import { getReadToken, retryJob } from "@/app/actions";
import { canRetry } from "@/lib/can-retry";
import type { EchoPayloads } from "@/lib/echo-types";

const STATES = {
  running: "Running…",
  silent: "The runner has stopped responding.",
  success: "The job succeeded.",
  partial: "The job was done in part.",
  failed: "The job failed.",
  ended: "The job ended with no result.",
};

export function Progress({ url, id }: { url: string; id: string }) {
  const options = { url, session: id, token: () => getReadToken(id), run: "current" } as const;
  const { session: job, messages, state: connection } = useMessages<EchoPayloads>(options);
  if (connection === "failed") return <p role="alert">This job cannot be shown. Try reloading.</p>;
  if (!job?.state) return <p role="status">Connecting…</p>;

  const stages = latestBy(messages, "zenlix-agent-stage-v1", ({ stage }) => stage);
  const result = messages.findLast((message) => message.schema_id === "task-result-v1")?.payload;
  return (
    <>
      <p role="status">{connection === "reconnecting" ? "Reconnecting…" : STATES[job.state]}</p>
      <ol>
        {Array.from(stages, ([stage, { payload }]) => {
          const wasCutOff = job.state !== "running" && payload.stage_status === "running";
          const status = wasCutOff ? "unfinished" : payload.stage_status;
          return <li key={stage}>{status ? `${stage}: ${status}` : stage}</li>;
        })}
      </ol>
      {result && <h2>{result.summary}</h2>}
      {result?.error && <p>{result.error}</p>}
      {canRetry(job) && <ActionForm action={() => retryJob(id)} button="Retry" />}
    </>
  );
}
