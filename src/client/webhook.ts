import type { Shape } from "../contract/route.ts";
import type { AnyPayloads, Echoed } from "./messages.ts";
import type { Session } from "./shapes.ts";

/** The body of a webhook request. Testing `type`, and then `data.schema_id`, narrows it. */
export type EchoEvent<Payloads = AnyPayloads> =
  EchoMessageEvent<Payloads> | EchoSessionEndedEvent | EchoTestEvent;

export interface EchoMessageEvent<Payloads = AnyPayloads> {
  type: "echo.message";
  timestamp: string;
  data: Echoed<Payloads> & Omit<Shape<"hit">, keyof Echoed>;
}

/** It follows a session's last message. A session that is reopened ends more than once. */
export interface EchoSessionEndedEvent {
  type: "echo.session_ended";
  timestamp: string;
  data: Session;
}

/** An operator is checking that the webhook works. There is nothing to act on. */
export interface EchoTestEvent {
  type: "echo.test";
  timestamp: string;
  data: Record<string, never>;
}
