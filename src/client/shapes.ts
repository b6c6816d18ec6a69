import type { Shape } from "../contract/route.ts";

// The API's answers. Times are ISO 8601, in UTC.

export type Me = Shape<"me">;
export type Role = Me["role"];
export type Session = Shape<"session">;
export type Transport = Session["transport"];
export type State = NonNullable<Session["state"]>;
export type Outcome = NonNullable<Session["outcome"]>;
export type Labels = Record<string, string>;
export type StateCounts = Shape<"stateCounts">;
export type SessionDetail = Shape<"sessionDetail">;
/** How far the webhook has come in one session. */
export type Delivery = NonNullable<SessionDetail["webhook"]>;
/** A server before 0.3.0 gives no `uncounted`. */
export type SessionPage = Omit<Shape<"sessionPage">, "uncounted"> & { uncounted?: number };
export type LastingToken = Shape<"readToken">;
/** A server before 0.4.0 gives no `url`. */
export type ReadToken = Partial<LastingToken> & { token: string; expires_at: string };
export type Failure = Shape<"failure">;
export type Rejection = Shape<"rejection">;
export type Timeline = Shape<"timeline">;
export type Fault = Shape<"fault">;
export type Faults = Shape<"faultReport">;
export type UserLogs = Shape<"userStatus">;
export type AccessKey = Shape<"accessKey">;
export type NewKey = Shape<"newKey">;
/** A client that has signed in through OAuth. */
export type Grant = Shape<"grant">;
export type GrantPage = Shape<"grantList">;
export type ImportStep = Shape<"importStep">;
export type ListedSchema = Shape<"listedSchema">;
export type SchemaDetail = Shape<"schemaDetail">;
export type UsedSchema = Shape<"usedSchema">;
export type WebhookTest = Shape<"webhookTest">;
