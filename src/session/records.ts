// What sessions and the directory hand to the Worker. Times are milliseconds since the epoch.

/** `stateless-http` is MCP 2026-07-28. */
export const TRANSPORTS = ["streamable-http", "sse", "stateless-http", "rpc"] as const;

export type Transport = (typeof TRANSPORTS)[number];

/** Who asks to read a log. */
export interface Viewer {
  user: string;
  role: "agent" | "operator";
}

/** A session as the directory lists it. */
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
};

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

export const isoTime = (time: number) => new Date(time).toISOString();

/** A message as the API, the tail, the export and the resource all show it. */
export function messageJson({ seq, time, user, schema_id, confirmed, payload }: Message) {
  const head = { seq, time: isoTime(time), user, schema_id, confirmed: !!confirmed || undefined };
  return `${JSON.stringify(head).slice(0, -1)},"payload":${payload}}`;
}
