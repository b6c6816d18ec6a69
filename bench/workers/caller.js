// For the RPC row: each request has an agent emit once, so it includes one hop more than the rest.
import { Agent } from "agents";
import { echoEmitter } from "../../src/rpc.ts";

export class Caller extends Agent {
  #echo = echoEmitter(this, this.env.ECHO, { user: "bench" });

  async send({ schema_id, payload }) {
    return this.#echo.emit(schema_id, payload);
  }
}

export default {
  async fetch(request, env) {
    const agent = env.CALLER.getByName(request.headers.get("Mcp-Session-Id"));
    return Response.json(await agent.send((await request.json()).params.arguments));
  },
};
