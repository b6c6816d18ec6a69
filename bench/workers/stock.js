// The usual McpAgent server: `serve()`, the same tool, one insert. /open/mcp has no auth.
import { OAuthProvider } from "@cloudflare/workers-oauth-provider";
import { McpServer } from "@modelcontextprotocol/sdk/server/mcp.js";
import { McpAgent } from "agents/mcp";
import { z } from "zod";

const stage = z.strictObject({
  stage: z.string(),
  stage_status: z.enum(["start", "running", "success", "failed"]).optional(),
  next_stage: z.string().optional(),
  extra: z.looseObject({}).optional(),
});

const result = z.strictObject({
  status: z.enum(["success", "partial", "failed"]),
  summary: z.string(),
});

export class Stock extends McpAgent {
  server = new McpServer({ name: "stock", version: "1" });

  async init() {
    this.sql`CREATE TABLE IF NOT EXISTS log (seq INTEGER PRIMARY KEY, payload TEXT)`;
    const inputSchema = { schema_id: z.string(), payload: z.union([stage, result]) };
    this.server.registerTool("echo", { inputSchema }, ({ schema_id, payload }) => {
      this.sql`INSERT INTO log (payload) VALUES (${JSON.stringify(payload)})`;
      const structuredContent = { ok: true, schema_id, payload };
      return {
        structuredContent,
        content: [{ type: "text", text: JSON.stringify(structuredContent) }],
      };
    });
  }
}

async function approve(incoming, { OAUTH_PROVIDER }) {
  const request = await OAUTH_PROVIDER.parseAuthRequest(incoming);
  const grant = { request, userId: "bench", scope: [], metadata: {}, props: { user: "bench" } };
  return Response.redirect((await OAUTH_PROVIDER.completeAuthorization(grant)).redirectTo);
}

const open = Stock.serve("/open/mcp");
let provider;

export default {
  fetch(request, env, ctx) {
    const { origin, pathname } = new URL(request.url);
    if (pathname === "/open/mcp") return open.fetch(request, env, ctx);
    provider ??= new OAuthProvider({
      apiRoute: "/mcp",
      apiHandler: Stock.serve("/mcp"),
      defaultHandler: { fetch: approve },
      authorizeEndpoint: "/authorize",
      tokenEndpoint: "/token",
      clientRegistrationEndpoint: "/register",
      resourceMetadata: { resource: origin },
    });
    return provider.fetch(request, env, ctx);
  },
};
