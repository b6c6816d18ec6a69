import type { Role } from "../contract/roles.ts";

/** Every Worker instance holds all of them. */
export const MAX_KEYS = 1000;

const REVISION = "access_keys";

/** An access key that an operator made. Times are milliseconds since the epoch. */
export type StoredKey = {
  id: string;
  name: string;
  role: Role;
  /** Of its secret. */
  digest: string;
  created_at: number;
  created_by: string;
  expires_at: number | null;
};

export interface KeyList {
  revision: string;
  /** Left out for a caller who has this revision already. */
  keys?: StoredKey[];
}

/** Keys are here and not in KV, whose reads can be a minute old and whose list can miss one. */
export class StoredKeys {
  readonly #storage: DurableObjectStorage;

  constructor(storage: DurableObjectStorage) {
    this.#storage = storage;
  }

  /** Reads one row while nothing has changed, however many keys there are. */
  list(known?: string): KeyList {
    const revision = this.#storage.kv.get<string>(REVISION) ?? "none";
    if (revision === known) return { revision };
    const query = "SELECT * FROM access_keys ORDER BY created_at, id";
    return { revision, keys: this.#storage.sql.exec<StoredKey>(query).toArray() };
  }

  /** Tells whether there was room. */
  add({ id, name, role, digest, created_at, created_by, expires_at }: StoredKey): boolean {
    const { sql } = this.#storage;
    const others = "SELECT count(*) AS count FROM access_keys WHERE id != ?";
    if (sql.exec<{ count: number }>(others, id).one().count >= MAX_KEYS) return false;
    const row = [id, name, role, digest, created_at, created_by, expires_at];
    sql.exec("INSERT OR IGNORE INTO access_keys VALUES (?, ?, ?, ?, ?, ?, ?)", ...row);
    this.#changed();
    return true;
  }

  /** An RPC caller's user is only what it says, so those sessions are no key's. */
  inheritedBy(user: string): number {
    const query = "SELECT count(*) AS count FROM sessions WHERE user = ? AND transport != 'rpc'";
    return this.#storage.sql.exec<{ count: number }>(query, user).one().count;
  }

  remove(id: string): void {
    this.#storage.sql.exec("DELETE FROM access_keys WHERE id = ?", id);
    this.#changed();
  }

  // Not a count, which a restored directory could reach a second time with other keys.
  #changed(): void {
    this.#storage.kv.put(REVISION, crypto.randomUUID());
  }
}
