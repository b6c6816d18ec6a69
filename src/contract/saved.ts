import * as z from "zod";
import { Refusal } from "../echo/errors.ts";
import { spanAt } from "../echo/json-text.ts";
import { changedLabels } from "../echo/labels.ts";
import { LIMITS } from "../echo/limits.ts";
import { compactPayload } from "../echo/payload.ts";
import { clip } from "../echo/text.ts";
import { labels, patience } from "./fields.ts";
import type { Message } from "./message.ts";
import * as shapes from "./shapes.ts";

// What an export has saved, as an import takes it. The server and the command line both check it here.

/** Longer than any user, client, name or schema id that a server gives out. */
const LONGEST_TEXT = 1000;
/** Two machines' clocks differ by less. A later time would hold back those of all later echoes. */
const CLOCK_SLACK_MS = 24 * 60 * 60_000;

const TEXT_RULE = `must be a string of up to ${LONGEST_TEXT} characters`;
const text = z.string(TEXT_RULE).max(LONGEST_TEXT, TEXT_RULE);
const word = text.min(1, "must not be empty");

const time = z.iso
  .datetime({ offset: true, abort: true, error: "must be a time such as 2026-01-31T09:00:00.000Z" })
  .refine((given) => Date.parse(given) > 0, "is before 1970")
  .refine((given) => Date.parse(given) < Date.now() + CLOCK_SLACK_MS, "is in the future");

const SEQ_RULE = `must be a whole number within the limit of ${LIMITS.logMessages} messages`;
const upToLimit = (min: number) =>
  z.int(SEQ_RULE).min(min, SEQ_RULE).max(LIMITS.logMessages, SEQ_RULE);

/** What the server works out anew. */
const DERIVED = {
  undelivered: true,
  state: true,
  outcome: true,
  headline: true,
  silent_at: true,
} as const;

export const savedSession = shapes.session.omit(DERIVED).extend({
  user: word,
  client: text.nullable(),
  name: text.nullable(),
  created_at: time,
  last_message_at: time.nullable(),
  last_activity_at: time,
  ended_at: time.nullable(),
  message_count: upToLimit(0),
  labels: labels.transform((given) => changedLabels({}, given)).optional(),
  silent_after: patience.nullable().optional(),
  reopened_at: time.nullable().optional(),
  run_after: upToLimit(0).optional(),
  runs: z.array(upToLimit(0)).max(LIMITS.runs, `must have at most ${LIMITS.runs} items`).optional(),
});

const savedMessage = z.strictObject(
  {
    seq: upToLimit(1),
    time,
    user: word,
    schema_id: word,
    confirmed: z.boolean("must be true or absent").optional(),
    payload: z.unknown(),
  },
  { error: (issue) => (issue.code === "unrecognized_keys" ? unknownField(issue.keys) : undefined) },
);

const unknownField = ([name = ""]: string[]) => `it has the unknown field '${clip(name, 50)}'`;

export const importBody = z.object({
  session: savedSession.describe("The session as it is with all of the saved messages."),
  messages: z
    .array(savedMessage)
    .max(LIMITS.importMessages)
    .describe("Consecutive messages, as an export has them. None only if the log is empty."),
  after_time: time
    .optional()
    .describe("The `time` of the message before the first. Required unless that has `seq` 1."),
});

/** `value` as `schema` gives it, or else a refusal that starts with `place`. */
export function checked<T extends z.ZodType>(schema: T, value: unknown, place: string) {
  const { data, error } = schema.safeParse(value);
  if (!error) return data;
  const [{ path, message }] = error.issues as [z.core.$ZodIssue];
  throw faultIn(place, `${path.join(".")} ${message}`.trim());
}

export const faultIn = (place: string, what: string) =>
  new Refusal("INVALID_REQUEST", `${place}: ${what}.`);

/**
 * The message in `json`, which is known to be JSON. Its payload never becomes a value, and so
 * keeps its text. `before` is the message that it must follow.
 */
export function readMessage(json: string, place: string, before?: Pick<Message, "seq" | "time">) {
  const [start, end] = spanAt(json, ["payload"]) ?? [];
  if (start === undefined) throw faultIn(place, "it is not a message with a payload");
  const rest = `${json.slice(0, start)}0${json.slice(end)}`;
  if (rest.length > 16 * LONGEST_TEXT) throw faultIn(place, "it has too much beside its payload");
  const head = checked(savedMessage, JSON.parse(rest), place);
  const message: Message = {
    seq: head.seq,
    time: Date.parse(head.time),
    user: head.user.toWellFormed(),
    schema_id: head.schema_id.toWellFormed(),
    confirmed: Number(head.confirmed ?? false),
    payload: payloadIn(json.slice(start, end), place),
  };
  if (before && message.seq !== before.seq + 1) {
    throw faultIn(place, `its seq is ${message.seq}, where ${before.seq + 1} should come`);
  }
  if (before && message.time < before.time) {
    throw faultIn(place, "its time is earlier than that of the message before");
  }
  return message;
}

function payloadIn(source: string, place: string): string {
  try {
    return compactPayload(source).text;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    // The rest is advice for a sender.
    throw new Refusal(error.failure.code, `${place}: ${error.message.replace(/\. .*/, ".")}`);
  }
}
