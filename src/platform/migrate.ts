// Durable Objects refuse `PRAGMA user_version`, so an object's format version is in a table.

export const FORMAT_TABLE = "CREATE TABLE IF NOT EXISTS format (version INTEGER PRIMARY KEY)";

/** The stored version. Throws if it is later than `latest`. */
export function formatVersion(sql: SqlStorage, latest: number): number {
  const query = "SELECT max(version) AS version FROM format";
  const stored = sql.exec<{ version: number | null }>(query).one().version ?? 0;
  if (stored <= latest) return stored;
  throw new Error(
    `This data has format version ${stored}, and this release reads up to ${latest}. It is left untouched: deploy a newer release.`,
  );
}

/**
 * Brings an object's tables to the latest format. `migrations[n]` takes version n to n + 1:
 * append to that list, and never edit a released entry. Tells whether there was anything to do.
 */
export function migrate(storage: DurableObjectStorage, migrations: readonly string[]): boolean {
  const { sql } = storage;
  return storage.transactionSync(() => {
    sql.exec(FORMAT_TABLE);
    const stored = formatVersion(sql, migrations.length);
    for (const [index, migration] of migrations.entries()) {
      if (index < stored) continue;
      sql.exec(migration);
      sql.exec("INSERT INTO format VALUES (?)", index + 1);
    }
    return stored < migrations.length;
  });
}
