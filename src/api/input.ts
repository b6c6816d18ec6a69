import { Buffer } from "node:buffer";
import { z } from "zod";
import type { Summary } from "../contract/summary.ts";
import { TRANSPORTS } from "../contract/transport.ts";
import type { Order } from "../directory/filter.ts";
import type { Cursor } from "../directory/records.ts";
import { TIME_OF } from "../directory/session-list.ts";
import { Refusal } from "../echo/errors.ts";
import { countValues } from "../echo/json-syntax.ts";
import { LIMITS } from "../echo/limits.ts";
import { clip } from "../echo/text.ts";
import { DEFAULT_TOKEN_SECONDS } from "../log/read-token.ts";
import { readBody } from "../platform/http.ts";
import { searchCursor } from "./search-cursor.ts";

// The query parameters and request bodies of the log API. The OpenAPI document is made from these.

function integer(min: number, max = Number.MAX_SAFE_INTEGER) {
  const message = `must be a whole number ${max < 1e9 ? `from ${min} to ${max}` : `of ${min} or more`}`;
  const digits = (text: unknown) => (/^\d+$/.test(String(text)) ? Number(text) : text);
  return z.preprocess(digits, z.int(message).min(min, message).max(max, message));
}

const isoTime = z.union([z.iso.datetime({ offset: true }), z.iso.date()]);

// An unescaped `+` in a query arrives as a space, and seconds may be left out.
export const time = z
  .string("must be an ISO 8601 date or time, as a string")
  .transform((text) => text.replace(/ (?=\d\d:\d\d$)/, "+").replace(/(T\d\d:\d\d)(?!:)/, "$1:00"))
  .refine(
    (text) => isoTime.safeParse(text).success,
    "must be an ISO 8601 date, or a time with its zone, such as 2026-01-31T12:00:00Z",
  )
  .transform((text) => Date.parse(text));

// A cursor by creation is marked, since the two orders' times cannot be told apart.
const cursor = z
  .string()
  .transform((text) => Buffer.from(text, "base64url").toString())
  .refine(
    (text) => /^\d{1,15} [\w-]+( created)?$/.test(text),
    "must be a next_cursor from an earlier page",
  )
  .transform((text) => {
    const [time, id = "", order = "activity"] = text.split(" ");
    return { place: [Number(time), id] satisfies Cursor, order };
  });

export const cursorAfter = (last: Summary, order: Order) =>
  Buffer.from(
    `${last[TIME_OF[order]]} ${last.id}${order === "created" ? " created" : ""}`,
  ).toString("base64url");

const after = integer(0).optional().describe("Only messages with a greater `seq`.");

const flag = z.stringbool({
  truthy: ["true", "1"],
  falsy: ["false", "0"],
  error: "must be true or false",
});

const user = z.string().optional().describe("The user's exact name.");

const createdAt = time
  .optional()
  .describe("The session's `created_at`. A later log of the same name then answers 404.");

/** Which log the reader means. */
const sameLog = {
  created_at: createdAt,
  after_time: time
    .optional()
    .describe("The `time` of the message at `after`. A log without that message answers 404."),
};

const lastActive = {
  since: time.optional().describe("Last active at or after this ISO 8601 time or date."),
  until: time.optional().describe("Last active before this time."),
};

const messageFilter = {
  schema_id: z.string().optional(),
  q: z
    .string()
    .refine(
      (text) => [...text].length <= LIMITS.searchLength,
      `must be at most ${LIMITS.searchLength} characters`,
    )
    .optional()
    .describe(
      `A literal part of the payload's JSON text, of up to ${LIMITS.searchLength} characters.`,
    ),
  ignore_case: flag.optional().describe("`true` to match `q` in any case."),
  since: time.optional().describe("At or after this ISO 8601 time or date."),
  until: time.optional().describe("Before this time."),
};

export const sessionsQuery = z.object({
  user,
  name: z.string().optional().describe("The session's exact name."),
  name_prefix: z.string().optional().describe("The literal start of the session's name."),
  transport: z.enum(TRANSPORTS, `must be one of ${TRANSPORTS.join(", ")}`).optional(),
  refused: flag.optional().describe("`true` for only the sessions that have refused an echo."),
  undelivered: flag
    .optional()
    .describe("`true` for only the sessions whose delivery to the webhook is failing."),
  ...lastActive,
  order: z
    .enum(["activity", "created"], "must be activity or created")
    .default("activity")
    .describe("The latest first. Only paging by `created` misses nothing while sessions emit."),
  limit: integer(1, 1000).default(50),
  cursor: cursor.optional().describe("The `next_cursor` of the page before."),
});

