import { Buffer } from "node:buffer";
import { z } from "zod";
import { Refusal } from "../echo/errors.ts";
import { clip } from "../echo/text.ts";
import { TRANSPORTS } from "../session/records.ts";

// The query parameters of the log API. The OpenAPI document is made from these.

function integer(min: number, max = Number.MAX_SAFE_INTEGER) {
  const message = `must be a whole number ${max < 1e9 ? `from ${min} to ${max}` : `of ${min} or more`}`;
  const digits = (text: unknown) => (/^\d+$/.test(String(text)) ? Number(text) : text);
  return z.preprocess(digits, z.int(message).min(min, message).max(max, message));
}

const isoTime = z.union([z.iso.datetime({ offset: true }), z.iso.date()]);

// An unescaped `+` in a query arrives as a space, and seconds may be left out.
const time = z
  .string()
  .transform((text) => text.replace(/ (?=\d\d:\d\d$)/, "+").replace(/(T\d\d:\d\d)(?!:)/, "$1:00"))
  .refine(
    (text) => isoTime.safeParse(text).success,
    "must be an ISO 8601 date, or a time with its zone, such as 2026-01-31T12:00:00Z",
  )
  .transform((text) => Date.parse(text));

const cursor = z
  .string()
  .transform((text) => Buffer.from(text, "base64url").toString())
  .refine((text) => /^\d{1,15} [\w-]+$/.test(text), "must be a next_cursor from an earlier page")
  .transform((text): [number, string] => [Number.parseInt(text, 10), text.split(" ")[1] ?? ""]);

export const cursorAfter = (lastActivityAt: number, id: string) =>
  Buffer.from(`${lastActivityAt} ${id}`).toString("base64url");

const after = integer(0).optional().describe("Only messages with a greater `seq`.");

export const sessionsQuery = z.object({
  user: z.string().optional().describe("The user's exact name."),
  transport: z.enum(TRANSPORTS, `must be one of ${TRANSPORTS.join(", ")}`).optional(),
  since: time.optional().describe("Last active at or after this ISO 8601 time or date."),
  until: time.optional().describe("Last active before this time."),
  limit: integer(1, 1000).default(50),
  cursor: cursor.optional().describe("The `next_cursor` of the page before."),
});

export const messagesQuery = z.object({
  after,
  before: integer(0)
    .optional()
    .describe("Only messages with a smaller `seq`. Without `after`, the page ends just before it."),
  limit: integer(1, 1000).default(100),
  schema_id: z.string().optional(),
  q: z.string().optional().describe("A literal, case-sensitive part of the payload's JSON text."),
  since: time.optional().describe("At or after this ISO 8601 time or date."),
  until: time.optional().describe("Before this time."),
});

export const tailQuery = z.object({ after });

export const exportQuery = z.object({
  format: z.enum(["jsonl", "csv"], "must be jsonl or csv").default("jsonl"),
});

export const timelineQuery = z.object({
  buckets: integer(2, 500).default(60).describe("At most this many."),
});

/** An empty value counts as absent, as forms send it. */
export function parseQuery<T extends z.ZodObject>(schema: T, query: Record<string, unknown>) {
  const known = Object.keys(schema.shape);
  const unknown = Object.keys(query).find((name) => !known.includes(name));
  // Ignoring a misspelt filter would pass off every message as a match.
  if (unknown !== undefined) {
    const message = `Unknown parameter '${clip(unknown, 50)}'. This route takes ${known.join(", ")}.`;
    throw new Refusal("INVALID_REQUEST", message);
  }
  const given = Object.entries(query).filter(([, value]) => value !== "");
  const { data, error } = schema.safeParse(Object.fromEntries(given));
  if (!error) return data;
  const faults = error.issues.map(({ path, message }) => `${String(path[0])} ${message}.`);
  throw new Refusal("INVALID_REQUEST", [...new Set(faults)].join(" "));
}
