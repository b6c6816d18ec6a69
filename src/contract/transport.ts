/** `stateless-http` is MCP 2026-07-28. */
export const TRANSPORTS = ["streamable-http", "sse", "stateless-http", "rpc"] as const;

export type Transport = (typeof TRANSPORTS)[number];
