import type { LogReader, Range } from "./log-reader.ts";
import type { MessageLog } from "./message-log.ts";
import type { Tables } from "./tables.ts";

export type Counts = Record<string, number>;

export interface Timeline {
  bucket_ms: number;
  buckets: { start: number; first_seq: number; counts: Counts }[];
  last_seq: number;
}

type Count = { schema_id: string; count: number };

const SECONDS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600, 43_200];
const ROUND_WIDTHS = [100, 200, 500, ...SECONDS.map((seconds) => seconds * 1000)];
const DAY_MS = 86_400_000;

/** Totals are saved once this many messages follow them. Until then, counting writes nothing. */
const SAVE_AFTER = 200;

/** Counts messages when someone asks, so that an echo pays nothing for it. */
export class LogStatistics {
  readonly #tables: Tables;
  readonly #log: MessageLog;
  readonly #reader: LogReader;

  constructor(tables: Tables, log: MessageLog, reader: LogReader) {
    this.#tables = tables;
    this.#log = log;
    this.#reader = reader;
  }

  /** Messages by schema, up to the log's end at the moment when this resolves. */
  async counts(): Promise<Counts> {
    const range = { first: this.#savedUpTo() + 1, last: this.#log.end.seq };
    if (range.last - range.first >= SAVE_AFTER) {
      for await (const { last } of this.#reader.slices(range)) this.#saveUpTo(last);
    }
    const saved = this.#tables.read<Count>(
      "schema_counts",
      "SELECT schema_id, count FROM schema_counts",
    );
    const rest = this.#count({ first: this.#savedUpTo() + 1, last: this.#log.end.seq });
    return added([...saved, ...rest]);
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
      if (last_seq > 10_000) await this.#reader.letOthersIn();
    }
    return { bucket_ms: width, buckets, last_seq };
  }

  async #countsIn(range: Range): Promise<Counts> {
    const counts: Count[] = [];
    for await (const slice of this.#reader.slices(range)) counts.push(...this.#count(slice));
    return added(counts);
  }

  #count({ first, last }: Range): Count[] {
    const query = `SELECT schema_id, count(*) AS count FROM messages WHERE seq BETWEEN ? AND ?
      GROUP BY schema_id`;
    return this.#tables.read<Count>("messages", query, first, last);
  }

  #savedUpTo(): number {
    const query = "SELECT max(last_seq) AS seq FROM schema_counts";
    return this.#tables.read<{ seq: number | null }>("schema_counts", query)[0]?.seq ?? 0;
  }

  #saveUpTo(last: number): void {
    this.#tables.need("schema_counts").exec(
      `INSERT INTO schema_counts
        SELECT schema_id, count(*), max(seq) FROM messages WHERE seq > ? AND seq <= ?
        GROUP BY schema_id
      ON CONFLICT DO UPDATE SET count = count + excluded.count, last_seq = excluded.last_seq`,
      this.#savedUpTo(),
      last,
    );
  }
}

function added(counts: Count[]): Counts {
  const totals = new Map<string, number>();
  for (const { schema_id, count } of counts) {
    totals.set(schema_id, (totals.get(schema_id) ?? 0) + count);
  }
  return Object.fromEntries(totals);
}
