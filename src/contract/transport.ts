/** `stateless-http` is MCP 2026-07-28, and `api` is `POST /api/messages`. */
export const TRANSPORTS = ["streamable-http", "sse", "stateless-http", "rpc", "api"] as const;

export type Transport = (typeof TRANSPORTS)[number];
