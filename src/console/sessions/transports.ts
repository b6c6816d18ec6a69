import type { Session } from "../../api/shapes.ts";

export const TRANSPORT_NAMES: Record<Session["transport"], string> = {
  "streamable-http": "Streamable HTTP",
  "stateless-http": "Stateless HTTP",
  sse: "SSE",
  rpc: "RPC",
};
