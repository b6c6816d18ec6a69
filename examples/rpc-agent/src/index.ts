import { Agent, getAgentByName } from "agents";
import { echoEmitter } from "echo-mcp/rpc";
import type { EchoPayloads } from "./echo-types.ts";

interface Env {
  RESEARCHER: DurableObjectNamespace<Researcher>;
  ECHO: DurableObjectNamespace;
  ECHO_SERVER: Fetcher;
}

export class Researcher extends Agent<Env> {
  readonly #echo = echoEmitter<EchoPayloads>(this, this.env.ECHO, { user: "research-agent" });

  async research(topic: string) {
    for (const stage of ["search", "draft"]) {
      await this.#echo.emit("zenlix-agent-stage-v1", { stage, stage_status: "start" });
      await this.#echo.emit("zenlix-agent-stage-v1", { stage, stage_status: "success" });
    }
    const { session, seq } = await this.#echo.emit("task-result-v1", {
      status: "success",
      summary: `A draft on ${topic} is ready.`,
    });
    return { session, seq };
  }
}

export default {
  async fetch(request, env) {
    const topic = new URL(request.url).pathname.match(/^\/research\/(\w{1,40})$/)?.[1];
    if (!topic || request.method !== "POST") return env.ECHO_SERVER.fetch(request);
    const researcher = await getAgentByName(env.RESEARCHER, topic);
    return Response.json(await researcher.research(topic));
  },
} satisfies ExportedHandler<Env>;