export const messagesQuery = z.object({
  after,
  before: integer(0)
    .optional()
    .describe("Only messages with a smaller `seq`. Without `after`, the page ends just before it."),
  limit: integer(1, 1000).default(100),
  ...messageFilter,
  ...sameLog,
});

export const tailQuery = z.object({
  after,
  stop: z
    .literal("end", "must be end")
    .optional()
    .describe("Close with the event `end` after the last message of an ended session."),
  ...sameLog,
});

export const exportQuery = z.object({
  format: z.enum(["jsonl", "csv"], "must be jsonl or csv").default("jsonl"),
  bom: flag
    .optional()
    .describe("`true` to start a CSV with a byte-order mark, by which Excel knows it is UTF-8."),
  after,
  before: integer(0).optional().describe("Only messages with a smaller `seq`."),
  max_bytes: integer(1).optional().describe("About this much at most, and one message at least."),
  ...sameLog,
});

export const searchQuery = z.object({
  ...messageFilter,
  user,
  limit: integer(1, 1000).default(100),
  cursor: searchCursor.optional().describe("The `next_cursor` of the page before."),
});

export const faultsQuery = z.object({ schema_id: z.string().optional(), user, ...lastActive });

const NAME_RULE = `must be a string of 1 to ${LIMITS.nameLength} characters`;

export const newSessionBody = z.object({
  name: z.string(NAME_RULE).min(1, NAME_RULE).max(LIMITS.nameLength, NAME_RULE),
  reopen: z
    .boolean("must be true or false")
    .optional()
    .describe("`true` to let an ended session take messages again."),
});

const TTL_RULE = `must be a whole number from 1 to ${LIMITS.readTokenSeconds}, which is 7 days`;

export const readTokenBody = z.object({
  ttl_seconds: z
    .int(TTL_RULE)
    .min(1, TTL_RULE)
    .max(LIMITS.readTokenSeconds, TTL_RULE)
    .default(DEFAULT_TOKEN_SECONDS),
});

const SEQ_RULE = "must be a whole number of 0 or more";

export const redeliverBody = z.object({
  after: z
    .int(SEQ_RULE)
    .min(0, SEQ_RULE)
    .optional()
    .describe("Go on after this `seq`: an earlier one replays, and a later one skips."),
});

export const timelineQuery = z.object({
  buckets: integer(2, 500).default(60).describe("At most this many."),
});

/** An empty value counts as absent, as forms send it. The front door has dealt with `token`. */
export function parseQuery<T extends z.ZodObject>(schema: T, query: Record<string, unknown>) {
  const { token: _, ...rest } = query;
  return parseFields(schema, rest, "", "parameter");
}

/** A JSON object, or no body at all. A null counts as absent, as some serializers send it. */
export async function parseJsonBody<T extends z.ZodObject>(schema: T, request: Request) {
  const text = new TextDecoder().decode(await readBody(request, BODY_BYTES)).trim() || "{}";
  if (!text.startsWith("{") || countValues(text) === 0) {
    throw new Refusal("INVALID_REQUEST", "The body must be a JSON object.");
  }
  return parseFields(schema, JSON.parse(text), null, "field");
}

const BODY_BYTES = 16 * 1024;

function parseFields<T extends z.ZodObject>(
  schema: T,
  fields: Record<string, unknown>,
  absent: unknown,
  noun: string,
): z.output<T> {
  const known = Object.keys(schema.shape);
  const unknown = Object.keys(fields).find((name) => !known.includes(name));
  // Ignoring a misspelt filter would pass off every message as a match.
  if (unknown !== undefined) {
    const message = `Unknown ${noun} '${clip(unknown, 50)}'. This route takes ${known.join(", ")}.`;
    throw new Refusal("INVALID_REQUEST", message);
  }
  const given = Object.entries(fields).filter(([, value]) => value !== absent);
  const { data, error } = schema.safeParse(Object.fromEntries(given));
  if (!error) return data;
  const faults = error.issues.map(({ path, message }) => `${String(path[0])} ${message}.`);
  throw new Refusal("INVALID_REQUEST", [...new Set(faults)].join(" "));
}
