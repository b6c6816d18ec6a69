import { z } from "zod";
import { importBody } from "../contract/saved.ts";
import * as shapes from "../contract/shapes.ts";
import { VERSION } from "../echo/version.ts";
import * as queries from "./input.ts";
import { ACCESS_PATHS, ACCESS_SCHEMAS } from "./openapi-access.ts";
import {
  FAILURES,
  header,
  inPath,
  jsonContent,
  jsonSchema,
  onSession,
  operation,
  webhook,
} from "./openapi-operations.ts";

const event = (type: string, data: z.ZodType) =>
  z.object({ type: z.literal(type), timestamp: z.iso.datetime(), data });

const SCHEMAS = {
  SessionPage: shapes.sessionPage,
  SessionDetail: shapes.sessionDetail,
  MessagePage: shapes.messagePage,
  Message: shapes.message,
  RejectionList: shapes.rejectionList,
  Timeline: shapes.timeline,
  ReadToken: shapes.readToken,
  SearchPage: shapes.searchPage,
  FaultReport: shapes.faultReport,
  UserStatus: shapes.userStatus,
  ImportStep: shapes.importStep,
  WebhookTest: shapes.webhookTest,
  Me: shapes.me,
  SchemaList: shapes.schemaList,
  SchemaDetail: shapes.schemaDetail,
  ...ACCESS_SCHEMAS,
  Error: shapes.errorEnvelope,
  MessageEvent: event("echo.message", shapes.hit),
  SessionEndedEvent: event("echo.session_ended", shapes.session),
  TestEvent: event("echo.test", z.object({})),
};

const json = (description: string, name: keyof typeof SCHEMAS, status = 200) => ({
  [status]: { description, content: jsonContent(name) },
});

const stream = (description: string, types: string[], headers: object) => ({
  200: {
    description,
    headers: { "Echo-Created-At": header("The session's `created_at`."), ...headers },
    content: Object.fromEntries(types.map((type) => [type, { schema: { type: "string" } }])),
  },
});

const TAIL = stream(
  "Unnamed events whose id is `seq` and whose data is a Message.",
  ["text/event-stream"],
  {
    "Echo-After-Time": header("The `time` of the message at `after`, if that is the last one."),
    "Retry-After": header(
      "The platform is failing: the stream has no event, and closes.",
      "integer",
    ),
  },
);

const EXPORT = stream("A Message a line, or CSV.", ["application/x-ndjson", "text/csv"], {
  "Echo-Message-Count": header("How many messages this answer has.", "integer"),
  "Echo-Last-Seq": header("The log's last `seq`.", "integer"),
});

