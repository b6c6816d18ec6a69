import { Hono } from "hono";
import type { Guarded } from "../auth/principal.ts";
import { Refusal } from "../echo/errors.ts";
import { failureResponse, jsonResponse } from "../platform/http.ts";
import { failureOf, logEvent } from "../platform/server-log.ts";
import { isoTime, messageJson, type Summary } from "../session/records.ts";
import { directory } from "../session/stubs.ts";
import { ask } from "./ask.ts";
import { exportLog } from "./export.ts";
import { openApiDocument } from "./openapi.ts";
import {
  cursorAfter,
  exportQuery,
  messagesQuery,
  parseQuery,
  sessionsQuery,
  tailQuery,
  timelineQuery,
} from "./queries.ts";
import type * as Shape from "./shapes.ts";
import { tail } from "./tail.ts";

const PAGE_BYTES = 4 * 1024 * 1024;

const json = <T>(value: T) => jsonResponse(JSON.stringify(value));

const isoOrNull = (time: number | null) => (time === null ? null : isoTime(time));

const shown = (summary: Summary): Shape.Session => ({
  ...summary,
  created_at: isoTime(summary.created_at),
  last_message_at: isoOrNull(summary.last_message_at),
  last_activity_at: isoTime(summary.last_activity_at),
  ended_at: isoOrNull(summary.ended_at),
});

export const apiRoutes = new Hono<Guarded>()
  .get("/openapi.json", (c) => json(openApiDocument(c.env.origin)))

  .get("/me", ({ env: { principal } }) =>
    json<Shape.Me>({ user: principal.user, role: principal.role }),
  )

  .get("/sessions", async (c) => {
    const { limit, ...query } = parseQuery(sessionsQuery, c.req.query());
    const found = await directory(c.env.env).list(c.env.principal, { ...query, limit: limit + 1 });
    const last = found.length > limit ? found[limit - 1] : undefined;
    return json<Shape.SessionPage>({
      sessions: found.slice(0, limit).map(shown),
      next_cursor: last ? cursorAfter(last.last_activity_at, last.id) : null,
    });
  })

  .get("/sessions/:id", async (c) => {
    const details = await ask(c.env, c.req.param("id"), (stub, viewer) => stub.details(viewer));
    const { counts, log_bytes, expires_at } = details;
    return json<Shape.SessionDetail>({
      ...shown(details),
      counts,
      log_bytes,
      expires_at: isoOrNull(expires_at),
    });
  })

  .delete("/sessions/:id", async (c) => {
    const id = c.req.param("id");
    if (c.env.principal.role !== "operator") {
      await ask(c.env, id, (stub, viewer) => stub.summary(viewer));
      throw new Refusal("FORBIDDEN", "Only an operator can erase a log.");
    }
    await ask(c.env, id, (stub, viewer) => stub.erase(viewer));
    logEvent("info", "session_erased", { session: id, by: c.env.principal.user });
    return c.body(null, 204);
  })

  .get("/sessions/:id/messages", async (c) => {
    const query = parseQuery(messagesQuery, c.req.query());
    const backward = query.before !== undefined && query.after === undefined;
    const { messages, more } = await ask(c.env, c.req.param("id"), (stub, viewer) =>
      stub.messages(viewer, { ...query, backward, maxBytes: PAGE_BYTES }),
    );
    const nextAfter = more && !backward ? messages.at(-1)?.seq : null;
    const nextBefore = more && backward ? messages[0]?.seq : null;
    return jsonResponse(
      `{"messages":[${messages.map(messageJson)}],"next_after":${nextAfter},"next_before":${nextBefore}}`,
    );
  })

  .get("/sessions/:id/rejections", async (c) => {
    const rows = await ask(c.env, c.req.param("id"), (stub, viewer) => stub.rejections(viewer));
    return json<{ rejections: Shape.Rejection[] }>({
      rejections: rows.map((row) => ({
        ...row,
        time: isoTime(row.time),
        error: JSON.parse(row.error),
      })),
    });
  })

  .get("/sessions/:id/timeline", async (c) => {
    const { buckets } = parseQuery(timelineQuery, c.req.query());
    const timeline = await ask(c.env, c.req.param("id"), (stub, viewer) =>
      stub.timeline(viewer, buckets),
    );
    return json<Shape.Timeline>({
      ...timeline,
      buckets: timeline.buckets.map((bucket) => ({ ...bucket, start: isoTime(bucket.start) })),
    });
  })

  .get("/sessions/:id/tail", (c) => {
    // An EventSource reconnects to its first URL, so the header must win over `after`.
    const lastEventId = c.req.header("Last-Event-ID");
    const query = { ...c.req.query(), ...(lastEventId && { after: lastEventId }) };
    return tail(c.env, c.req.param("id"), parseQuery(tailQuery, query).after ?? 0, !!lastEventId);
  })

  .get("/sessions/:id/export", (c) =>
    exportLog(c.env, c.req.param("id"), parseQuery(exportQuery, c.req.query()).format),
  )

  .all("*", () => {
    throw new Refusal("NOT_FOUND", "There is no such route. /api/openapi.json lists them.");
  })

  .onError((error) => failureResponse(failureOf(error)));
