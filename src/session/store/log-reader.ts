import { searchSpellings } from "../../echo/json-text.ts";
import type { MessageRow } from "../records.ts";
import { MESSAGE_COLUMNS, type MessageLog } from "./message-log.ts";

export interface MessageQuery {
  after?: number;
  before?: number;
  since?: number;
  until?: number;
  schema_id?: string;
  q?: string;
  limit: number;
  maxBytes: number;
  /** Fill the page from the range's end. Its rows are ascending all the same. */
  backward?: boolean;
}

export interface Page {
  rows: MessageRow[];
  /** Whether a further message matches. */
  more: boolean;
}

export interface Range {
  first: number;
  last: number;
}

// A scan works in slices of this size, and lets waiting echoes in between them.
const SLICE_ROWS = 20_000;
const SLICE_BYTES = 16 * 1024 * 1024;

/** Reads the log. `seq` has no gaps and `time` never falls, so any range is found by bisection. */
export class LogReader {
  readonly #sql: SqlStorage;
  readonly #log: MessageLog;

  constructor(sql: SqlStorage, log: MessageLog) {
    this.#sql = sql;
    this.#log = log;
  }

  async page(query: MessageQuery): Promise<Page> {
    const { filter, values } = filterOf(query);
    const select = `SELECT ${MESSAGE_COLUMNS}, octet_length(payload) AS bytes FROM messages
      WHERE seq BETWEEN ? AND ? ${filter} ORDER BY seq ${query.backward ? "DESC" : "ASC"}`;
    const range = this.#rangeOf(query);
    const rows: MessageRow[] = [];
    const page = (more: boolean) => ({ rows: query.backward ? rows.reverse() : rows, more });
    let size = 0;
    for await (const { first, last } of filter ? this.slices(range, query.backward) : [range]) {
      const cursor = this.#sql.exec<MessageRow & { bytes: number }>(
        `${select} LIMIT ?`,
        ...[first, last, ...values, query.limit + 1 - rows.length],
      );
      for (const { bytes, ...row } of cursor) {
        size += bytes;
        if (rows.length === query.limit || (rows.length > 0 && size > query.maxBytes)) {
          return page(true);
        }
        rows.push(row);
      }
    }
    return page(false);
  }

  async *slices(range: Range, backward = false): AsyncGenerator<Range> {
    let { first, last } = range;
    while (first <= last) {
      let count = Math.min(SLICE_ROWS, last - first + 1);
      const slice = () =>
        backward ? { first: last - count + 1, last } : { first, last: first + count - 1 };
      while (count > 1 && this.#bytesIn(slice()) > SLICE_BYTES) count = Math.ceil(count / 2);
      yield slice();
      if (backward) last -= count;
      else first += count;
      if (first <= last) await scheduler.wait(0);
    }
  }

  timeOf(seq: number): number {
    return this.#column("time", seq);
  }

  /** The first `seq` at or after `time`; one past the end if there is none. */
  seqAt(time: number): number {
    let low = 1;
    let high = this.#log.end.seq + 1;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.timeOf(middle) < time) low = middle + 1;
      else high = middle;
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

  #column(name: "time" | "log_bytes", seq: number): number {
    const [row] = this.#sql.exec<{ value: number }>(
      `SELECT ${name} AS value FROM messages WHERE seq = ?`,
      seq,
    );
    return row?.value ?? 0;
  }
}

function filterOf({ schema_id, q }: MessageQuery) {
  const conditions: string[] = [];
  const values: string[] = [];
  if (schema_id !== undefined) {
    conditions.push("AND schema_id = ?");
    values.push(schema_id);
  }
  if (q) {
    // `instr`, because LIKE has wildcards and a 50-byte limit.
    const spellings = searchSpellings(q);
    conditions.push(`AND (${spellings.map(() => "instr(payload, ?) > 0").join(" OR ")})`);
    values.push(...spellings);
  }
  return { filter: conditions.join(" "), values };
}
