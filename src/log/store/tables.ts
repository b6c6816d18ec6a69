import { FORMAT_TABLE, formatVersion, migrate } from "../../platform/migrate.ts";
import { SESSION_MIGRATIONS } from "./migrations.ts";

const VERSION = SESSION_MIGRATIONS.length;

const MESSAGES = `(
    seq INTEGER PRIMARY KEY,
    time INTEGER NOT NULL,
    schema_id TEXT NOT NULL,
    confirmed INTEGER NOT NULL,
    log_bytes INTEGER NOT NULL,
    idempotency_key TEXT,
    mark TEXT,
    webhook_seq INTEGER NOT NULL DEFAULT 0,
    standing TEXT,
    payload TEXT NOT NULL
  )`;

/** The latest format. A test holds it to what the migrations make. */
export const DEFINITIONS = {
  session: `CREATE TABLE session (
    id INTEGER PRIMARY KEY CHECK (id = 1),
    user TEXT NOT NULL,
    client TEXT,
    name TEXT,
    shared_after INTEGER,
    can_ask INTEGER NOT NULL,
    created_at INTEGER NOT NULL,
    seen_at INTEGER NOT NULL,
    ended_at INTEGER,
    erased INTEGER NOT NULL,
    transport TEXT,
    options TEXT,
    last_session TEXT,
    refusals TEXT,
    filed INTEGER NOT NULL DEFAULT 1,
    revision INTEGER NOT NULL DEFAULT 0,
    report_failures INTEGER NOT NULL DEFAULT 0,
    outbox TEXT,
    undelivered INTEGER NOT NULL DEFAULT 0,
    imported_at INTEGER,
    imported TEXT,
    can_show INTEGER NOT NULL DEFAULT 0,
    job TEXT
  )`,
  messages: `CREATE TABLE messages ${MESSAGES}`,
  messages_by_key: `CREATE UNIQUE INDEX messages_by_key ON messages (idempotency_key)
    WHERE idempotency_key IS NOT NULL`,
  schema_counts: `CREATE TABLE schema_counts (
    schema_id TEXT PRIMARY KEY,
    count INTEGER NOT NULL,
    last_seq INTEGER NOT NULL
  ) WITHOUT ROWID`,
  rejections: `CREATE TABLE rejections (
    number INTEGER PRIMARY KEY,
    time INTEGER NOT NULL,
    schema_id TEXT,
    error TEXT NOT NULL,
    excerpt TEXT,
    mark TEXT,
    parts TEXT
  )`,
  questions: `CREATE TABLE questions (
    token TEXT PRIMARY KEY,
    digest TEXT NOT NULL,
    expires_at INTEGER NOT NULL
  ) WITHOUT ROWID`,
  read_tokens: `CREATE TABLE read_tokens (
    digest TEXT PRIMARY KEY,
    issuer TEXT NOT NULL,
    expires_at INTEGER NOT NULL
  ) WITHOUT ROWID`,
  staging: "CREATE TABLE staging (id INTEGER PRIMARY KEY CHECK (id = 1), stage TEXT NOT NULL)",
  staged_messages: `CREATE TABLE staged_messages ${MESSAGES}`,
};

type Name = keyof typeof DEFINITIONS;

/**
 * A session's database. Making a table is billed as rows and takes a page, so each is made at its
 * first write, and an older format is migrated only then. Reading therefore never writes.
 */
export class Tables {
  readonly sql: SqlStorage;
  readonly #storage: DurableObjectStorage;
  #present: Set<string>;
  #version: number;

  /** Throws if the data is of a later release. */
  constructor(storage: DurableObjectStorage) {
    this.sql = storage.sql;
    this.#storage = storage;
    this.#present = this.#names();
    this.#version = this.#present.has("format") ? formatVersion(this.sql, VERSION) : 0;
  }

  /** The format as it is stored, which is earlier than the latest until the first write. */
  get version(): number {
    return this.#version;
  }

  /** Whether anyone has stored anything. The runtime's own tables start with an underscore. */
  get inUse(): boolean {
    return [...this.#present].some((name) => !name.startsWith("_"));
  }

  /** The query's rows, or none if what it needs was never made. */
  read<Row extends Record<string, SqlStorageValue>>(
    needs: Name,
    query: string,
    ...values: unknown[]
  ): Row[] {
    return this.#present.has(needs) ? this.sql.exec<Row>(query, ...values).toArray() : [];
  }

  /** Call this before each write. */
  need(name: Name): SqlStorage {
    if (this.#version === 0)
      this.sql.exec(`${FORMAT_TABLE}; INSERT INTO format VALUES (${VERSION})`);
    else if (this.#version < VERSION) {
      migrate(this.#storage, SESSION_MIGRATIONS);
      this.#present = this.#names();
    }
    this.#version = VERSION;
    if (!this.#present.has(name)) this.sql.exec(DEFINITIONS[name]);
    this.#present.add(name);
    return this.sql;
  }

  /** Drops all but the session's own record, and what an import has staged. */
  dropLog(): void {
    const kept: Name[] = ["session", "staging", "staged_messages"];
    const names = Object.keys(DEFINITIONS) as Name[];
    const tables = names.filter((name) => DEFINITIONS[name].startsWith("CREATE TABLE"));
    this.drop(...tables.filter((name) => !kept.includes(name)));
  }

  drop(...names: Name[]): void {
    if (!names.some((name) => this.#present.has(name))) return;
    // An earlier release must not take this for a format of its own with tables missing.
    this.need("session");
    for (const name of names) if (this.#present.has(name)) this.sql.exec(`DROP TABLE ${name}`);
    this.#present = this.#names();
  }

  rename(from: Name, to: Name): void {
    this.need(from).exec(`ALTER TABLE ${from} RENAME TO ${to}`);
    this.#present = this.#names();
  }

  /** All of `work` is stored, or none of it if it throws. */
  atomically<T>(work: () => T): T {
    const [present, version] = [new Set(this.#present), this.#version];
    try {
      return this.#storage.transactionSync(work);
    } catch (error) {
      [this.#present, this.#version] = [present, version];
      throw error;
    }
  }

  #names(): Set<string> {
    const rows = this.sql.exec("SELECT name FROM sqlite_master").raw<[string]>();
    return new Set([...rows].flat());
  }
}
