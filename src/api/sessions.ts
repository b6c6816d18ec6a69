import { Hono } from "hono";
import type { Guarded } from "../auth/principal.ts";
import { issuerOf } from "../auth/read-tokens.ts";
import { isoTime, messageJson } from "../contract/message.ts";
import type * as Shape from "../contract/shapes.ts";
import { shownDetails } from "../contract/summary.ts";
import { namedAddress } from "../platform/address.ts";
import { failureResponse, jsonResponse, valueResponse } from "../platform/http.ts";
import { logEvent } from "../platform/server-log.ts";
import { callSession } from "../session/calls.ts";
import { callOrOpen } from "../session/named-sessions.ts";
import { addressOf, ask, meantBy, readerOf, requireOperator, summaryOf } from "./ask.ts";
import { exportLog } from "./export.ts";
import { importPart } from "./import.ts";
import {
  exportQuery,
  messagesQuery,
  newSessionBody,
  parseJsonBody,
  parseQuery,
  readTokenBody,
  redeliverBody,
  timelineQuery,
} from "./input.ts";
import { tail } from "./tail.ts";

const PAGE_BYTES = 4 * 1024 * 1024;

/** The routes of one session, under `/api/sessions`. */
export const sessionRoutes = new Hono<Guarded>()
  .post("/", async ({ req, env: visit }) => {
    const { name, reopen } = await parseJsonBody(newSessionBody, req.raw);
    const { user } = visit.principal;
    const address = namedAddress(user, name, "stateless-http");
    const reader = readerOf(visit);
    const details = await callOrOpen(visit.env, address, { user, name }, async (stub) => {
      if (reopen) await stub.reopen(user);
      // This counts as a use, which keeps an empty session for another day.
      await stub.isOpenTo(user);
      return stub.details(reader);
    });
    return valueResponse<Shape.SessionDetail>(shownDetails(details));
  })

  .get("/:id", async (c) => {
    const details = await ask(c.env, c.req.param("id"), (stub, reader) => stub.details(reader));
    return valueResponse<Shape.SessionDetail>(shownDetails(details));
  })

  .delete("/:id", async (c) => {
    const id = c.req.param("id");
    // Someone else's session is unknown before it is forbidden.
    const { created_at } = await summaryOf(c.env, id);
    requireOperator(c.env, "erase a log");
    // A retry finds nothing if the first try did its work, and must spare a later log of that name.
    const reader = readerOf(c.env, { created_at });
    await callSession(c.env.env, addressOf(id), (stub) => stub.erase(reader));
    logEvent("info", "session_erased", { session: id, by: c.env.principal.user });
    return c.body(null, 204);
  })

  .post("/:id/end", async (c) => {
    await ask(c.env, c.req.param("id"), (stub, reader) => stub.endLog(reader));
    return c.body(null, 204);
  })

  .post("/:id/redeliver", async ({ req, env: visit }) => {
    const id = req.param("id");
    const { created_at } = await summaryOf(visit, id);
    requireOperator(visit, "send a log to the webhook again");
    const { after } = await parseJsonBody(redeliverBody, req.raw);
    const done = await ask(visit, id, (stub, reader) => stub.redeliver(reader, after), {
      created_at,
    });
    if ("failure" in done) return failureResponse(done.failure);
    logEvent("info", "redelivery_asked", { session: id, by: visit.principal.user, after });
    return new Response(null, { status: 202 });
  })

  .post("/:id/import", async ({ req, env: visit }) => importPart(visit, req.param("id"), req.raw))

  .post("/:id/read-tokens", async ({ req, env: visit }) => {
    const { ttl_seconds } = await parseJsonBody(readTokenBody, req.raw);
    const id = req.param("id");
    const issued = await ask(visit, id, (stub, reader) =>
      stub.issueReadToken(reader, issuerOf(visit.principal), ttl_seconds),
    );
    if ("failure" in issued) return failureResponse(issued.failure);
    logEvent("info", "read_token_issued", { session: id, by: visit.principal.user, ttl_seconds });
    return valueResponse<Shape.ReadToken>({ ...issued, expires_at: isoTime(issued.expires_at) });
  })

  .get("/:id/messages", async (c) => {
    const query = parseQuery(messagesQuery, c.req.query());
    const backward = query.before !== undefined && query.after === undefined;
    const asked = { ...query, backward, maxBytes: PAGE_BYTES };
    const { messages, more } = await ask(
      c.env,
      c.req.param("id"),
      (stub, reader) => stub.messages(reader, asked),
      meantBy(query),
    );
    const nextAfter = more && !backward ? messages.at(-1)?.seq : null;
    const nextBefore = more && backward ? messages[0]?.seq : null;
    return jsonResponse(
      `{"messages":[${messages.map(messageJson)}],"next_after":${nextAfter},"next_before":${nextBefore}}`,
    );
  })

  .get("/:id/rejections", async (c) => {
    const rows = await ask(c.env, c.req.param("id"), (stub, reader) => stub.rejections(reader));
    return valueResponse<{ rejections: Shape.Rejection[] }>({
      rejections: rows.map((row) => ({
        ...row,
        time: isoTime(row.time),
        error: JSON.parse(row.error),
      })),
    });
  })

  .get("/:id/timeline", async (c) => {
    const { buckets } = parseQuery(timelineQuery, c.req.query());
    const timeline = await ask(c.env, c.req.param("id"), (stub, reader) =>
      stub.timeline(reader, buckets),
    );
    return valueResponse<Shape.Timeline>({
      ...timeline,
      buckets: timeline.buckets.map((bucket) => ({ ...bucket, start: isoTime(bucket.start) })),
    });
  })

  .get("/:id/tail", (c) => tail(c.env, c.req.param("id"), c.req.raw, c.req.query()))

  .get("/:id/export", (c) =>
    exportLog(c.env, c.req.param("id"), parseQuery(exportQuery, c.req.query())),
  );
