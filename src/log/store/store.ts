import type { Transport } from "../../contract/transport.ts";
import { LogReader } from "./log-reader.ts";
import { LogStatistics } from "./log-statistics.ts";
import { MessageLog } from "./message-log.ts";
import { Questions } from "./questions.ts";
import { ReadTokens } from "./read-tokens.ts";
import { Rejections } from "./rejections.ts";
import { Staging } from "./staging.ts";
import type { Tables } from "./tables.ts";

export type SessionRecord = {
  user: string;
  client: string | null;
  name: string | null;
  /** For an RPC session that a second user has joined: the last `seq` that is surely `user`'s. */
  shared_after: number | null;
  /** Whether the client can put a question to its person. */
  can_ask: number;
  /** Whether the client has MCP Apps. */
  can_show: number;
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
  /** For a connection whose calls name their sessions: the last one's id. Format 2 has its name. */
  last_session: string | null;
  /** The JSON of its `Refusals`. */
  refusals: string | null;
  /** Whether the directory may take its entry for the last word. It is set before it is told. */
  filed: number;
  /** Rises with each change of `REPORTED`, so that the directory can tell a late report. */
  revision: number;
  /** How many calls to the directory have failed in a row. */
  report_failures: number;
  /** The JSON of its `Progress`: how far the webhook has got. */
  outbox: string | null;
  /** Whether the last try at the webhook failed. */
  undelivered: number;
  /** When an import made the session here. Its `created_at` is the saved log's. */
  imported_at: number | null;
  /** The JSON of its `Imported`, once an import has made it or added to it. */
  imported: string | null;
};

/** What the latest import said of a session, beyond its messages. */
export interface Imported {
  /** A backup has only their number. */
  lost_rejections: number;
  last_activity_at: number;
  ended_at: number | null;
  /** Of the call that finished the import. */
  mark: string;
}

export const BLANK_RECORD: SessionRecord = {
  user: "",
  client: null,
  name: null,
  shared_after: null,
  can_ask: 0,
  can_show: 0,
  created_at: 0,
  seen_at: 0,
  ended_at: null,
  erased: 0,
  transport: null,
  options: null,
  last_session: null,
  refusals: null,
  filed: 1,
  revision: 0,
  report_failures: 0,
  outbox: null,
  undelivered: 0,
  imported_at: null,
  imported: null,
};

type Column = keyof SessionRecord;

const COLUMNS = Object.keys(BLANK_RECORD) as Column[];
const REPORTED: Column[] = [
  "client",
  "shared_after",
  "ended_at",
  "transport",
  "filed",
  "undelivered",
  "imported",
];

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
  update(change: Partial<SessionRecord>): void {
    const changed = COLUMNS.filter(
      (column) => column in change && change[column] !== this.#record[column],
    );
    if (changed.length === 0 || this.#isReplaced) return;
    const revision = this.#record.revision + Number(changed.some((one) => REPORTED.includes(one)));
    this.#write({ ...this.#record, ...change, revision });
  }

  /** Adds what an import has staged. */
  extend(change: Partial<SessionRecord>): void {
    this.#tables.atomically(() => {
      new Staging(this.#tables).commit();
      this.update(change);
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
