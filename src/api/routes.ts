import { type Context, Hono } from "hono";
import type { Guarded, Visit } from "../auth/principal.ts";
import { requireRights } from "../auth/rights.ts";
import { partsOf, type Route } from "../contract/route.ts";
import { ROUTES } from "../contract/routes.ts";
import { Refusal } from "../echo/errors.ts";
import { failureResponse, jsonResponse, valueResponse } from "../platform/http.ts";
import { failureOf } from "../platform/server-log.ts";
import { summaryOf } from "./ask.ts";
import type { Handler, Operation } from "./handler.ts";
import { parseBody, parseQuery } from "./input.ts";
import { openApiDocument } from "./openapi.ts";
import * as resources from "./resources.ts";

const handlers: { [Name in Operation]: Handler<Name> } = resources;

async function serve(name: Operation, { req, env: visit }: Context<Guarded>): Promise<Response> {
  const route: Route = ROUTES[name];
  const params: { id?: string } = req.param();
  const checkRights = () => requireRights(route, visit, () => summaryOf(visit, params.id ?? ""));
  await checkRights();
  const query = route.query && parseQuery(route.query, req.queries());
  const body = route.body && !route.hasPayloads ? await parseBody(route.body, req.raw) : undefined;
  // A sender can hold its body back for as long as it likes.
  if (body) await checkRights();
  const handle = handlers[name] as (visit: Visit, call: object) => Promise<unknown>;
  const reply = await handle(visit, { ...params, query, body, request: req.raw });
  const { status } = route.answer;
  if (reply instanceof Response) return reply;
  if (reply === undefined) return new Response(null, { status });
  return typeof reply === "string" ? jsonResponse(reply, status) : valueResponse(reply, status);
}

export const apiRoutes = new Hono<Guarded>();

for (const name of Object.keys(ROUTES) as Operation[]) {
  const [method, path] = partsOf(ROUTES[name]);
  apiRoutes.on(method, path.slice("/api".length), (c) => serve(name, c));
}

apiRoutes
  .get("/openapi.json", (c) => valueResponse(openApiDocument(c.env.origin)))
  .all("*", () => {
    throw new Refusal("NOT_FOUND", "There is no such route. /api/openapi.json lists them.");
  })
  .onError((error) => failureResponse(failureOf(error)));
