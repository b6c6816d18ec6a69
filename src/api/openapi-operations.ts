import { z } from "zod";

// How the OpenAPI document says things. What it says is in openapi.ts.

// As input, so that no object is closed: later releases add fields.
export function jsonSchema(schema: z.ZodType) {
  const { $schema: _, ...rest } = z.toJSONSchema(schema, { io: "input" });
  return rest;
}

export const jsonContent = (name: string) => ({
  "application/json": { schema: { $ref: `#/components/schemas/${name}` } },
});

export const header = (description: string, type = "string") => ({ description, schema: { type } });

const RETRY_AFTER = { "Retry-After": header("How many seconds to wait.", "integer") };

const failure = (description: string, headers?: object) => ({
  description,
  headers,
  content: jsonContent("Error"),
});

/** The answers that carry the error envelope, by status. */
export const FAILURES = {
  400: failure("INVALID_REQUEST: an unknown or wrong parameter or field, which it names."),
  401: failure("UNAUTHORIZED: no credential, or one that is wrong or has expired."),
  403: failure("FORBIDDEN: the caller's role or the page's origin is not allowed this."),
  404: failure(
    "NOT_FOUND: no such thing, another user's session, or not the log that was meant. For a schema it is SCHEMA_NOT_FOUND.",
  ),
  413: failure("LIMIT_EXCEEDED: the body is too large."),
  429: failure("LIMIT_EXCEEDED: too many requests.", RETRY_AFTER),
  500: failure("INTERNAL_ERROR, with a `reference` that is also in the server's log."),
  503: failure("INTERNAL_ERROR: the platform is failing. Try again later.", RETRY_AFTER),
};

type Status = keyof typeof FAILURES;

/** A query arrives as text, but a generated client should take a flag or a number as one. */
function queryParameters(query: z.ZodObject) {
  const parsed = z.toJSONSchema(query, { io: "output", unrepresentable: "any" }).properties ?? {};
  return Object.entries(jsonSchema(query).properties ?? {}).map(([name, sent]) => {
    const isScalar = ["boolean", "integer"].includes(Object(parsed[name]).type);
    const { description, ...schema } = Object(isScalar ? parsed[name] : sent);
    return { name, in: "query", description, schema };
  });
}

export interface Takes {
  query?: z.ZodObject;
  body?: z.ZodObject;
  /** Whether a read token opens it too. */
  byToken?: true;
}

/** One request, with the failures that follow from what it takes. */
export function operation(
  operationId: string,
  summary: string,
  answers: object,
  { query, body, byToken }: Takes = {},
  failures: Status[] = [],
) {
  const statuses: Status[] = [401, 403, 429, 500, 503, ...failures];
  if (query || body) statuses.push(400);
  if (body) statuses.push(413);
  const schema = body && jsonSchema(body);
  return {
    operationId,
    summary,
    security: byToken && [{ bearer: [] }, { readToken: [] }],
    parameters: query && queryParameters(query),
    requestBody: schema && {
      required: schema.required !== undefined,
      content: { "application/json": { schema } },
    },
    responses: {
      ...answers,
      ...Object.fromEntries(
        statuses.map((status) => [status, { $ref: `#/components/responses/Status${status}` }]),
      ),
      default: failure("Any other failure."),
    },
  };
}

/** A request about one session, which may not be there. */
export const onSession = (id: string, summary: string, answers: object, takes?: Takes) =>
  operation(id, summary, answers, takes, [404]);

export const inPath = (name: string) => [
  { name, in: "path", required: true, schema: { type: "string" } },
];

/** A request that the server makes, signed as Standard Webhooks says. */
export const webhook = (operationId: string, summary: string, name: string) => ({
  post: {
    operationId,
    summary,
    security: [],
    parameters: Object.entries({
      "webhook-id": "The same on each try of one event.",
      "webhook-timestamp": "The time of this try, in seconds since 1970.",
      "webhook-signature": "One `v1,` signature for each secret, with spaces between.",
    }).map(([name, text]) => ({ name, in: "header", required: true, ...header(text) })),
    requestBody: { required: true, content: jsonContent(name) },
    responses: { "2XX": { description: "Delivered. After any other answer it is sent again." } },
  },
});
