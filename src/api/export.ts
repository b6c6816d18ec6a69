import type { Visit } from "../auth/principal.ts";
import { describeError, logEvent } from "../platform/server-log.ts";
import { isoTime, type Message, messageJson } from "../session/records.ts";
import { ask } from "./ask.ts";
import { csvLine } from "./csv.ts";

// Large enough that a full log stays within a Worker's 1,000 subrequests.
const PAGE = { limit: 4000, maxBytes: 4 * 1024 * 1024 };
const RECHECK_MS = 10_000;

const FORMATS = {
  jsonl: {
    type: "application/x-ndjson; charset=utf-8",
    head: "",
    line: (message: Message) => `${messageJson(message)}\n`,
  },
  csv: {
    type: "text/csv; charset=utf-8",
    head: csvLine(["seq", "time", "user", "schema_id", "confirmed", "payload"]),
    line: ({ seq, time, user, schema_id, confirmed, payload }: Message) =>
      csvLine([seq, isoTime(time), user, schema_id, confirmed === 1, payload]),
  },
};

/** The messages that are there now, a page at a time as the reader takes them. */
export async function exportLog(visit: Visit, id: string, format: keyof typeof FORMATS) {
  const { type, head, line } = FORMATS[format];
  const { message_count: total, created_at } = await ask(visit, id, (stub, viewer) =>
    stub.summary(viewer),
  );
  const encoder = new TextEncoder();
  let after = 0;
  let checkedAt = Date.now();

  async function nextPage(): Promise<string> {
    if (Date.now() - checkedAt > RECHECK_MS) {
      if (!(await visit.stillAllowed())) throw new Error("The caller's rights have lapsed.");
      checkedAt = Date.now();
    }
    const page = await ask(visit, id, (stub, viewer) =>
      stub.messages(viewer, { after, before: total + 1, ...PAGE }),
    );
    if (page.messages.length === 0 || page.created_at !== created_at) {
      throw new Error("The session was erased.");
    }
    after += page.messages.length;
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
      "Echo-Message-Count": `${total}`,
    },
  });
}
