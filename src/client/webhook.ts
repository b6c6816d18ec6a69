import type { Shape } from "../contract/route.ts";
import type { AnyPayloads, Echoed } from "./messages.ts";
import type { Session } from "./shapes.ts";

/** The body of a webhook request. Testing `type`, and then `data.schema_id`, narrows it. */
export type EchoEvent<Payloads = AnyPayloads> =
  | EchoMessageEvent<Payloads>
  | EchoSessionEndedEvent
  | (EchoSessionSilentEvent & NoMessage)
  | EchoTestEvent;

/** A receiver from before 0.4.0 rules out only the events that it knows, and must still compile. */
type NoMessage = { data: Record<Exclude<keyof EchoMessageEvent["data"], keyof Session>, never> };

export interface EchoMessageEvent<Payloads = AnyPayloads> {
  type: "echo.message";
  timestamp: string;
  data: Echoed<Payloads> & Omit<Shape<"deliveredMessage">, keyof Echoed>;
}

/** It follows a session's last message. A session that is reopened ends more than once. */
export interface EchoSessionEndedEvent {
  type: "echo.session_ended";
  timestamp: string;
  data: Session;
}

/** Sent once for each silence, and only for a session that was given a patience. */
export interface EchoSessionSilentEvent {
  type: "echo.session_silent";
  timestamp: string;
  data: Session;
}

/** An operator is checking that the webhook works. There is nothing to act on. */
export interface EchoTestEvent {
  type: "echo.test";
  timestamp: string;
  data: Record<string, never>;
}
