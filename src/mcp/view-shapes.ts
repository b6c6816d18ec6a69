import type { Job } from "../contract/summary.ts";

// What the view and its tools say to each other. A host may keep a view for long after a deploy,
// and an old conversation keeps its `Shown`: add to these shapes, and change nothing.

export const READ_TOOL = "read_session";

export const MOST_MESSAGES = 1000;

/** The result of `show_session`. */
export interface Shown {
  session: string;
  /** Which log is meant, since an erased one's successor has the same id. */
  created_at: string;
  url: string;
}

/** The latest messages between `after` and `before` are given. */
export type PageQuery = {
  after?: number;
  before?: number;
  schema_id?: string;
  limit?: number;
  /** With this, a message that is too large for a page comes in parts: the one that starts here. */
  offset?: number;
};

export interface ViewMessage {
  seq: number;
  time: string;
  schema_id: string;
  confirmed: boolean;
  /** As text, since a host that parsed it would round wide numbers and reorder keys. */
  payload_text: string;
  /** If that is only a part: the `offset` of the next. */
  next_offset?: number;
}

export interface ViewPage {
  name: string | null;
  ended: boolean;
  message_count: number;
  /** How long ago the last message came, or else the session began, by the server's clock. */
  quiet_ms: number;
  /** Ascending. */
  messages: ViewMessage[];
  /** Whether the query also matches earlier messages. */
  more: boolean;
  /** A server before 0.4.0 gives none of what follows. */
  job?: Pick<Job, "state" | "run_after">;
  /** These two come when a view opens, and when it has fallen behind. */
  runs?: number[];
  schema_ids?: string[];
}

/** The result of the view's own tool. `log` is null if it is gone, or is not this user's. */
export interface Read {
  log: ViewPage | null;
}
