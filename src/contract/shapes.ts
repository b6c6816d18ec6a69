import * as z from "zod";
import { STATES, type State } from "../echo/state.ts";
import { OUTCOMES } from "../echo/status.ts";
import { ROLES } from "./roles.ts";
import { TRANSPORTS } from "./transport.ts";

// The API's answers. Each description is also a comment in the client's types.

const time = z.iso.datetime();
const count = z.int().min(0);

const labels = z.record(z.string(), z.string());
const outcome = z.enum(OUTCOMES).nullable();

export const session = z.object({
  id: z.string(),
  user: z.string(),
  client: z.string().nullable().describe("The name that the client gave itself."),
  transport: z.enum(TRANSPORTS),
  name: z.string().nullable().describe("The name of a named or RPC session."),
  created_at: time,
  last_message_at: time.nullable(),
  last_activity_at: time.describe("The latest message or refusal. Lists are ordered by it."),
  ended_at: time.nullable(),
  message_count: count,
  rejection_count: count.describe("All refused echoes, of which the latest 100 are kept."),
  undelivered: z
    .literal(true)
    .optional()
    .describe("Present while its delivery to the webhook is failing."),
  state: z
    .enum(STATES)
    .optional()
    .describe("It and the fields after it are absent if a release before 0.4.0 answered."),
  outcome: outcome.optional().describe("What this run's messages say of how it went."),
  headline: z.string().nullable().optional().describe("The latest line for lists in this run."),
  silent_at: time.optional().describe("When it is `silent`, unless something comes first."),
  run_after: count.optional().describe("The `seq` after which this run began."),
  labels: labels.optional(),
  silent_after: z.int().nullable().optional().describe("Its own patience, in seconds."),
  reopened_at: time.nullable().optional().describe("When this run began, if it is not the first."),
});

export const sessionDetail = session.extend({
  counts: z.record(z.string(), count).describe("Messages by schema id."),
  log_bytes: count,
  runs: z.array(count).optional().describe("The `run_after` of its latest 1,000 runs, ascending."),
  outcome_seq: z.int().nullable().optional().describe("The message that gave the `outcome`."),
  expires_at: time.nullable().describe("When the log is erased if no further message comes."),
  webhook: z
    .object({
      delivered_seq: count.describe(
        "No message up to this one waits: each was taken, skipped, or not for the webhook.",
      ),
      last_error: z.string().nullable().describe("Why the last try failed; null if it did not."),
      next_attempt_at: time.nullable().describe("When a failed delivery is tried again."),
    })
    .optional()
    .describe("Present while the webhook is on."),
});

export const sessionPage = z.object({
  sessions: z.array(session),
  uncounted: count.describe("Sessions whose latest news is overdue, whatever the filters."),
  next_cursor: z.string().nullable(),
});

export const stateCounts = z.object({
  ...(Object.fromEntries(STATES.map((state) => [state, count])) as Record<State, typeof count>),
  uncounted: count.optional().describe("Present if the state of so many sessions may be behind."),
});

export const message = z.object({
  seq: z.int().min(1),
  time,
  user: z.string(),
  schema_id: z.string(),
  confirmed: z.literal(true).optional().describe("Present when a person approved the message."),
  payload: z.unknown().describe("As it was sent. Numbers may be wider than a double."),
});

export const receipt = z.object({
  ok: z.literal(true),
  schema_id: z.string(),
  session: z.string().describe("The session's id."),
  seq: z.int().min(1),
});

export const messagePage = z.object({
  messages: z.array(message),
  next_after: z.int().nullable().describe("Send as `after` for the next page; null at the end."),
  next_before: z
    .int()
    .nullable()
    .describe("On a backward page: send as `before` for earlier messages; null at the start."),
});

export const failure = z.object({
  code: z.string(),
  message: z.string(),
  schema_id: z.string().optional(),
  details: z
    .array(z.object({ path: z.string(), message: z.string() }))
    .optional()
    .describe("Each `path` is an RFC 6901 pointer into the payload."),
  unknown: z.string().optional().describe("The parameter or field that the route does not know."),
  reason: z
    .enum(["session_ended", "key_reused"])
    .optional()
    .describe("Why a message that is well formed is at odds with its session."),
  retry_after_ms: z.int().optional(),
  reference: z.string().optional().describe("What to search the server's log for."),
});

export const error = z.object({ ok: z.literal(false), error: failure });

export const rejection = z.object({
  time,
  schema_id: z.string().nullable(),
  error: failure,
  excerpt: z.string().nullable().describe("The start of the payload's JSON text."),
  parts: z
    .array(z.object({ path: z.string(), excerpt: z.string() }))
    .optional()
    .describe("The values at fault in a long payload. A missing one gives its parent."),
});

export const rejectionList = z.object({ rejections: z.array(rejection).describe("Newest first.") });