export const openApiDocument = (origin: string) => ({
  openapi: "3.1.0",
  info: {
    title: "Echo MCP log API",
    version: VERSION,
    description:
      "An agent reads its own sessions, and an operator everyone's. Any other session answers 404. A reader reads everyone's, and gets 403 for any change.",
  },
  servers: [{ url: origin }],
  security: [{ bearer: [] }],
  paths: {
    "/api/me": { get: operation("getMe", "Who the caller is", json("The caller.", "Me")) },
    "/api/schemas": {
      get: operation(
        "listSchemas",
        "The schemas that `echo` accepts",
        json("Those.", "SchemaList"),
      ),
    },
    "/api/schemas/{id}": {
      parameters: inPath("id"),
      get: operation("getSchema", "One schema", json("It.", "SchemaDetail"), {}, [404]),
    },
    "/api/sessions": {
      get: operation(
        "listSessions",
        "Sessions with a name, a message or a refusal, latest first",
        json("One page.", "SessionPage"),
        { query: queries.sessionsQuery },
      ),
      post: operation(
        "openSession",
        "The caller's session of that name, made empty if need be",
        json("It.", "SessionDetail"),
        { body: queries.newSessionBody },
      ),
    },
    "/api/sessions/{id}": {
      parameters: inPath("id"),
      get: onSession(
        "getSession",
        "One session, with counts by schema",
        json("It.", "SessionDetail"),
        { byToken: true },
      ),
      delete: onSession("deleteSession", "Erase a session's log; operators only", {
        204: { description: "Erased." },
      }),
    },
    "/api/sessions/{id}/read-tokens": {
      parameters: inPath("id"),
      post: onSession(
        "issueReadToken",
        "A token that reads this one log, from any origin",
        json("It.", "ReadToken"),
        { body: queries.readTokenBody },
      ),
    },
    "/api/sessions/{id}/end": {
      parameters: inPath("id"),
      post: onSession("endSession", "End a session, and keep its log", {
        204: { description: "Ended, now or before." },
      }),
    },
    "/api/sessions/{id}/messages": {
      parameters: inPath("id"),
      get: onSession(
        "listMessages",
        "Messages, ascending",
        json("One page, of at most about 4 MiB of payloads.", "MessagePage"),
        { query: queries.messagesQuery, byToken: true },
      ),
    },
    "/api/sessions/{id}/rejections": {
      parameters: inPath("id"),
      get: onSession(
        "listRejections",
        "The latest 100 refused echoes",
        json("Those.", "RejectionList"),
      ),
    },
    "/api/sessions/{id}/timeline": {
      parameters: inPath("id"),
      get: onSession(
        "getTimeline",
        "Counts by schema over time; reads the whole log",
        json("The buckets.", "Timeline"),
        { query: queries.timelineQuery },
      ),
    },
    "/api/sessions/{id}/tail": {
      parameters: inPath("id"),
      get: onSession(
        "tailMessages",
        "Follow the log for up to a minute; a Last-Event-ID header wins over `after`",
        TAIL,
        { query: queries.tailQuery, byToken: true },
      ),
    },
    "/api/sessions/{id}/export": {
      parameters: inPath("id"),
      get: onSession("exportMessages", "The log or a part of it, streamed", EXPORT, {
        query: queries.exportQuery,
      }),
    },
    "/api/sessions/{id}/import": {
      parameters: inPath("id"),
      post: onSession(
        "importMessages",
        "Restore a saved log, in parts of up to 4 MiB that are safe to repeat; operators only",
        json("How far it has got. Nothing of the log shows before `imported`.", "ImportStep"),
        { body: importBody },
      ),
    },
    "/api/webhook/test": {
      post: operation(
        "testWebhook",
        "Send the receiver one `echo.test` event; operators only",
        json("What came of it.", "WebhookTest"),
        {},
        [400],
      ),
    },
    "/api/search": {
      get: operation(
        "searchMessages",
        "Messages across sessions",
        json("One page, bounded in work.", "SearchPage"),
        { query: queries.searchQuery },
      ),
    },
    "/api/faults": {
      get: operation(
        "listFaults",
        "Refusals by schema, code and path, in the sessions that were last active in that time",
        json("Those.", "FaultReport"),
        { query: queries.faultsQuery },
      ),
    },
    "/api/users/{user}": {
      parameters: inPath("user"),
      get: operation(
        "getUser",
        "How many sessions a user has; operators only",
        json("That.", "UserStatus"),
      ),
    },
    "/api/users/{user}/sessions": {
      parameters: inPath("user"),
      delete: operation(
        "eraseUser",
        "Erase all of a user's logs; operators only",
        json("Begun, and certain to go on.", "UserStatus", 202),
      ),
    },
    ...ACCESS_PATHS,
  },
  webhooks: {
    "echo.message": webhook("onMessage", "A message was accepted", "MessageEvent"),
    "echo.session_ended": webhook("onSessionEnded", "A session has ended", "SessionEndedEvent"),
    "echo.test": webhook("onTest", "An operator is testing the webhook", "TestEvent"),
  },
  components: {
    securitySchemes: {
      bearer: {
        type: "http",
        scheme: "bearer",
        description: "An access key, an OAuth token or a read token.",
      },
      readToken: { type: "apiKey", in: "query", name: "token", description: "A read token." },
    },
    responses: Object.fromEntries(
      Object.entries(FAILURES).map(([status, answer]) => [`Status${status}`, answer]),
    ),
    schemas: Object.fromEntries(
      Object.entries(SCHEMAS).map(([name, schema]) => [name, jsonSchema(schema)]),
    ),
  },
});
