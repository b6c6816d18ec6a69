import { isoTime, type Message, messageJson } from "../contract/message.ts";
import { Refusal } from "../echo/errors.ts";
import { escapeLineBreaks } from "../echo/line-breaks.ts";
import { roomToSweep } from "../platform/local-host.ts";
import { describeError, logEvent } from "../platform/server-log.ts";
import { UNBUFFERED } from "../platform/sse.ts";
import { addressOf, ask, meantBy, summaryOf } from "./ask.ts";
import { csvLine } from "./csv.ts";
import type { Handler } from "./handler.ts";

// Large enough that a full log stays within a Worker's 1,000 subrequests.
const PAGE = { limit: 4000, maxBytes: 4 * 1024 * 1024 };
const RECHECK_MS = 10_000;

const FORMATS = {
  jsonl: {
    type: "application/x-ndjson; charset=utf-8",
    head: "",
    line: (message: Message) => `${escapeLineBreaks(messageJson(message))}\n`,
  },
  csv: {
    type: "text/csv; charset=utf-8",
    head: csvLine(["seq", "time", "user", "schema_id", "confirmed", "payload"]),
    line: ({ seq, time, user, schema_id, confirmed, payload }: Message) =>
      csvLine([seq, isoTime(time), user, schema_id, confirmed === 1, escapeLineBreaks(payload)]),
  },
};

/** The messages that are there now, a page at a time as the reader takes them. */
export const exportMessages: Handler<"exportMessages"> = async (visit, { id, query }) => {
  const { format, bom, before = Infinity, max_bytes } = query;
  // RFC 8259 §8.1 forbids one in JSON.
  if (bom && format !== "csv") throw new Refusal("INVALID_REQUEST", "bom needs format=csv.");
  const { type, line } = FORMATS[format];
  let after = query.after ?? 0;
  // Only the first part has the header row, so that parts can be joined.
  const head = after === 0 ? (bom ? "\ufeff" : "") + FORMATS[format].head : "";
  await roomToSweep(visit.env, addressOf(id).objectName);
  const meant = meantBy(query);
  const { message_count, created_at } = await summaryOf(visit, id, meant);
  // Each page must follow the last message that was sent, or a restore could come between two.
  let { seen } = meant;
  const fitting =
    max_bytes === undefined
      ? Infinity
      : await ask(visit, id, (stub, reader) => stub.lastWithin(reader, after, max_bytes), {
          created_at,
        });
  const total = Math.min(message_count, before - 1, fitting);
  const count = Math.max(0, total - after);
  logEvent("info", "session_exported", { session: id, by: visit.principal.user, after, count });
  const encoder = new TextEncoder();
  let checkedAt = Date.now();

  async function nextPage(): Promise<string> {
    if (Date.now() - checkedAt > RECHECK_MS) {
      if (!(await visit.stillAllowed())) throw new Error("The caller's rights have lapsed.");
      checkedAt = Date.now();
    }
    const range = { after, before: total + 1, ...PAGE };
    const page = await ask(visit, id, (stub, reader) => stub.messages(reader, range), { seen });
    const last = page.messages.at(-1);
    if (!last || page.created_at !== created_at) throw new Error("The session was erased.");
    seen = { seq: last.seq, time: last.time };
    after = last.seq;
    return page.messages.map(line).join("");
  }

  const body = new ReadableStream<Uint8Array>({
    start: (stream) => (head ? stream.enqueue(encoder.encode(head)) : undefined),
    async pull(stream) {
      try {
        if (after < total) stream.enqueue(encoder.encode(await nextPage()));
        else stream.close();
      } catch (error) {
        logEvent("warn", "export_cut", { session: id, ...describeError(error) });
        // A broken transfer, so that a part cannot pass for the whole.
        stream.error(error);
      }
    },
  });
  return new Response(body, {
    headers: {
      "Content-Type": type,
      "Content-Disposition": `attachment; filename="${id.slice(0, 100)}.${format}"`,
      "Cache-Control": "no-store",
      "X-Content-Type-Options": "nosniff",
      ...UNBUFFERED,
      "Echo-Message-Count": `${count}`,
      "Echo-Last-Seq": `${message_count}`,
      "Echo-Created-At": isoTime(created_at),
    },
  });
};
