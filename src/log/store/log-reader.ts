import type { MessageRow } from "../../contract/message.ts";
import { matcher } from "../../echo/search.ts";
import { MESSAGE_COLUMNS, type MessageLog } from "./message-log.ts";

export interface MessageQuery {
  after?: number;
  before?: number;
  since?: number;
  until?: number;
  schema_id?: string;
  q?: string;
  ignore_case?: boolean;
  limit: number;
  maxBytes: number;
  /** Fill the page from the range's end. Its rows are ascending all the same. */
  backward?: boolean;
  /** End a forward page after scanning this many slices, full or not. */
  maxSlices?: number;
}

export interface Page {
  rows: MessageRow[];
  /** Whether a further message matches, or may. */
  more: boolean;
  /** On a page that `maxSlices` ended: the last `seq` that was looked at. */
  scannedTo?: number;
}

export interface Range {
  first: number;
  last: number;
}

// A scan works in slices of these sizes, and lets waiting echoes in between them.
const SKIM = { rows: 20_000, bytes: 16 * 1024 * 1024 };
const SEARCH = { rows: 4000, bytes: 1024 * 1024 };

/** What a message adds to an export beside its payload, roughly. */
const LINE_BYTES = 100;

/** The log was erased while a scan was letting others in. */
export class LogErased extends Error {}

/** Reads the log. `seq` has no gaps and `time` never falls, so any range is found by bisection. */
export class LogReader {
  readonly #sql: SqlStorage;
  readonly #log: MessageLog;
  #closed = false;

  constructor(sql: SqlStorage, log: MessageLog) {
    this.#sql = sql;
    this.#log = log;
  }

  async page(query: MessageQuery): Promise<Page> {
    const { schema_id, q, backward, limit, maxBytes, maxSlices = Infinity } = query;
    const select = `SELECT ${MESSAGE_COLUMNS}, octet_length(payload) AS bytes FROM messages
      WHERE seq BETWEEN ?1 AND ?2 AND (?3 IS NULL OR schema_id = ?3)
      ORDER BY seq ${backward ? "DESC" : "ASC"}`;
    // Not SQLite's `instr`, whose time grows with the length of `q`, and which has no case folding.
    const matches = q ? matcher(q, query.ignore_case) : () => true;
    const range = this.#rangeOf(query);
    const rows: MessageRow[] = [];
    const page = (more: boolean) => ({ rows: backward ? rows.reverse() : rows, more });
    let size = 0;
    let scanned = 0;
    for await (const { first, last } of this.slices(range, backward, q ? SEARCH : SKIM)) {
      const cursor = this.#sql.exec<MessageRow & { bytes: number }>(
        select,
        ...[first, last, schema_id ?? null],
      );
      for (const { bytes, ...row } of cursor) {
        if (!matches(row.payload)) continue;
        size += bytes;
        if (rows.length === limit || (rows.length > 0 && size > maxBytes)) {
          // While a statement is open, SQLite drops no table.
          cursor.close();
          return page(true);
        }
        rows.push(row);
      }
      if (++scanned >= maxSlices && last < range.last) return { ...page(true), scannedTo: last };
    }
    return page(false);
  }

  /** The messages of some schemas, from the range's end. */
  async *backward(range: Range, schemaIds: string[]): AsyncGenerator<MessageRow> {
    const select = `SELECT ${MESSAGE_COLUMNS} FROM messages WHERE seq BETWEEN ? AND ?
      AND schema_id IN (SELECT value FROM json_each(?)) ORDER BY seq DESC`;
    for await (const { first, last } of this.slices(range, true, SEARCH)) {
      yield* this.#sql.exec<MessageRow>(select, first, last, JSON.stringify(schemaIds)).toArray();
    }
  }

  async *slices(range: Range, backward = false, most = SKIM): AsyncGenerator<Range> {
    let { first, last } = range;
    const isSmall = this.#log.end.log_bytes <= most.bytes;
    while (first <= last) {
      let count = Math.min(most.rows, last - first + 1);
      const slice = () =>
        backward ? { first: last - count + 1, last } : { first, last: first + count - 1 };
      while (!isSmall && count > 1 && this.#bytesIn(slice()) > most.bytes) {
        count = Math.ceil(count / 2);
      }
      yield slice();
      if (backward) last -= count;
      else first += count;
      if (first <= last) await this.letOthersIn();
    }
  }

  async letOthersIn(): Promise<void> {
    await scheduler.wait(0);
    if (this.#closed) throw new LogErased();
  }

  close(): void {
    this.#closed = true;
  }

  timeOf(seq: number): number {
    return this.#column("time", seq);
  }

  /** The first `seq` at or after `time`; one past the end if there is none. */
  seqAt(time: number): number {
    return this.#firstThat(1, (seq) => this.timeOf(seq) >= time);
  }

  /** The first `seq` after `after` that is for the webhook; one past the end if there is none. */
  nextForWebhook(after: number): number {
    const { seq: last, webhook_seq } = this.#log.end;
    if (webhook_seq <= after) return last + 1;
    const isPast = (seq: number) => this.#column("webhook_seq", seq) > after;
    // Mostly it is the very next one, which spares the rows that a bisection reads.
    return isPast(after + 1) ? after + 1 : this.#firstThat(after + 2, isPast);
  }

  /** The last `seq` of the messages after `after` that fit in `bytes`; the first always fits. */
  lastWithin(after: number, bytes: number): number {
    const size = (last: number) =>
      this.#bytesIn({ first: after + 1, last }) + (last - after) * LINE_BYTES;
    return this.#firstThat(after + 2, (seq) => size(seq) > bytes) - 1;
  }

  #firstThat(from: number, holds: (seq: number) => boolean): number {
    let low = from;
    let high = this.#log.end.seq + 1;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (holds(middle)) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  #rangeOf({ after = 0, before = Infinity, since, until }: MessageQuery): Range {
    const past = until === undefined ? this.#log.end.seq + 1 : this.seqAt(until);
    return {
      first: Math.max(after + 1, since === undefined ? 1 : this.seqAt(since)),
      last: Math.min(before, past) - 1,
    };
  }

  #bytesIn({ first, last }: Range): number {
    return this.#column("log_bytes", last) - this.#column("log_bytes", first - 1);
  }

  #column(name: "time" | "log_bytes" | "webhook_seq", seq: number): number {
    // An empty log may have no table.
    if (seq > this.#log.end.seq || seq < 1) return 0;
    const select = `SELECT ${name} AS value FROM messages WHERE seq = ?`;
    return this.#sql.exec<{ value: number }>(select, seq).one().value;
  }
}
