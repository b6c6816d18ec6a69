import type { Labels } from "../echo/labels.ts";
import type { State } from "../echo/state.ts";
import type { Outcome } from "../echo/status.ts";
import { isoTime } from "./message.ts";
import type { Transport } from "./transport.ts";

// A session as objects and the Worker hand it to each other, and as it is shown. Releases exchange
// these during a deploy: add to them, and change nothing. Times are milliseconds since the epoch.

/** The user of an RPC session that two have joined. No key or address can have this name. */
export const SHARED_USER = "rpc:shared";

export const SHARED_ADVICE =
  'Callers with different users gave addMcpServer the same server name, and so share a session. Give each agent a name of its own, or use echoEmitter from "echo-mcp/rpc".';

/** Who asks to read a log. */
export interface Viewer {
  user: string;
  role: "agent" | "operator";
}

/** How a session stands. */
export type Job = {
  state: State;
  outcome: Outcome | null;
  headline: string | null;
  silent_at: number;
  run_after: number;
  labels: Labels;
  /** Its own patience, in seconds. */
  silent_after: number | null;
  reopened_at: number | null;
};

/** What a session says of itself. `id` and `created_at` together name one log. */
export type Summary = {
  id: string;
  user: string;
  client: string | null;
  transport: Transport;
  name: string | null;
  created_at: number;
  last_message_at: number | null;
  last_activity_at: number;
  ended_at: number | null;
  message_count: number;
  rejection_count: number;
  /** 1 while its delivery to the webhook is failing. */
  undelivered?: number;
  /** An object of an earlier release does not tell it, and nobody guesses. */
  job?: Job;
};

/** Where a log stands with the webhook. */
export interface Delivery {
  delivered_seq: number;
  last_error: string | null;
  next_attempt_at: number | null;
}

export interface Details extends Summary {
  /** Messages by schema. */
  counts: Record<string, number>;
  log_bytes: number;
  expires_at: number | null;
  /** Only while the webhook is on. */
  webhook?: Delivery;
  /** The `run_after` of each run. It and `outcome_seq` come with `job`. */
  runs?: number[];
  outcome_seq?: number | null;
}

export const isoOrNull = (time: number | null) => (time === null ? null : isoTime(time));

/** A session as the API shows it. */
export const shownSummary = <Shown extends Summary>({ job, ...summary }: Shown) => ({
  ...summary,
  created_at: isoTime(summary.created_at),
  last_message_at: isoOrNull(summary.last_message_at),
  last_activity_at: isoTime(summary.last_activity_at),
  ended_at: isoOrNull(summary.ended_at),
  undelivered: summary.undelivered ? (true as const) : undefined,
  ...(job && {
    ...job,
    silent_at: isoTime(job.silent_at),
    reopened_at: isoOrNull(job.reopened_at),
  }),
});

export const shownDetails = ({ webhook, ...details }: Details) => ({
  ...shownSummary(details),
  expires_at: isoOrNull(details.expires_at),
  webhook: webhook && { ...webhook, next_attempt_at: isoOrNull(webhook.next_attempt_at) },
});
