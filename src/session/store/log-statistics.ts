import type { LogReader, Range } from "./log-reader.ts";
import type { MessageLog } from "./message-log.ts";

export type Counts = Record<string, number>;

export interface Timeline {
  bucket_ms: number;
  buckets: { start: number; first_seq: number; counts: Counts }[];
  last_seq: number;
}

const SECONDS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600, 43_200];
const ROUND_WIDTHS = [100, 200, 500, ...SECONDS.map((seconds) => seconds * 1000)];
const DAY_MS = 86_400_000;

/** Counts messages when someone asks, so that an echo pays nothing for it. */
export class LogStatistics {
  readonly #sql: SqlStorage;
  readonly #log: MessageLog;
  readonly #reader: LogReader;

  constructor(sql: SqlStorage, log: MessageLog, reader: LogReader) {
    this.#sql = sql;
    this.#log = log;
    this.#reader = reader;
  }

  /** Messages by schema. The totals are saved, so each message is counted once. */
  async counts(): Promise<Counts> {
    const range = { first: this.#countedUpTo() + 1, last: this.#log.end.seq };
    for await (const { last } of this.#reader.slices(range)) this.#countUpTo(last);
    this.#countUpTo(this.#log.end.seq);
    const rows = this.#sql.exec("SELECT schema_id, count FROM schema_counts");
    return Object.fromEntries(rows.raw<[string, number]>());
  }

  async timeline(maxBuckets: number): Promise<Timeline> {
    const { seq: last_seq, time: end } = this.#log.end;
    const begin = this.#reader.timeOf(1);
    // Buckets start on round times, which can cost one more.
    const needed = (end - begin + 1) / Math.max(1, maxBuckets - 1);
    const width = ROUND_WIDTHS.find((ms) => ms >= needed) ?? Math.ceil(needed / DAY_MS) * DAY_MS;
    const buckets: Timeline["buckets"] = [];
    for (let first = 1; first <= Math.min(last_seq, this.#log.end.seq); ) {
      const start = Math.floor(this.#reader.timeOf(first) / width) * width;
      const last = Math.max(first, Math.min(last_seq, this.#reader.seqAt(start + width) - 1));
      buckets.push({ start, first_seq: first, counts: await this.#countsIn({ first, last }) });
      first = last + 1;
      if (last_seq > 10_000) await scheduler.wait(0);
    }
    return { bucket_ms: width, buckets, last_seq };
  }

  async #countsIn(range: Range): Promise<Counts> {
    const counts = new Map<string, number>();
    for await (const { first, last } of this.#reader.slices(range)) {
      const rows = this.#sql.exec(
        "SELECT schema_id, count(*) FROM messages WHERE seq BETWEEN ? AND ? GROUP BY schema_id",
        first,
        last,
      );
      for (const [id, count] of rows.raw<[string, number]>()) {
        counts.set(id, (counts.get(id) ?? 0) + count);
      }
    }
    return Object.fromEntries(counts);
  }

  #countedUpTo(): number {
    const query = "SELECT max(last_seq) AS seq FROM schema_counts";
    return this.#sql.exec<{ seq: number | null }>(query).one().seq ?? 0;
  }

  #countUpTo(last: number): void {
    this.#sql.exec(
      `INSERT INTO schema_counts
        SELECT schema_id, count(*), max(seq) FROM messages WHERE seq > ? AND seq <= ?
        GROUP BY schema_id
      ON CONFLICT DO UPDATE SET count = count + excluded.count, last_seq = excluded.last_seq`,
      this.#countedUpTo(),
      last,
    );
  }
}
