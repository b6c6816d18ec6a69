import { Hono } from "hono";
import type { Guarded } from "../auth/principal.ts";
import { isoTime } from "../contract/message.ts";
import type * as Shape from "../contract/shapes.ts";
import { callDirectory } from "../directory/session-directory.ts";
import { jsonResponse, valueResponse } from "../platform/http.ts";
import { logEvent } from "../platform/server-log.ts";
import { readerOf, requireOperator } from "./ask.ts";
import { faultsQuery, parseQuery, searchQuery, sessionsQuery } from "./input.ts";
import { search } from "./search.ts";
import { sessionPage } from "./session-list.ts";

/** The questions that span sessions. */
export const directoryRoutes = new Hono<Guarded>()
  .get("/sessions", async (c) =>
    valueResponse(await sessionPage(c.env, parseQuery(sessionsQuery, c.req.query()))),
  )

  .get("/search", async (c) =>
    jsonResponse(await search(c.env, parseQuery(searchQuery, c.req.query()))),
  )

  .get("/faults", async ({ req, env: visit }) => {
    const query = parseQuery(faultsQuery, req.query());
    const report = await callDirectory(visit.env, (stub) => stub.faults(readerOf(visit), query));
    return valueResponse<Shape.FaultReport>({
      ...report,
      faults: report.faults.map((fault) => ({ ...fault, last_seen: isoTime(fault.last_seen) })),
    });
  })

  .get("/users/:user", async (c) => {
    requireOperator(c.env, "count a user's logs");
    const status = await callDirectory(c.env.env, (stub) => stub.userStatus(c.req.param("user")));
    return valueResponse<Shape.UserStatus>(status);
  })

  .delete("/users/:user/sessions", async (c) => {
    requireOperator(c.env, "erase a user's logs");
    const status = await callDirectory(c.env.env, (stub) => stub.eraseUser(c.req.param("user")));
    const { user, erasing } = status;
    logEvent("info", "user_erased", { user, sessions: erasing, by: c.env.principal.user });
    return valueResponse<Shape.UserStatus>(status, 202);
  });
