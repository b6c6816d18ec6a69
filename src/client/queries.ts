import type { Given } from "../contract/route.ts";

// The API's parameters. An empty or undefined one counts as absent.

/** Each is a `Date`, or an ISO 8601 time or date. `since` is inclusive, and `until` is not. */
export interface Period {
  since?: string | Date;
  until?: string | Date;
}

/** The period applies to a session's last activity. A server before 0.3.0 ignores `order`. */
export type SessionQuery = Omit<Given<"sessionsQuery">, keyof Period> & Period;
export type MessageFilter = Omit<Given<"messageFilter">, keyof Period> & Period;
export type MessageQuery = Omit<Given<"messagesQuery">, keyof Period> & Period;
export type SearchQuery = Omit<Given<"searchQuery">, keyof Period> & Period;
/** The period selects sessions by their last activity, and each counts whole. */
export type FaultQuery = Omit<Given<"faultsQuery">, keyof Period> & Period;
