import type { Session } from "../../client/index.ts";
import { printable } from "../../echo/printable.ts";
import { Icon } from "../../ui/icon.tsx";

export const sessionTitle = ({ name, client }: Session) =>
  printable(name || client || "Unnamed client");

/** Tells a name that was given to the session from its client's, which stands in for one. */
export const NameIcon = () => (
  <span class="name-icon across busy" title="A named session">
    <Icon name="tag" />
  </span>
);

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