export const timeline = z.object({
  bucket_ms: z.int(),
  buckets: z
    .array(z.object({ start: time, first_seq: z.int(), counts: z.record(z.string(), count) }))
    .describe("Oldest first; those without a message are left out."),
  last_seq: count.describe("The last message that is counted."),
});

export const readToken = z.object({
  token: z.string(),
  expires_at: time.nullable().describe("Null if it lasts as long as the log."),
  url: z.string().describe("A page that shows the log live to whoever has this address."),
});

export const hit = message.extend({ session: z.string(), session_name: z.string().nullable() });

export const deliveredMessage = hit.extend({
  labels: labels.optional().describe("The session's. Absent before 0.4.0, as is `outcome`."),
  outcome: outcome.optional().describe("This message's own."),
});

export const searchPage = z.object({
  messages: z.array(hit).describe("The latest created session first; ascending within one."),
  searched: count.describe("How many sessions this page finished with."),
  total: count.describe("How many sessions the whole search asks, as counted at its start."),
  unanswered: z
    .array(z.string())
    .describe("Sessions that could not be searched, or not to the end."),
  next_cursor: z.string().nullable().describe("Null at the end. A page may be empty before that."),
});

export const fault = z.object({
  schema_id: z.string().nullable().describe("Null if the call had none; `(other)` past a bound."),
  code: z.string(),
  path: z
    .string()
    .nullable()
    .describe("Array indexes are `*`. Null for a refusal with no path; `(other)` past a bound."),
  count: count.describe("Refused echoes that had this problem."),
  sessions: count,
  clients: z.array(z.string()),
  last_seen: time,
  example_session: z.string().describe("Where it was seen last."),
});

export const faultReport = z.object({
  faults: z.array(fault).describe("The most frequent first."),
  schemas: z.array(z.object({ schema_id: z.string(), accepted: count, refused: count })),
  unnamed: count.optional().describe("Refused echoes that named no schema. Absent before 0.4.0."),
  truncated: z.boolean().describe("Whether rarer problems or unknown ids were left out."),
  uncounted: count.describe("Sessions whose counts are missing, or are known to be behind."),
});

export const userStatus = z.object({
  user: z.string(),
  sessions: count.describe("How many are listed."),
  erasing: count.describe("How many wait to be erased."),
});

export const userList = z.object({ users: z.array(z.string()).describe("In ascending order.") });

export const me = z.object({ user: z.string(), role: z.enum(ROLES) });

export const listedSchema = z.object({
  schema_id: z.string(),
  description: z.string().optional(),
  builtin: z.literal(true),
  deprecated: z.literal(true).optional().describe("Its root says so. It still takes messages."),
  note: z.string().optional().describe("Asks a model to prefer another schema to this one."),
});

export const schemaList = z.object({ schemas: z.array(listedSchema) });

export const schemaDetail = listedSchema.extend({
  schema: z.unknown().describe("As its author wrote it; null for `__schemaless__`."),
});

export const usedSchema = schemaDetail.pick({ schema_id: true, schema: true });

export const usedSchemaList = z.object({
  schemas: z.array(usedSchema).describe("Without those that the server no longer has."),
});

export const webhookTest = z.object({
  delivered: z.boolean(),
  error: z.string().nullable().describe("Why the receiver did not take the event."),
});

export const importStep = z.discriminatedUnion("status", [
  z.object({
    status: z.literal("incomplete"),
    held: count.describe("The server has the messages up to this `seq`. Send those that follow."),
  }),
  z.object({ status: z.enum(["imported", "unchanged"]) }),
  z.object({ status: z.enum(["conflict", "expired"]), reason: z.string() }),
]);

export const accessKey = z.object({
  id: z.string(),
  name: z.string(),
  user: z.string().optional().describe("What its messages are logged under. Absent before 0.4.0."),
  role: z.enum(ROLES),
  created_at: time.nullable().describe("Null for a fixed key."),
  created_by: z.string().nullable().describe("Null for a fixed key."),
  expires_at: time.nullable().describe("An expired key is listed until it is revoked."),
  fixed: z.literal(true).optional().describe("Present for a key of `ECHO_KEYS`."),
});

export const keyList = z.object({ keys: z.array(accessKey) });

export const newKey = accessKey.extend({
  secret: z.string().describe("No later answer has it."),
  inherited_sessions: z.int().min(0).describe("How many sessions this name has already."),
});

export const grant = z.object({
  id: z.string(),
  user: z
    .string()
    .nullable()
    .describe("Null for some grants of a release before 0.3.0, until their next renewal."),
  client: z.string().describe("The name that the client gave itself, or else `client_id`."),
  client_id: z.string(),
  redirect_uri: z.string().optional().describe("Where its access was sent, if that is known."),
  scope: z.string().describe("Separated by spaces."),
  created_at: time,
  expires_at: time.nullable().describe("When the client must sign in again, if that is known."),
});

export const grantList = z.object({
  grants: z.array(grant).describe("The latest first."),
  next_cursor: z.string().nullable().describe("Null at the end."),
});
