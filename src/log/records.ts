import type { Summary } from "../directory/records.ts";

// A log's rows, as sessions hand them to the Worker. Times are milliseconds since the epoch.

export type MessageRow = {
  seq: number;
  time: number;
  schema_id: string;
  confirmed: number;
  /** JSON text. */
  payload: string;
};

export interface Message extends MessageRow {
  user: string;
}

export type RejectionRow = {
  time: number;
  schema_id: string | null;
  /** JSON text. */
  error: string;
  excerpt: string | null;
};

/** Where a log stands with the webhook. */
export interface Delivery {
  delivered_seq: number;
  last_error: string | null;
  next_attempt_at: number | null;
}

export const isoTime = (time: number) => new Date(time).toISOString();

/** A message as the API, the tail, the export and the resource all show it. */
export function messageJson({ seq, time, user, schema_id, confirmed, payload }: Message) {
  const head = { seq, time: isoTime(time), user, schema_id, confirmed: !!confirmed || undefined };
  return `${JSON.stringify(head).slice(0, -1)},"payload":${payload}}`;
}

const isoOrNull = (time: number | null) => (time === null ? null : isoTime(time));

/** A session as the API shows it. */
export const shownSummary = <Shown extends Summary>(summary: Shown) => ({
  ...summary,
  created_at: isoTime(summary.created_at),
  last_message_at: isoOrNull(summary.last_message_at),
  last_activity_at: isoTime(summary.last_activity_at),
  ended_at: isoOrNull(summary.ended_at),
  undelivered: summary.undelivered ? (true as const) : undefined,
});

export function shownDetails<
  Shown extends Summary & { expires_at: number | null; webhook?: Delivery },
>({ webhook, ...details }: Shown) {
  return {
    ...shownSummary(details as Omit<Shown, "webhook"> & Summary),
    expires_at: isoOrNull(details.expires_at),
    webhook: webhook && { ...webhook, next_attempt_at: isoOrNull(webhook.next_attempt_at) },
  };
}
