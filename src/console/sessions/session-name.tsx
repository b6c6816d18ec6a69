import type { Session } from "../../client/index.ts";
import { printable } from "../../echo/printable.ts";

export const sessionTitle = ({ name, client }: Session) =>
  printable(name || client || "Unnamed client");

export const TRANSPORT_NAMES: Record<Session["transport"], string> = {
  "streamable-http": "Streamable HTTP",
  "stateless-http": "Stateless HTTP",
  sse: "SSE",
  rpc: "RPC",
  api: "HTTP API",
};

/** Nothing for a name that waits for the message that will decide it. */
export function transportOf({ name, transport, message_count }: Session): string | undefined {
  const isUndecided = name !== null && message_count === 0 && transport !== "rpc";
  return isUndecided ? undefined : TRANSPORT_NAMES[transport];
}
