import { LogReader } from "./log-reader.ts";
import { LogStatistics } from "./log-statistics.ts";
import { MessageLog } from "./message-log.ts";
import { Questions } from "./questions.ts";
import { ReadTokens } from "./read-tokens.ts";
import { BLANK_PARTS, BLANK_RECORD, type Parts, REPORTED, type SessionRecord } from "./record.ts";
import { Rejections } from "./rejections.ts";
import { Staging } from "./staging.ts";
import type { Tables } from "./tables.ts";

type Column = keyof SessionRecord;

const COLUMNS = Object.keys(BLANK_RECORD) as Column[];

/** One session's record, and the log that goes with it. */
export class Store {
  readonly log: MessageLog;
  readonly reader: LogReader;
  readonly statistics: LogStatistics;
  readonly rejections: Rejections;
  readonly questions: Questions;
  readonly readTokens: ReadTokens;
  readonly #tables: Tables;
  #record: SessionRecord;
  #isReplaced = false;
  #isGathering = false;

  /** The stored session, if there is one. A record of an earlier format lacks the later columns. */
  static load(tables: Tables): Store | undefined {
    type Row = SessionRecord & { last_name?: string | null };
    const [row] = tables.read<Required<Row>>("session", "SELECT * FROM session");
    const early = { ...BLANK_RECORD, last_session: row?.last_name ?? null };
    return row && new Store(tables, { ...early, ...row });
  }

  /** A session in place of any that was there. It is empty, unless an import has staged its log. */
  static create(tables: Tables, record: SessionRecord): Store {
    const staging = new Staging(tables);
    return tables.atomically(() => {
      tables.dropLog();
      if (record.imported === null) staging.drop();
      else staging.commit();
      const store = new Store(tables, record);
      store.#write(record);
      return store;
    });
  }

  private constructor(tables: Tables, record: SessionRecord) {
    this.#tables = tables;
    this.#record = record;
    this.log = new MessageLog(tables);
    this.reader = new LogReader(tables.sql, this.log);
    this.statistics = new LogStatistics(tables, this.log, this.reader);
    this.rejections = new Rejections(tables);
    this.questions = new Questions(tables);
    this.readTokens = new ReadTokens(tables);
  }

  get record(): Readonly<SessionRecord> {
    return this.#record;
  }

  /** Writes nothing if nothing changes. */
  update<Name extends keyof Parts>(part: Name, change: Partial<Parts[Name]>): void {
    const changed = Object.entries(change).filter(
      ([column, value]) => column in BLANK_PARTS[part] && value !== this.#record[column as Column],
    );
    if (changed.length === 0 || this.#isReplaced) return;
    const isReported = changed.some(([column]) => REPORTED.includes(column as Column));
    const revision = this.#record.revision + Number(isReported);
    const record = { ...this.#record, ...Object.fromEntries(changed), revision };
    if (this.#isGathering) this.#record = record;
    else this.#write(record);
  }

  /** Lets the updates of several parts cost one row. */
  inOneWrite(updates: () => void): void {
    const before = this.#record;
    let after: SessionRecord;
    this.#isGathering = true;
    try {
      updates();
      after = this.#record;
    } finally {
      this.#isGathering = false;
      this.#record = before;
    }
    if (after !== before) this.#write(after);
  }

  /** Adds what an import has staged, together with the updates that go with it. */
  extend(updates: () => void): void {
    this.#tables.atomically(() => {
      new Staging(this.#tables).commit();
      this.inOneWrite(updates);
    });
    this.log.reload();
  }

  /** Work that was under way must not write this record over its successor's. */
  retire(): void {
    this.#isReplaced = true;
    this.reader.close();
  }

  #write(record: SessionRecord): void {
    this.#tables
      .need("session")
      .exec(
        `INSERT OR REPLACE INTO session (id, ${COLUMNS}) VALUES (1, ${COLUMNS.map(() => "?")})`,
        ...COLUMNS.map((column) => record[column]),
      );
    this.#record = record;
  }
}
