import { followJob, latestBy } from "echo-mcp/client";
import type { EchoPayloads } from "../../rpc-agent/src/echo-types.ts";
import * as view from "./view.ts";

declare const ECHO_URL: string;

async function post(path: string) {
  const response = await fetch(path, { method: "POST" });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

async function watchJob() {
  // The job is in the address, so a reload reads the same log from its start.
  const job: string = new URLSearchParams(location.search).get("job") ?? (await post("/jobs")).job;
  history.replaceState(null, "", `?job=${encodeURIComponent(job)}`);

  const updates = followJob<EchoPayloads>({
    url: ECHO_URL,
    session: job,
    // Asked again when the token expires.
    token: async () => (await post(`/jobs/${encodeURIComponent(job)}/token`)).token,
    onConnection: ({ state }) => state === "reconnecting" && view.showState(state),
  });
  for await (const { session, messages } of updates) {
    view.showState(session.state ?? "running");
    view.showMessages(messages);
    view.showStages(latestBy(messages, "zenlix-agent-stage-v1", ({ stage }) => stage).values());
    for (const message of messages) {
      if (message.schema_id === "report-outline-v1") view.showOutline(message.payload);
      if (message.schema_id === "task-result-v1") view.showResult(message.payload);
    }
  }
}

watchJob().catch(view.showProblem);
