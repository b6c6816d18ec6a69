import { isoTime, messageJson } from "../contract/message.ts";
import { ask, meantBy } from "./ask.ts";
import type { Handler } from "./handler.ts";

const PAGE_BYTES = 4 * 1024 * 1024;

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
  }));
  return { rejections: shown };
};

export const getTimeline: Handler<"getTimeline"> = async (visit, { id, query }) => {
  const timeline = await ask(visit, id, (stub, reader) => stub.timeline(reader, query.buckets));
  const buckets = timeline.buckets.map((bucket) => ({ ...bucket, start: isoTime(bucket.start) }));
  return { ...timeline, buckets };
};
