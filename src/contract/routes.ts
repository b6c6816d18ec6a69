import * as inputs from "./inputs.ts";
import type { Answer, Route } from "./route.ts";
import { importBody } from "./saved.ts";

const OF_LOG: Answer["headers"] = { "Echo-Created-At": ["string", "The session's `created_at`."] };

/** The API, by the names of its operations. */
export const ROUTES = {
  getMe: {
    request: "GET /api/me",
    who: "user",
    summary: "Who the caller is",
    answer: { shape: "me", description: "The caller." },
  },
  listSchemas: {
    request: "GET /api/schemas",
    who: "user",
    summary: "The schemas that `echo` accepts",
    answer: { shape: "schemaList", description: "Those." },
  },
  getSchema: {
    request: "GET /api/schemas/:id",
    who: "user",
    summary: "One schema",
    answer: { shape: "schemaDetail", description: "It." },
  },
  listSessions: {
    request: "GET /api/sessions",
    who: "user",
    summary: "Sessions with a name, a message or a refusal, latest first",
    query: inputs.sessionsQuery,
    answer: { shape: "sessionPage", description: "One page." },
  },
  openSession: {
    request: "POST /api/sessions",
    who: "user",
    summary: "The caller's session of that name, made empty if need be",
    body: inputs.newSessionBody,
    answer: { shape: "sessionDetail", description: "It." },
  },
  countStates: {
    request: "GET /api/states",
    who: "user",
    summary: "How many sessions have each state",
    query: inputs.statesQuery,
    answer: { shape: "stateCounts", description: "Those counts." },
  },
  getSession: {
    request: "GET /api/sessions/:id",
    who: "token",
    summary: "One session, with counts by schema",
    answer: { shape: "sessionDetail", description: "It." },
  },
  deleteSession: {
    request: "DELETE /api/sessions/:id",
    who: "operator",
    toDo: "erase a log",
    summary: "Erase a session's log",
    answer: { status: 204, description: "Erased." },
  },
  issueReadToken: {
    request: "POST /api/sessions/:id/read-tokens",
    who: "user",
    summary: "A token that reads this one log, from any origin",
    body: inputs.readTokenBody,
    answer: { shape: "readToken", description: "It." },
  },
  endSession: {
    request: "POST /api/sessions/:id/end",
    who: "user",
    summary: "End a session, and keep its log",
    answer: { status: 204, description: "Ended, now or before." },
  },
  listMessages: {
    request: "GET /api/sessions/:id/messages",
    who: "token",
    summary: "Messages, ascending",
    query: inputs.messagesQuery,
    answer: { shape: "messagePage", description: "One page, of at most about 4 MiB of payloads." },
  },
  listRejections: {
    request: "GET /api/sessions/:id/rejections",
    who: "user",
    summary: "The latest 100 refused echoes",
    answer: { shape: "rejectionList", description: "Those." },
  },
  getTimeline: {
    request: "GET /api/sessions/:id/timeline",
    who: "user",
    summary: "Counts by schema over time; reads the whole log",
    query: inputs.timelineQuery,
    answer: { shape: "timeline", description: "The buckets." },
  },
  tailMessages: {
    request: "GET /api/sessions/:id/tail",
    who: "token",
    summary: "Follow the log for up to a minute; a Last-Event-ID header wins over `after`",
    query: inputs.tailQuery,
    answer: {
      description: "Unnamed events whose id is `seq` and whose data is a Message.",
      types: ["text/event-stream"],
      headers: {
        ...OF_LOG,
        "Echo-After-Time": [
          "string",
          "The `time` of the message at `after`, if that is the last one.",
        ],
        "Retry-After": ["integer", "The platform is failing: the stream has no event, and closes."],
      },
    },
  },
  exportMessages: {
    request: "GET /api/sessions/:id/export",
    who: "user",
    summary: "The log or a part of it, streamed",
    query: inputs.exportQuery,
    answer: {
      description: "A Message a line, or CSV.",
      types: ["application/x-ndjson", "text/csv"],
      headers: {
        ...OF_LOG,
        "Echo-Message-Count": ["integer", "How many messages this answer has."],
        "Echo-Last-Seq": ["integer", "The log's last `seq`."],
      },
    },
  },
  importMessages: {
    request: "POST /api/sessions/:id/import",
    who: "operator",
    toDo: "import a log",
    makesSession: true,
    summary: "Restore a saved log, in parts of up to 4 MiB that are safe to repeat",
    body: importBody,
    hasPayloads: true,
    answer: {
      shape: "importStep",
      description: "How far it has got. Nothing of the log shows before `imported`.",
    },
  },
  redeliver: {
    request: "POST /api/sessions/:id/redeliver",
    who: "operator",
    toDo: "send a log to the webhook again",
    summary: "Try a session's delivery to the webhook now",
    body: inputs.redeliverBody,
    answer: { status: 202, description: "Begun." },
  },
  testWebhook: {
    request: "POST /api/webhook/test",
    who: "operator",
    toDo: "test the webhook",
    summary: "Send the receiver one `echo.test` event",
    answer: { shape: "webhookTest", description: "What came of it." },
    failures: [400],
  },
  searchMessages: {
    request: "GET /api/search",
    who: "user",
    summary: "Messages across sessions",
    query: inputs.searchQuery,
    answer: { shape: "searchPage", description: "One page, bounded in work." },
  },
  listFaults: {
    request: "GET /api/faults",
    who: "user",
    summary:
      "Refusals by schema, code and path, in the sessions that were last active in that time",
    query: inputs.faultsQuery,
    answer: { shape: "faultReport", description: "Those." },
  },
  getUser: {
    request: "GET /api/users/:user",
    who: "operator",
    toDo: "count a user's logs",
    summary: "How many sessions a user has",
    answer: { shape: "userStatus", description: "That." },
  },
  eraseUser: {
    request: "DELETE /api/users/:user/sessions",
    who: "operator",
    toDo: "erase a user's logs",
    summary: "Erase all of a user's logs",
    answer: { status: 202, shape: "userStatus", description: "Begun, and certain to go on." },
  },
  listKeys: {
    request: "GET /api/keys",
    who: "keyholder",
    summary: "All access keys",
    answer: { shape: "keyList", description: "Those, with no secret." },
  },
  createKey: {
    request: "POST /api/keys",
    who: "keyholder",
    summary: "Make an access key",
    body: inputs.newKeyBody,
    answer: { status: 201, shape: "newKey", description: "It." },
  },
  revokeKey: {
    request: "DELETE /api/keys/:id",
    who: "keyholder",
    summary: "Revoke a key that is not fixed, with its tokens and cookies",
    answer: { status: 204, description: "Revoked." },
    failures: [400],
  },
  listGrants: {
    request: "GET /api/grants",
    who: "keyholder",
    summary: "The clients that have signed in",
    query: inputs.grantsQuery,
    answer: { shape: "grantList", description: "Those." },
  },
  revokeGrant: {
    request: "DELETE /api/grants/:id",
    who: "keyholder",
    summary: "Sign a client out",
    answer: { status: 204, description: "Signed out." },
  },
} satisfies Record<string, Route>;
