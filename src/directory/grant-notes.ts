/** What KV cannot say of an OAuth grant: its list lags, and only a token unlocks the identity. */
export type GrantNote = {
  /** The grant's name in KV. */
  id: string;
  /** JSON text: how its user signed in. */
  identity: string;
  /** The grant ends by then. KV knows whether it has ended sooner. */
  expires_at: number;
};

export class GrantNotes {
  readonly #sql: SqlStorage;

  constructor(sql: SqlStorage) {
    this.#sql = sql;
  }

  add({ id, identity, expires_at }: GrantNote): void {
    const insert = "INSERT OR IGNORE INTO grants VALUES (?, ?, ?)";
    if (this.#sql.exec(insert, id, identity, expires_at).rowsWritten === 0) return;
    this.#sql.exec("DELETE FROM grants WHERE expires_at <= ?", Date.now());
  }

  /** Those whose id starts with `prefix`. An id is ASCII, below `~`. */
  list(prefix: string): GrantNote[] {
    const query = "SELECT * FROM grants WHERE id >= ?1 AND id < ?1 || '~' AND expires_at > ?2";
    return this.#sql.exec<GrantNote>(query, prefix, Date.now()).toArray();
  }
}
