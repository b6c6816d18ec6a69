import type { Transport } from "./shapes.ts";

// The log API's parameters. An empty or undefined one counts as absent.

/** Each is a `Date`, or an ISO 8601 time or date. `since` is inclusive, and `until` is not. */
export interface Period {
  since?: string | Date;
  until?: string | Date;
}

/** The period applies to a session's last activity. */
export interface SessionQuery extends Period {
  user?: string;
  name?: string;
  /** The literal start of the name. */
  name_prefix?: string;
  transport?: Transport;
  /** Only sessions with a rejection. */
  refused?: boolean;
  /** Only sessions whose delivery to the webhook is failing. */
  undelivered?: boolean;
  /**
   * Latest first by either; `activity` is the default. Paging by `created` misses and repeats
   * nothing while sessions emit. A server before 0.3.0 always lists by activity.
   */
  order?: "created" | "activity";
  limit?: number;
  cursor?: string;
}

export interface MessageFilter extends Period {
  schema_id?: string;
  /** A literal part of the payload's compact JSON text. */
  q?: string;
  ignore_case?: boolean;
}

export interface MessageQuery extends MessageFilter {
  /** Only messages with a greater `seq`. */
  after?: number;
  /** Only those with a smaller `seq`. Without `after`, the page ends just before it. */
  before?: number;
  limit?: number;
  /** Only the log that was made at this time. */
  created_at?: string;
  /** Only a log whose message at `after` has this `time`. */
  after_time?: string;
}

export interface SearchQuery extends MessageFilter {
  user?: string;
  limit?: number;
  cursor?: string;
}

/** The period selects sessions by their last activity, and each counts whole. */
export interface FaultQuery extends Period {
  schema_id?: string;
  user?: string;
}
