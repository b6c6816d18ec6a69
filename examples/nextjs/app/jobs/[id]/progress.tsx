"use client";

import { latestBy } from "echo-mcp-client";
import { useMessages } from "echo-mcp-client/react";
import { useEffect } from "react";
import { checkJob, getReadToken, retryJob } from "@/app/actions";
import type { EchoPayloads } from "@/lib/echo-types";

const STATUS = {
  idle: "Connecting…",
  connecting: "Connecting…",
  live: "Running…",
  reconnecting: "The connection was lost. Reconnecting…",
  ended: "The job has ended.",
  failed: "This job cannot be shown. Try reloading the page.",
};

export function Progress({ url, session, after }: { url: string; session: string; after: number }) {
  const token = () => getReadToken(session);
  const { messages, state } = useMessages<EchoPayloads>({ url, session, after, token });
  const stages = latestBy(messages, "zenlix-agent-stage-v1", ({ stage }) => stage);
  const result = messages.find((message) => message.schema_id === "task-result-v1")?.payload;

  // While no messages come, ask the server whether the runner has died.
  useEffect(() => {
    if (state !== "live") return;
    const timer = setInterval(() => checkJob(session).catch(console.error), 10_000);
    return () => clearInterval(timer);
  }, [session, state, messages.length]);

  return (
    <>
      <p role="status">{STATUS[state]}</p>
      <ol>
        {Array.from(stages, ([stage, { payload }]) => {
          const wasCutOff = state === "ended" && payload.stage_status === "running";
          const status = wasCutOff ? "stopped" : payload.stage_status;
          return <li key={stage}>{status ? `${stage}: ${status}` : stage}</li>;
        })}
      </ol>
      {result && <h2>{result.summary}</h2>}
      {result?.error && <p>{result.error}</p>}
      {state === "ended" && result?.status !== "success" && (
        <form action={() => retryJob(session)}>
          <p>
            <button type="submit">Retry</button>
          </p>
        </form>
      )}
    </>
  );
}
