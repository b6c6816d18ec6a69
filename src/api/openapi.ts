import { z } from "zod";
import { VERSION } from "../echo/version.ts";
import { exportQuery, messagesQuery, sessionsQuery, tailQuery, timelineQuery } from "./queries.ts";
import * as shapes from "./shapes.ts";

const SCHEMAS = {
  SessionPage: shapes.sessionPage,
  SessionDetail: shapes.sessionDetail,
  MessagePage: shapes.messagePage,
  Message: shapes.message,
  RejectionList: shapes.rejectionList,
  Timeline: shapes.timeline,
  Me: shapes.me,
  Error: shapes.errorEnvelope,
};

// As input, so that no object is closed: later releases add fields.
function jsonSchema(schema: z.ZodType) {
  const { $schema: _, ...rest } = z.toJSONSchema(schema, { io: "input" });
  return rest;
}

const json = (description: string, name: keyof typeof SCHEMAS) => ({
  description,
  content: { "application/json": { schema: { $ref: `#/components/schemas/${name}` } } },
});

const stream = (description: string, ...types: string[]) => ({
  description,
  content: Object.fromEntries(types.map((type) => [type, { schema: { type: "string" } }])),
});

const queryParameters = (query: z.ZodObject) =>
  Object.entries(jsonSchema(query).properties ?? {}).map(([name, property]) => {
    const { description, ...schema } = Object(property);
    return { name, in: "query", description, schema };
  });

const get = (operationId: string, summary: string, ok: object, query = z.object()) => ({
  get: {
    operationId,
    summary,
    parameters: queryParameters(query),
    responses: { 200: ok, default: json("A refusal or a failure.", "Error") },
  },
});

const bySession = {
  parameters: [{ name: "id", in: "path", required: true, schema: { type: "string" } }],
};

export const openApiDocument = (origin: string) => ({
  openapi: "3.1.0",
  info: {
    title: "Echo MCP log API",
    version: VERSION,
    description:
      "An agent reads its own sessions, and an operator everyone's. Any other session answers 404.",
  },
  servers: [{ url: origin }],
  security: [{ bearer: [] }],
  paths: {
    "/api/me": get("getMe", "Who the caller is", json("The caller.", "Me")),
    "/api/sessions": get(
      "listSessions",
      "Sessions with a message or a rejection, latest activity first",
      json("One page.", "SessionPage"),
      sessionsQuery,
    ),
    "/api/sessions/{id}": {
      ...bySession,
      ...get("getSession", "One session, with counts by schema", json("It.", "SessionDetail")),
      delete: {
        operationId: "deleteSession",
        summary: "Erase a session's log; operators only",
        responses: { 204: { description: "Erased." }, default: json("A refusal.", "Error") },
      },
    },
    "/api/sessions/{id}/messages": {
      ...bySession,
      ...get(
        "listMessages",
        "Messages, ascending",
        json("One page, of at most about 4 MiB of payloads.", "MessagePage"),
        messagesQuery,
      ),
    },
    "/api/sessions/{id}/rejections": {
      ...bySession,
      ...get("listRejections", "The latest 100 refused echoes", json("Those.", "RejectionList")),
    },
    "/api/sessions/{id}/timeline": {
      ...bySession,
      ...get(
        "getTimeline",
        "Counts by schema over time; reads the whole log",
        json("The buckets.", "Timeline"),
        timelineQuery,
      ),
    },
    "/api/sessions/{id}/tail": {
      ...bySession,
      ...get(
        "tailMessages",
        "Follow the log; a Last-Event-ID header wins over `after`",
        stream("Events whose id is `seq` and whose data is a Message.", "text/event-stream"),
        tailQuery,
      ),
    },
    "/api/sessions/{id}/export": {
      ...bySession,
      ...get(
        "exportMessages",
        "The whole log, streamed",
        stream("A Message a line, or CSV.", "application/x-ndjson", "text/csv"),
        exportQuery,
      ),
    },
  },
  components: {
    securitySchemes: {
      bearer: { type: "http", scheme: "bearer", description: "An access key or an OAuth token." },
    },
    schemas: Object.fromEntries(
      Object.entries(SCHEMAS).map(([name, schema]) => [name, jsonSchema(schema)]),
    ),
  },
});
