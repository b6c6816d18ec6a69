import { newMessageBody } from "../contract/inputs.ts";
import { isoTime, messageJson } from "../contract/message.ts";
import { type Failure, Refusal } from "../echo/errors.ts";
import { shortText } from "../echo/given.ts";
import { spanAt } from "../echo/json-text.ts";
import { checkedTerms } from "../echo/labels.ts";
import { failureResponse } from "../platform/http.ts";
import { submitTo } from "../session/named-sessions.ts";
import { nameInHeader } from "../transports/requests.ts";
import { ask, meantBy } from "./ask.ts";
import type { Handler } from "./handler.ts";
import { objectText, parseFields } from "./input.ts";

const PAGE_BYTES = 4 * 1024 * 1024;

export const sendMessage: Handler<"sendMessage"> = async ({ env, principal }, { request }) => {
  const text = await objectText(request);
  // The payload is cut out, so that it stays text.
  const span = spanAt(text, ["payload"]);
  const rest = span ? `${text.slice(0, span[0])}0${text.slice(span[1])}` : text;
  const body = parseFields(newMessageBody, rest);
  const name = shortText(nameInHeader(request), "Echo-Session-Name") ?? body.session_name;
  if (name === undefined) {
    const why = "Name the session, in the field session_name or the header Echo-Session-Name.";
    throw new Refusal("INVALID_REQUEST", why);
  }
  const key = shortText(request.headers.get("Idempotency-Key") || undefined, "Idempotency-Key");
  const message = {
    schemaId: body.schema_id,
    source: text.slice(span?.[0], span?.[1]),
    idempotencyKey: key ?? body.idempotency_key,
    terms: checkedTerms(body),
  };
  const sent = await submitTo(env, { user: principal.user, name }, message);
  if ("failure" in sent) return failureResponse(sent.failure, statusOf(sent.failure));
  return { ok: true, schema_id: body.schema_id, ...sent };
};

/** Where it differs from that of the same code on other routes. */
function statusOf({ code, reason }: Failure): number | undefined {
  if (reason) return 409;
  return code === "SCHEMA_NOT_FOUND" || code === "NOT_CONFIRMED" ? 422 : undefined;
}

export const listMessages: Handler<"listMessages"> = async (visit, { id, query }) => {
  const backward = query.before !== undefined && query.after === undefined;
  const asked = { ...query, backward, maxBytes: PAGE_BYTES };
  const meant = meantBy(query);
  const page = await ask(visit, id, (stub, reader) => stub.messages(reader, asked), meant);
  const { messages, more } = page;
  const nextAfter = more && !backward ? messages.at(-1)?.seq : null;
  const nextBefore = more && backward ? messages[0]?.seq : null;
  return `{"messages":[${messages.map(messageJson)}],"next_after":${nextAfter},"next_before":${nextBefore}}`;
};

export const listRejections: Handler<"listRejections"> = async (visit, { id }) => {
  const rows = await ask(visit, id, (stub, reader) => stub.rejections(reader));
  const shown = rows.map((row) => ({
    ...row,
    time: isoTime(row.time),
    error: JSON.parse(row.error),
    parts: row.parts ? JSON.parse(row.parts) : undefined,
  }));
  return { rejections: shown };
};

export const getTimeline: Handler<"getTimeline"> = async (visit, { id, query }) => {
  const timeline = await ask(visit, id, (stub, reader) => stub.timeline(reader, query.buckets));
  const buckets = timeline.buckets.map((bucket) => ({ ...bucket, start: isoTime(bucket.start) }));
  return { ...timeline, buckets };
};
