import type { Transport } from "../../../platform/transport.ts";
import { LogReader } from "./log-reader.ts";
import { LogStatistics } from "./log-statistics.ts";
import { MessageLog } from "./message-log.ts";
import { Questions } from "./questions.ts";
import { ReadTokens } from "./read-tokens.ts";
import { Rejections } from "./rejections.ts";
import type { Tables } from "./tables.ts";

export type SessionRecord = {
  user: string;
  client: string | null;
  name: string | null;
  /** For an RPC session that a second user has joined: the last `seq` that is surely `user`'s. */
  shared_after: number | null;
  /** Whether the client can put a question to its person. */
  can_ask: number;
  created_at: number;
  /** The last request, kept up only while the log is empty. */
  seen_at: number;
  ended_at: number | null;
  /** The session is gone for every caller, and its storage is about to be. */
  erased: number;
  /** For a named session: that of its first message, if it is not the one in its id. */
  transport: Transport | null;
  /** For an RPC connection, which has no URL: its options, as a query. */
  options: string | null;
  /** For a connection whose calls name their sessions: the last name, as JSON to keep it exact. */
  last_name: string | null;
  /** The JSON of its `Refusals`. */
  refusals: string | null;
};

export const BLANK_RECORD: SessionRecord = {
  user: "",
  client: null,
  name: null,
  shared_after: null,
  can_ask: 0,
  created_at: 0,
  seen_at: 0,
  ended_at: null,
  erased: 0,
  transport: null,
  options: null,
  last_name: null,
  refusals: null,
};

const COLUMNS = Object.keys(BLANK_RECORD) as (keyof SessionRecord)[];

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

  /** The stored session, if there is one. A record of format 1 lacks the later columns. */
  static load(tables: Tables): Store | undefined {
    const [row] = tables.read<SessionRecord>("session", "SELECT * FROM session");
    return row && new Store(tables, { ...BLANK_RECORD, ...row });
  }

  /** An empty session, in place of any that was there. */
  static create(tables: Tables, record: SessionRecord): Store {
    tables.dropLog();
    const store = new Store(tables, record);
    store.#write(record);
    return store;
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
  update(change: Partial<SessionRecord>): void {
    const columns = Object.keys(change) as (keyof SessionRecord)[];
    if (columns.every((column) => change[column] === this.#record[column])) return;
    this.#write({ ...this.#record, ...change });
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
