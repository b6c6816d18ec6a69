import * as z from "zod";
import { type Answer, partsOf, type Route, type ShapeName } from "../contract/route.ts";
import { ROUTES } from "../contract/routes.ts";
import * as shapes from "../contract/shapes.ts";
import { VERSION } from "../echo/version.ts";

const RETRY_AFTER: Answer["headers"] = { "Retry-After": ["integer", "How many seconds to wait."] };

/** The answers that carry the error envelope, by status. */
const FAILURES = {
  400: "INVALID_REQUEST: an unknown or wrong parameter or field, which it names.",
  401: "UNAUTHORIZED: no credential, or one that is wrong or has expired.",
  403: "FORBIDDEN: the caller's role or the page's origin is not allowed this.",
  404: "NOT_FOUND: no such thing, another user's session, or not the log that was meant. For a schema it is SCHEMA_NOT_FOUND.",
  409: "INVALID_REQUEST: the session has ended, or the idempotency key was used for another message. `reason` says which.",
  413: "LIMIT_EXCEEDED: the body, the payload or the log is too large.",
  422: "SCHEMA_VALIDATION_FAILED, SCHEMA_NOT_FOUND or NOT_CONFIRMED, as from the tool `echo`.",
  429: "LIMIT_EXCEEDED: too many requests.",
  500: "INTERNAL_ERROR, with a `reference` that is also in the server's log.",
  503: "INTERNAL_ERROR: the platform is failing. Try again later.",
};

const ONLY = {
  user: "",
  sender: "",
  token: "",
  operator: "; operators only",
  keyholder: "; for an operator's access key, never an OAuth token",
};

const EVENTS = {
  "echo.message": {
    name: "Message",
    summary: "A message was accepted",
    data: shapes.deliveredMessage,
  },
  "echo.session_ended": {
    name: "SessionEnded",
    summary: "A session has ended",
    data: shapes.session,
  },
  "echo.session_silent": {
    name: "SessionSilent",
    summary: "A session that was given a patience has gone silent",
    data: shapes.session,
  },
  "echo.test": { name: "Test", summary: "An operator is testing the webhook", data: z.object({}) },
};

const WEBHOOK_HEADERS = {
  "webhook-id": "The same on each try of one event.",
  "webhook-timestamp": "The time of this try, in seconds since 1970.",
  "webhook-signature": "One `v1,` signature for each secret, with spaces between.",
};

const TEXT = { schema: { type: "string" } };

const mapValues = <From, To>(object: Record<string, From>, map: (value: From) => To) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, map(value)]));

// As input, so that no object is closed: later releases add fields.
function jsonSchema(schema: z.ZodType) {
  const { $schema: _, ...rest } = z.toJSONSchema(schema, { io: "input" });
  return rest;
}

const componentOf = (shape: ShapeName) => shape.replace(/^./, (first) => first.toUpperCase());

const jsonContent = (name: string) => ({
  "application/json": { schema: { $ref: `#/components/schemas/${name}` } },
});

const response = ({ description, shape, types, headers }: Answer) => ({
  description,
  headers:
    headers && mapValues(headers, ([type, text]) => ({ description: text, schema: { type } })),
  content: shape
    ? jsonContent(componentOf(shape))
    : types && Object.fromEntries(types.map((type) => [type, TEXT])),
});

const queryParameters = (query: z.ZodObject) =>
  Object.entries(jsonSchema(query).properties ?? {}).map(([name, property]) => {
    const { description, ...schema } = Object(property);
    return { name, in: "query", description, schema };
  });

function operation(operationId: string, route: Route) {
  const { request, who, summary, query, body, answer, failures = [] } = route;
  const statuses = [401, 403, 429, 500, 503, ...failures];
  if (request.includes(":id")) statuses.push(404);
  if (query || body) statuses.push(400);
  if (body) statuses.push(413);
  const schema = body && jsonSchema(body);
  return {
    operationId,
    summary: summary + ONLY[who],
    security: who === "token" ? [{ bearer: [] }, { readToken: [] }] : undefined,
    parameters: query && queryParameters(query),
    requestBody: schema && {
      required: schema.required !== undefined,
      content: { "application/json": { schema } },
    },
    responses: {
      [answer.status ?? 200]: response(answer),
      ...Object.fromEntries(
        statuses.map((status) => [status, { $ref: `#/components/responses/Status${status}` }]),
      ),
      default: response({ description: "Any other failure.", shape: "error" }),
    },
  };
}

function paths() {
  const items: Record<string, object> = {};
  for (const [name, route] of Object.entries<Route>(ROUTES)) {
    const [method, path] = partsOf(route);
    const template = path.replace(/:(\w+)/g, "{$1}");
    const parameters = path
      .match(/(?<=:)\w+/g)
      ?.map((name) => ({ name, in: "path", required: true, ...TEXT }));
    const served = { [method.toLowerCase()]: operation(name, route) };
    items[template] = { parameters, ...items[template], ...served };
  }
  return items;
}

/** A request that the server makes, signed as Standard Webhooks says. */
const webhook = ({ name, summary }: { name: string; summary: string }) => ({
  post: {
    operationId: `on${name}`,
    summary,
    security: [],
    parameters: Object.entries(WEBHOOK_HEADERS).map(([name, description]) => ({
      name,
      in: "header",
      required: true,
      description,
      ...TEXT,
    })),
    requestBody: { required: true, content: jsonContent(`${name}Event`) },
    responses: { "2XX": { description: "Delivered. After any other answer it is sent again." } },
  },
});

function components() {
  const responses: Record<string, object> = {};
  for (const [status, description] of Object.entries(FAILURES)) {
    const headers = status === "429" || status === "503" ? RETRY_AFTER : undefined;
    responses[`Status${status}`] = response({ description, headers, shape: "error" });
  }
  const schemas: Record<string, object> = {};
  const answers = Object.values<Route>(ROUTES).flatMap(({ answer }) => answer.shape ?? []);
  for (const shape of [...answers, "message", "error"] as const) {
    schemas[componentOf(shape)] = jsonSchema({ ...shapes }[shape]);
  }
  for (const [type, { name, data }] of Object.entries(EVENTS)) {
    const event = z.object({ type: z.literal(type), timestamp: z.iso.datetime(), data });
    schemas[`${name}Event`] = jsonSchema(event);
  }
  const description = "An access key, an OAuth token or a read token.";
  const securitySchemes = {
    bearer: { type: "http", scheme: "bearer", description },
    readToken: { type: "apiKey", in: "query", name: "token", description: "A read token." },
  };
  return { securitySchemes, responses, schemas };
}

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
  paths: paths(),
  webhooks: mapValues(EVENTS, webhook),
  components: components(),
});
