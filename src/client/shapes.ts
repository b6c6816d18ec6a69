// The log API's answers, written out so that a program needs neither Zod nor the server to use
// them. A test holds them to the server's own. Times are ISO 8601, in UTC.

/** `stateless-http` is MCP 2026-07-28. */
export type Transport = "streamable-http" | "sse" | "stateless-http" | "rpc";

/** A `reader` reads everyone's logs, and changes nothing. */
export type Role = "agent" | "reader" | "operator";

export interface Me {
  user: string;
  role: Role;
}

export interface Session {
  id: string;
  user: string;
  /** The name that the client gave itself. */
  client: string | null;
  transport: Transport;
  name: string | null;
  /** With `id` it identifies the log: an erased name's successor has the same id. */
  created_at: string;
  last_message_at: string | null;
  /** The latest message or rejection. Lists are ordered by it. */
  last_activity_at: string;
  ended_at: string | null;
  /** Also the last `seq`. */
  message_count: number;
  rejection_count: number;
  /** Present in a list while the webhook's delivery of this session is failing. */
  undelivered?: true;
}

/** How far the webhook has come in one session. */
export interface Delivery {
  /** No message up to this one waits: each was taken, skipped, or not for the webhook. */
  delivered_seq: number;
  /** Why the latest try failed; null if it did not. */
  last_error: string | null;
  next_attempt_at: string | null;
}

export interface SessionDetail extends Session {
  /** Messages by schema id. */
  counts: Record<string, number>;
  log_bytes: number;
  /** When the log is erased if no further message comes. */
  expires_at: string | null;
  /** Present while the webhook is on. */
  webhook?: Delivery;
}

export interface SessionPage {
  sessions: Session[];
  next_cursor: string | null;
  /** Sessions that did not answer, so that the list may be wrong about them. Absent before 0.3.0. */
  uncounted?: number;
}

export interface ReadToken {
  token: string;
  expires_at: string;
}

export interface Failure {
  code: string;
  message: string;
  schema_id?: string;
  /** Each `path` is an RFC 6901 pointer into the payload. */
  details?: { path: string; message: string }[];
  retry_after_ms?: number;
  /** What to search the server's log for. */
  reference?: string;
}

export interface Rejection {
  time: string;
  schema_id: string | null;
  error: Failure;
  /** The start of the payload's JSON text. */
  excerpt: string | null;
}

export interface Timeline {
  bucket_ms: number;
  /** Oldest first; those without a message are left out. */
  buckets: { start: string; first_seq: number; counts: Record<string, number> }[];
  /** The last message that is counted. */
  last_seq: number;
}

export interface Fault {
  schema_id: string | null;
  code: string;
  /** `""` is the root, and `*` any array index. Null for a refusal that has no path. */
  path: string | null;
  count: number;
  /** In how many sessions. */
  sessions: number;
  clients: string[];
  last_seen: string;
  example_session: string;
}

export interface Faults {
  /** Most frequent first. */
  faults: Fault[];
  schemas: { schema_id: string; accepted: number; refused: number }[];
  /** Whether rarer faults were left out. */
  truncated: boolean;
  /** Sessions in range whose counts are not in yet. */
  uncounted: number;
}

export interface UserLogs {
  user: string;
  /** How many are listed now. */
  sessions: number;
  /** How many of those are waiting to be erased. */
  erasing: number;
}

export interface AccessKey {
  id: string;
  name: string;
  role: Role;
  /** Null for a fixed key, as is `created_by`. */
  created_at: string | null;
  created_by: string | null;
  /** An expired key is listed until it is revoked. */
  expires_at: string | null;
  /** Present for a key of `ECHO_KEYS`, which only a change of that setting revokes. */
  fixed?: true;
}

export interface NewKey extends AccessKey {
  secret: string;
  /** How many sessions this name has already. They belong to whoever holds the key. */
  inherited_sessions: number;
}

/** A client that has signed in through OAuth. */
export interface Grant {
  id: string;
  /** Null for some grants of a release before 0.3.0, until their next renewal. */
  user: string | null;
  /** The name that the client gave itself, or else `client_id`. */
  client: string;
  client_id: string;
  /** Separated by spaces. */
  scope: string;
  created_at: string;
  expires_at: string | null;
}

/** How far the import of one log has got. With `incomplete`, send what follows the `seq` in `held`. */
export type ImportStep =
  | { status: "incomplete"; held: number }
  | { status: "imported" | "unchanged" }
  | { status: "conflict" | "expired"; reason: string };

export interface ListedSchema {
  schema_id: string;
  description?: string;
  builtin: true;
}

export interface SchemaDetail extends ListedSchema {
  schema: unknown;
}

export interface WebhookTest {
  delivered: boolean;
  error: string | null;
}
