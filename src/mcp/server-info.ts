import { VERSION } from "../echo/version.ts";

export const SERVER_INFO = { name: "echo-mcp", title: "Echo MCP", version: VERSION };

// Nothing here changes while the server runs, so there is no `listChanged`.
export const CAPABILITIES = { tools: {}, resources: {} };

export const INSTRUCTIONS = `Use this server to report progress and results as structured messages that programs can rely on, rather than in prose.
1. Call list_schemas once, and pick the schema that fits what you have to say.
2. Call get_schema for that id before you first use it.
3. Call echo with the id and a payload, at each point worth reporting: a stage starting or ending, a plan, a result.
A refusal has "ok": false. Mend every entry of error.details, then call echo again; nothing was logged.
Messages only append. To correct one, send a new message.
If you have lost track of what you sent, read the resource echo://messages/latest.`;
