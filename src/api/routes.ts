import { Hono } from "hono";
import type { Guarded } from "../auth/principal.ts";
import type { Me } from "../contract/shapes.ts";
import { Refusal } from "../echo/errors.ts";
import { failureResponse, valueResponse } from "../platform/http.ts";
import { failureOf } from "../platform/server-log.ts";
import { accessRoutes } from "./keys.ts";
import { openApiDocument } from "./openapi.ts";
import { schemaRoutes } from "./schemas.ts";
import { sessionRoutes } from "./sessions.ts";
import { directoryRoutes } from "./users.ts";
import { testWebhook } from "./webhook.ts";

export const apiRoutes = new Hono<Guarded>()
  .get("/openapi.json", (c) => valueResponse(openApiDocument(c.env.origin)))
  .get("/me", ({ env: { principal } }) =>
    valueResponse<Me>({ user: principal.user, role: principal.role }),
  )
  .post("/webhook/test", async (c) => valueResponse(await testWebhook(c.env, c.req.raw.signal)))
  .route("/", directoryRoutes)
  .route("/", accessRoutes)
  .route("/schemas", schemaRoutes)
  .route("/sessions", sessionRoutes)
  .all("*", () => {
    throw new Refusal("NOT_FOUND", "There is no such route. /api/openapi.json lists them.");
  })
  .onError((error) => failureResponse(failureOf(error)));
