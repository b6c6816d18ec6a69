import { LogReader } from "./log-reader.ts";
import { LogStatistics } from "./log-statistics.ts";
import { MessageLog } from "./message-log.ts";
import { Questions } from "./questions.ts";
import { Rejections } from "./rejections.ts";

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
  /** The session is gone for every caller, and its object is about to be. */
  erased: number;
};

const COLUMNS = [
  "user",
  "client",
  "name",
  "shared_after",
  "can_ask",
  "created_at",
  "seen_at",
  "ended_at",
  "erased",
] as const;

/** One session's tables, which must be migrated already. */
export class Store {
  readonly log: MessageLog;
  readonly reader: LogReader;
  readonly statistics: LogStatistics;
  readonly rejections: Rejections;
  readonly questions: Questions;
  readonly #sql: SqlStorage;
  #record: SessionRecord;

  /** The stored session, if there is one. */
  static load(sql: SqlStorage): Store | undefined {
    const [record] = sql.exec<SessionRecord>(`SELECT ${COLUMNS} FROM session`).toArray();
    return record && new Store(sql, record);
  }

  /** An empty session, in place of any that was there. */
  static create(storage: DurableObjectStorage, record: SessionRecord): Store {
    return storage.transactionSync(() => {
      for (const table of ["messages", "schema_counts", "rejections", "questions"]) {
        storage.sql.exec(`DELETE FROM ${table}`);
      }
      const store = new Store(storage.sql, record);
      store.update({});
      return store;
    });
  }

  private constructor(sql: SqlStorage, record: SessionRecord) {
    this.#sql = sql;
    this.#record = record;
    this.log = new MessageLog(sql);
    this.reader = new LogReader(sql, this.log);
    this.statistics = new LogStatistics(sql, this.log, this.reader);
    this.rejections = new Rejections(sql);
    this.questions = new Questions(sql);
  }

  get record(): Readonly<SessionRecord> {
    return this.#record;
  }

  update(change: Partial<SessionRecord>): void {
    const record = { ...this.#record, ...change };
    this.#sql.exec(
      `INSERT OR REPLACE INTO session (id, ${COLUMNS}) VALUES (1, ${COLUMNS.map(() => "?")})`,
      ...COLUMNS.map((column) => record[column]),
    );
    this.#record = record;
  }
}
