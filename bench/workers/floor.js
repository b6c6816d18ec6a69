// The least that a logged echo can cost: one RPC to a bare Durable Object, and one insert.
import { DurableObject } from "cloudflare:workers";

export class Log extends DurableObject {
  constructor(ctx, env) {
    super(ctx, env);
    ctx.storage.sql.exec("CREATE TABLE IF NOT EXISTS log (seq INTEGER PRIMARY KEY, payload TEXT)");
  }

  append(body) {
    this.ctx.storage.sql.exec("INSERT INTO log (payload) VALUES (?)", body);
    return body;
  }
}

export default {
  async fetch(request, env) {
    const log = env.LOG.getByName(request.headers.get("Mcp-Session-Id"));
    const body = await log.append(await request.text());
    return new Response(body, { headers: { "Content-Type": "application/json" } });
  },
};
