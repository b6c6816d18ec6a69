import * as z from "zod";
import { labelIn } from "../echo/labels.ts";
import { LIMITS } from "../echo/limits.ts";
import { STATES } from "../echo/state.ts";
import { isDots } from "../echo/user-path.ts";
import { flag, integer, labels, patience, time } from "./fields.ts";
import { ROLES } from "./roles.ts";
import { TRANSPORTS } from "./transport.ts";

// The query parameters and the bodies of the API's requests, as a program gives them.

const user = z.string().optional().describe("The user's exact name.");
const label = z
  .array(z.string())
  .max(LIMITS.labels, `can be given up to ${LIMITS.labels} times`)
  .transform((texts) => texts.map(labelIn))
  .optional()
  .describe("A label that the session has, as `key=value`. Repeat it for more; all must match.");
const cursor = z.string().optional().describe("The `next_cursor` of the page before.");
const after = integer(0).optional().describe("Only messages with a greater `seq`.");

/** Which log the reader means. */
const sameLog = {
  created_at: time
    .optional()
    .describe("The session's `created_at`. A later log of the same name then answers 404."),
  after_time: time
    .optional()
    .describe("The `time` of the message at `after`. A log without that message answers 404."),
};

const lastActive = {
  since: time.optional().describe("Last active at or after this ISO 8601 time or date."),
  until: time.optional().describe("Last active before this time."),
};

export const sessionFilter = z.object({
  user,
  name: z.string().optional().describe("The session's exact name."),
  name_prefix: z.string().optional().describe("The literal start of the session's name."),
  transport: z.enum(TRANSPORTS, `must be one of ${TRANSPORTS.join(", ")}`).optional(),
  refused: flag.optional().describe("`true` for only the sessions that have refused an echo."),
  undelivered: flag
    .optional()
    .describe("`true` for only the sessions whose delivery to the webhook is failing."),
  state: z
    .array(z.enum(STATES, `must be among ${STATES.join(", ")}`))
    .transform((states) => [...new Set(states)])
    .optional()
    .describe("One or more states, separated by commas."),
  label,
  ...lastActive,
});

export type SessionFilter = z.output<typeof sessionFilter>;

export const messageFilter = z.object({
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
});

export const sessionsQuery = z.object({
  ...sessionFilter.shape,
  order: z
    .enum(["activity", "created"], "must be activity or created")
    .default("activity")
    .describe("The latest first. Only paging by `created` misses nothing while sessions emit."),
  limit: integer(1, 1000).default(50),
  cursor,
});

export const messagesQuery = z.object({
  after,
  before: integer(0)
    .optional()
    .describe("Only messages with a smaller `seq`. Without `after`, the page ends just before it."),
  limit: integer(1, 1000).default(100),
  ...messageFilter.shape,
  ...sameLog,
});

export const tailQuery = z.object({
  after,
  stop: z
    .literal("end", "must be end")
    .optional()
    .describe("Close with the event `end` after the last message of an ended session."),
  state: flag
    .optional()
    .describe("`true` for an event `state`, with the session, whenever that has changed."),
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
  ...messageFilter.shape,
  user,
  label,
  limit: integer(1, 1000).default(100),
  cursor,
});

export const faultsQuery = z.object({
  schema_id: z.string().optional(),
  user,
  label,
  except_client: z
    .string()
    .optional()
    .describe("Leave out the sessions of the client of this name."),
  ...lastActive,
});

export const statesQuery = sessionFilter.omit({ state: true });

export const timelineQuery = z.object({
  buckets: integer(2, 500).default(60).describe("At most this many."),
});

export const grantsQuery = z.object({
  user,
  limit: integer(1, 1000).optional().describe("Without it, all of them."),
  cursor,
});

export const usersQuery = z.object({
  prefix: z.string().optional().describe("The literal start of the name."),
  limit: integer(1, 1000).default(1000),
});

const NAME_RULE = `must be a string of 1 to ${LIMITS.nameLength} characters`;
const name = z.string(NAME_RULE).min(1, NAME_RULE).max(LIMITS.nameLength, NAME_RULE);

const terms = {
  labels: labels.optional().describe("Labels to set. `null` removes one, and the others stay."),
  silent_after: patience
    .nullable()
    .optional()
    .describe("The seconds of quiet after which the session is `silent`. `null` is the default."),
};

export const newSessionBody = z.object({
  name,
  reopen: flag
    .optional()
    .describe("`true` to begin a new run, and to let an ended session take messages again."),
  ...terms,
});

const ID_RULE = "must be a schema's id, as a string";

export const newMessageBody = z.object({
  schema_id: z.string(ID_RULE).min(1, ID_RULE),
  payload: z.unknown().nonoptional("is missing").describe("Any JSON value. Its text is kept."),
  session_name: name.optional().describe("Required, unless the header `Echo-Session-Name` has it."),
  idempotency_key: name.optional().describe("Makes a retry safe. Or send `Idempotency-Key`."),
  ...terms,
});

/** A field that was ignored would pass for one that took effect. */
export const noFields = z.object({});

export const DEFAULT_TOKEN_SECONDS = 3600;

export const readTokenBody = z.object({
  ttl_seconds: integer(1, LIMITS.readTokenSeconds, ", which is 7 days")
    .optional()
    .meta({ default: DEFAULT_TOKEN_SECONDS }),
  lasting: flag.optional().describe("`true`, in place of `ttl_seconds`, for as long as the log."),
});

export const redeliverBody = z.object({
  after: integer(0)
    .optional()
    .describe("Go on after this `seq`: an earlier one replays, and a later one skips."),
  skip: flag
    .optional()
    .describe("`true`, in place of `after`, to give up the event whose turn it is."),
});

const KEY_NAME_RULE =
  "must be 1 to 256 characters, with no ':', ',' or control character, and no space at either end";

export const newKeyBody = z.object({
  // As in ECHO_KEYS, so that a name means one user wherever its key is.
  name: z
    .string(KEY_NAME_RULE)
    .max(256, KEY_NAME_RULE)
    .refine((name) => /^(?!\s)[^:,\p{Cc}\p{Cs}]+(?<!\s)$/u.test(name), KEY_NAME_RULE)
    .refine((name) => !isDots(name), "must not be . or .., which a URL cannot hold")
    .describe("The user that its messages are logged under. Several keys can share one."),
  role: z.enum(ROLES, "must be agent, reader or operator"),
  expires_at: time
    .refine((at) => !(at <= Date.now()), "must be in the future")
    .optional()
    .describe("An ISO 8601 time or date. Without it the key works until it is revoked."),
});
