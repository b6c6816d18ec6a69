export const DIRECTORY_MIGRATIONS = [
  // Each index ends in the primary key, which breaks ties in a page's order.
  `CREATE TABLE sessions (
    id TEXT PRIMARY KEY,
    user TEXT NOT NULL,
    client TEXT,
    transport TEXT NOT NULL,
    name TEXT,
    created_at INTEGER NOT NULL,
    last_message_at INTEGER,
    last_activity_at INTEGER NOT NULL,
    ended_at INTEGER,
    message_count INTEGER NOT NULL,
    rejection_count INTEGER NOT NULL
  ) WITHOUT ROWID;
  CREATE INDEX sessions_by_activity ON sessions (last_activity_at, id);
  CREATE INDEX sessions_by_user ON sessions (user, last_activity_at, id);
  CREATE INDEX sessions_by_transport ON sessions (transport, last_activity_at, id);`,

  // `tally` is null until a session of this format has reported. It is in the index too, so that a
  // day's tallies lie together. A search walks by creation, which no message changes.
  `ALTER TABLE sessions ADD COLUMN tally TEXT;
  DROP INDEX sessions_by_activity;
  CREATE INDEX sessions_by_activity ON sessions (last_activity_at, id, tally);
  CREATE INDEX sessions_by_creation ON sessions (created_at, id);
  CREATE INDEX sessions_by_user_creation ON sessions (user, created_at, id);
  CREATE INDEX sessions_by_name ON sessions (name, last_activity_at, id) WHERE name IS NOT NULL;
  CREATE INDEX sessions_refused ON sessions (last_activity_at, id) WHERE rejection_count > 0;
  CREATE TABLE live (id TEXT PRIMARY KEY, entry TEXT NOT NULL) WITHOUT ROWID;
  CREATE TABLE removed (
    id TEXT PRIMARY KEY,
    created_before INTEGER NOT NULL,
    removed_at INTEGER NOT NULL
  ) WITHOUT ROWID;
  CREATE TABLE erased_users (user TEXT PRIMARY KEY, asked_at INTEGER NOT NULL) WITHOUT ROWID;
  CREATE TABLE erasing (
    id TEXT PRIMARY KEY,
    user TEXT NOT NULL,
    created_at INTEGER NOT NULL,
    tries INTEGER NOT NULL
  ) WITHOUT ROWID;`,

  // A report is one row, so the indexes hold `period` in place of the exact last activity. What
  // format 2 kept in `live` was outdated by news in memory, so those sessions are asked again.
  `DROP INDEX sessions_by_activity;
  DROP INDEX sessions_by_user;
  DROP INDEX sessions_by_transport;
  DROP INDEX sessions_by_name;
  DROP INDEX sessions_refused;
  ALTER TABLE sessions ADD COLUMN filed INTEGER NOT NULL DEFAULT 1;
  ALTER TABLE sessions ADD COLUMN revision INTEGER NOT NULL DEFAULT -2;
  ALTER TABLE sessions ADD COLUMN expires_at INTEGER;
  ALTER TABLE sessions ADD COLUMN undelivered INTEGER NOT NULL DEFAULT 0;
  ALTER TABLE sessions ADD COLUMN imported_at INTEGER;
  ALTER TABLE sessions ADD COLUMN period INTEGER NOT NULL DEFAULT 0;
  INSERT OR REPLACE INTO sessions (id, user, client, transport, name, created_at, last_message_at,
      last_activity_at, ended_at, message_count, rejection_count, filed)
    SELECT id, entry ->> 'user', entry ->> 'client', entry ->> 'transport', entry ->> 'name',
      entry ->> 'created_at', entry ->> 'last_message_at', entry ->> 'last_activity_at',
      entry ->> 'ended_at', entry ->> 'message_count', entry ->> 'rejection_count', 0 FROM live;
  DROP TABLE live;
  UPDATE sessions SET period = last_activity_at / 600000;
  CREATE INDEX sessions_by_period ON sessions (period, id);
  CREATE INDEX sessions_by_user ON sessions (user, period, id);
  CREATE INDEX sessions_by_transport ON sessions (transport, period, id);
  CREATE INDEX sessions_by_name ON sessions (name, period, id) WHERE name IS NOT NULL;
  CREATE INDEX sessions_refused ON sessions (period, id) WHERE rejection_count > 0;
  CREATE INDEX sessions_undelivered ON sessions (period, id) WHERE undelivered = 1;
  CREATE INDEX sessions_unfiled ON sessions (created_at, id) WHERE filed = 0;
  CREATE TABLE access_keys (
    id TEXT PRIMARY KEY,
    name TEXT NOT NULL,
    role TEXT NOT NULL,
    digest TEXT NOT NULL,
    created_at INTEGER NOT NULL,
    created_by TEXT NOT NULL,
    expires_at INTEGER
  ) WITHOUT ROWID;
  CREATE TABLE grants (
    id TEXT PRIMARY KEY,
    identity TEXT NOT NULL,
    expires_at INTEGER NOT NULL
  ) WITHOUT ROWID;`,

  // A job's state costs it one index entry, when it stops running. Until then it is found in the
  // index that held only the unfiled entries. The sessions that are here already are asked for theirs.
  `ALTER TABLE sessions ADD COLUMN state TEXT;
  ALTER TABLE sessions ADD COLUMN labels TEXT;
  ALTER TABLE sessions ADD COLUMN job TEXT;
  ALTER TABLE sessions ADD COLUMN is_open INTEGER NOT NULL DEFAULT 0;
  UPDATE sessions SET is_open = 1 WHERE filed = 0;
  DROP INDEX sessions_unfiled;
  CREATE INDEX sessions_open ON sessions (created_at, id) WHERE is_open = 1;
  CREATE INDEX sessions_by_state ON sessions (state, period, id) WHERE state != 'running';
  CREATE INDEX sessions_unknown ON sessions (period, id) WHERE state IS NULL;
  CREATE TABLE labelled (
    label TEXT NOT NULL,
    session TEXT NOT NULL,
    PRIMARY KEY (label, session)
  ) WITHOUT ROWID;
  CREATE TABLE state_counts (
    question TEXT PRIMARY KEY,
    counts TEXT NOT NULL,
    asked_at INTEGER NOT NULL
  ) WITHOUT ROWID;
  CREATE TABLE importing (
    id TEXT PRIMARY KEY,
    user TEXT NOT NULL,
    noted_at INTEGER NOT NULL,
    is_doomed INTEGER NOT NULL
  ) WITHOUT ROWID;
  CREATE TABLE patience (id INTEGER PRIMARY KEY CHECK (id = 1), seconds INTEGER);`,
];
