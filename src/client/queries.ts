import type { Given } from "../contract/route.ts";
import type { Labels } from "./shapes.ts";

// The API's parameters. An empty or undefined one counts as absent.

/** Each is a `Date`, or an ISO 8601 time or date. `since` is inclusive, and `until` is not. */
export interface Period {
  since?: string | Date;
  until?: string | Date;
}

/** A program can also give a time as a `Date`, and labels as an object. */
type Query<Parameters> = {
  [Name in keyof Parameters]:
    | Parameters[Name]
    | (Name extends keyof Period ? Date : Name extends "label" ? Labels : never);
};

/** The period applies to a session's last activity. A server before 0.3.0 ignores `order`. */
export type SessionQuery = Query<Given<"sessionsQuery">>;
export type StateQuery = Query<Given<"statesQuery">>;
export type MessageFilter = Query<Given<"messageFilter">>;
export type MessageQuery = Query<Given<"messagesQuery">>;
export type SearchQuery = Query<Given<"searchQuery">>;
/** The period selects sessions by their last activity, and each counts whole. */
export type FaultQuery = Query<Given<"faultsQuery">>;

export type UserQuery = Given<"usersQuery">;
export type GrantQuery = Given<"grantsQuery">;

/** What a program says of a session. Whatever it leaves out stays, and `null` removes. */
export interface Terms {
  labels?: Record<string, string | null>;
  /** The seconds of quiet after which the session is `silent`: 5 or more. */
  silent_after?: number | null;
}
