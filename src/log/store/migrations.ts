export const SESSION_MIGRATIONS = [
  // A message is one row and no more, since rows written are the bill: the log's size is a running
  // total, times never fall and so need no index, and only keyed messages have an index entry.
  // The payload comes last, so that a scan of the other columns skips its overflow pages.
  `CREATE TABLE session (
    id INTEGER PRIMARY KEY CHECK (id = 1),
    user TEXT NOT NULL,
    client TEXT,
    name TEXT,
    shared_after INTEGER,
    can_ask INTEGER NOT NULL,
    created_at INTEGER NOT NULL,
    seen_at INTEGER NOT NULL,
    ended_at INTEGER,
    erased INTEGER NOT NULL
  );
  CREATE TABLE messages (
    seq INTEGER PRIMARY KEY,
    time INTEGER NOT NULL,
    schema_id TEXT NOT NULL,
    confirmed INTEGER NOT NULL,
    log_bytes INTEGER NOT NULL,
    idempotency_key TEXT,
    payload TEXT NOT NULL
  );
  CREATE UNIQUE INDEX messages_by_key ON messages (idempotency_key)
    WHERE idempotency_key IS NOT NULL;
  CREATE TABLE schema_counts (
    schema_id TEXT PRIMARY KEY,
    count INTEGER NOT NULL,
    last_seq INTEGER NOT NULL
  ) WITHOUT ROWID;
  CREATE TABLE rejections (
    number INTEGER PRIMARY KEY,
    time INTEGER NOT NULL,
    schema_id TEXT,
    error TEXT NOT NULL,
    excerpt TEXT
  );
  CREATE TABLE questions (
    token TEXT PRIMARY KEY,
    digest TEXT NOT NULL,
    expires_at INTEGER NOT NULL
  ) WITHOUT ROWID;`,

  // From this version on, a table or an index is missing until its first use; see tables.ts.
  `ALTER TABLE session ADD COLUMN transport TEXT;
  ALTER TABLE session ADD COLUMN options TEXT;
  ALTER TABLE session ADD COLUMN last_name TEXT;
  ALTER TABLE session ADD COLUMN refusals TEXT;`,

  // An earlier format did not store whether it was filed, and "yes" is the guess that does no harm.
  `ALTER TABLE session RENAME COLUMN last_name TO last_session;
  ALTER TABLE session ADD COLUMN filed INTEGER NOT NULL DEFAULT 1;
  ALTER TABLE session ADD COLUMN revision INTEGER NOT NULL DEFAULT 0;
  ALTER TABLE session ADD COLUMN report_failures INTEGER NOT NULL DEFAULT 0;
  ALTER TABLE session ADD COLUMN outbox TEXT;
  ALTER TABLE session ADD COLUMN undelivered INTEGER NOT NULL DEFAULT 0;
  ALTER TABLE session ADD COLUMN imported_at INTEGER;
  ALTER TABLE session ADD COLUMN imported TEXT;
  ALTER TABLE session ADD COLUMN can_show INTEGER NOT NULL DEFAULT 0;
  CREATE TABLE IF NOT EXISTS messages (
    seq INTEGER PRIMARY KEY,
    time INTEGER NOT NULL,
    schema_id TEXT NOT NULL,
    confirmed INTEGER NOT NULL,
    log_bytes INTEGER NOT NULL,
    idempotency_key TEXT,
    payload TEXT NOT NULL
  );
  ALTER TABLE messages ADD COLUMN mark TEXT;
  ALTER TABLE messages ADD COLUMN webhook_seq INTEGER NOT NULL DEFAULT 0;
  CREATE TABLE IF NOT EXISTS rejections (
    number INTEGER PRIMARY KEY,
    time INTEGER NOT NULL,
    schema_id TEXT,
    error TEXT NOT NULL,
    excerpt TEXT
  );
  ALTER TABLE rejections ADD COLUMN mark TEXT;`,

  // `standing` is null in the messages that are there already; see standing.ts.
  `ALTER TABLE session ADD COLUMN job TEXT;
  CREATE TABLE IF NOT EXISTS messages (
    seq INTEGER PRIMARY KEY,
    time INTEGER NOT NULL,
    schema_id TEXT NOT NULL,
    confirmed INTEGER NOT NULL,
    log_bytes INTEGER NOT NULL,
    idempotency_key TEXT,
    mark TEXT,
    webhook_seq INTEGER NOT NULL DEFAULT 0,
    payload TEXT NOT NULL
  );
  ALTER TABLE messages ADD COLUMN standing TEXT;
  CREATE TABLE IF NOT EXISTS rejections (
    number INTEGER PRIMARY KEY,
    time INTEGER NOT NULL,
    schema_id TEXT,
    error TEXT NOT NULL,
    excerpt TEXT,
    mark TEXT
  );
  ALTER TABLE rejections ADD COLUMN parts TEXT;`,
];
