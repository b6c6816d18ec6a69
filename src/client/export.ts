import { retrier } from "./backoff.ts";
import { EchoError, erased, hasCode, isUnknownParameter } from "./errors.ts";
import { type CallOptions, discard, type Http, sessionPath } from "./http.ts";
import { type ExportFormat, joined, recordCutter, timeOf } from "./records.ts";
import type { Session } from "./shapes.ts";

/** One request stays well within a Worker's CPU time. */
const PART_BYTES = 32 * 1024 * 1024;
/** How often a broken part is asked for again, with no message gained. */
const RETRIES = 5;
/** As bytes, since jsdom has no TextEncoder. */
const BOM = Uint8Array.of(0xef, 0xbb, 0xbf);

export interface ExportOptions extends CallOptions {
  format?: ExportFormat;
  /** Start a CSV with a byte-order mark, by which Excel knows that it is UTF-8. */
  bom?: boolean;
  /** Only what follows this `seq`, and no CSV header, to append to an earlier export. */
  after?: number;
  /** The `time` of the message at `after`. A log that has no such message gives `ERASED`. */
  after_time?: string;
  /** Only the log that was made at this time. */
  created_at?: string;
  /** The bound on payload bytes in one request. */
  max_bytes?: number;
}

export interface LogExport {
  /** The server's bytes, in chunks of whole records. It fails unless every message came. */
  body: ReadableStream<Uint8Array>;
  /** How many messages it will have: those that were there when it began. */
  total: number;
  /** How many have been read from `body`. */
  messages: number;
  bytes: number;
}

interface Part {
  response: Response;
  /** The `seq` that it starts after. */
  from: number;
  /** The log's last `seq`. */
  last: number;
}

/** A whole log, of any size. It is fetched in parts as it is read, and resumes after a break. */
export async function exportLog(http: Http, id: string, options: ExportOptions = {}) {
  const { format = "jsonl", bom, after: start = 0, max_bytes = PART_BYTES, signal } = options;
  const path = sessionPath(id);
  let { created_at, after_time } = options;
  const request = (query: object) =>
    http.open(`${path}/export`, {
      query: { format, ...query },
      signal,
      type: /json|csv/,
      dispensable: ["after_time", "bom"],
    });

  async function open(after: number, before?: number): Promise<Part> {
    try {
      const response = await request({ bom, after, after_time, before, max_bytes, created_at });
      const { headers } = response;
      created_at ??= headers.get("Echo-Created-At") ?? undefined;
      const count = Number(headers.get("Echo-Message-Count"));
      return { response, from: after, last: Number(headers.get("Echo-Last-Seq") ?? after + count) };
    } catch (error) {
      if (!isUnknownParameter(error)) throw error;
      return openWhole();
    }
  }

  /** An older server sends only whole logs, and does not say which one. */
  async function openWhole(): Promise<Part> {
    const before = await http.json<Session>(path, { signal });
    created_at ??= before.created_at;
    const response = await request({});
    if ((await http.json<Session>(path, { signal })).created_at === created_at) {
      return { response, from: 0, last: before.message_count };
    }
    await discard(response);
    throw erased();
  }

  function explained(error: unknown) {
    return hasCode(error, "NOT_FOUND") && (created_at || after_time) ? erased() : error;
  }

  let part: Part | undefined = await open(start).catch((error) => {
    throw explained(error);
  });
  const { last } = part;
  let wantsHeader = format === "csv" && start === 0;
  const cursor = () => start + tally.messages;

  async function* read({ response, from }: Part) {
    const reader = response.body?.getReader();
    const cut = recordCutter(format);
    // The CSV header counts as the record of `seq` 0.
    let seq = format === "csv" && from === 0 ? -1 : from;
    try {
      while (reader) {
        const { done, value } = await reader.read().catch((error) => {
          throw http.lost(error, signal);
        });
        if (done) break;
        const { bytes, ends } = cut(value);
        const known = wantsHeader ? 0 : Math.min(cursor() - seq, ends.length);
        const wanted = Math.min(last - seq, ends.length);
        if (wanted > known) {
          let chunk = bytes.subarray(ends[known - 1] ?? 0, ends[wanted - 1]);
          // A server before 0.3.0 sends no mark.
          if (wantsHeader && bom && chunk[0] !== BOM[0]) chunk = joined([BOM, chunk]);
          wantsHeader = false;
          after_time = timeOf(bytes.subarray(ends[wanted - 2] ?? 0, ends[wanted - 1]));
          tally.messages = seq + wanted - start;
          tally.bytes += chunk.length;
          yield chunk;
        }
        seq += ends.length;
      }
    } finally {
      await reader?.cancel().catch(() => {});
    }
  }

  async function* chunks() {
    const tries = retrier({ retries: RETRIES, signal });
    for (; part || wantsHeader || cursor() < last; part = undefined) {
      const from = cursor();
      try {
        yield* read(part ?? (await open(from, last + 1)));
        if (cursor() > from) tries.reset();
        else if (wantsHeader || from < last) throw endedEarly();
      } catch (error) {
        if (cursor() > from) tries.reset();
        // Without `created_at` the rest might come from another log.
        if (!created_at) throw explained(error);
        await tries.waitAfter(explained(error));
      }
      if (!created_at && cursor() < last) throw endedEarly();
    }
  }

  const source = chunks();
  const tally: LogExport = {
    total: Math.max(last - start, 0),
    messages: 0,
    bytes: 0,
    body: new ReadableStream(
      {
        async pull(stream) {
          const { done, value } = await source.next();
          if (done) stream.close();
          else stream.enqueue(value);
        },
        async cancel() {
          if (part) await discard(part.response);
          await source.return();
        },
      },
      { highWaterMark: 0 },
    ),
  };
  return tally;
}

const endedEarly = () =>
  new EchoError({ code: "UNAVAILABLE", message: "The server ended the export early." });
