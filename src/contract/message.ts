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
  /** JSON text: what the payload has at its first faults. Null unless the excerpt was cut. */
  parts?: string | null;
};

export const isoTime = (time: number) => new Date(time).toISOString();

/** A message as the API, the tail, the export and the resource all show it. */
export function messageJson({ seq, time, user, schema_id, confirmed, payload }: Message) {
  const head = { seq, time: isoTime(time), user, schema_id, confirmed: !!confirmed || undefined };
  return `${JSON.stringify(head).slice(0, -1)},"payload":${payload}}`;
}
