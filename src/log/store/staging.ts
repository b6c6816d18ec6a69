import type { MessageRow } from "../../contract/message.ts";
import type { Standing } from "../../echo/state.ts";
import { MESSAGE_COLUMNS } from "./message-log.ts";
import type { Tables } from "./tables.ts";

/** An import that is not taken up again within this time is forgotten. */
const KEPT_MS = 24 * 60 * 60_000;

const ALL_COLUMNS = `${MESSAGE_COLUMNS}, log_bytes, webhook_seq, standing`;

/** Which log is being imported, and how far that has got. */
export type Staged = {
  created_at: number;
  /** The last `seq` that the session's own log had as the import began. */
  base: number;
  last_seq: number;
  log_bytes: number;
  /** Null while the messages have not shown who the first user of a shared session was. */
  user: string | null;
  shared_after: number | null;
  /** As of `last_seq`. An earlier release staged none, and its import starts again. */
  standing?: Standing;
};

export type StagedRow = MessageRow & { log_bytes: number; webhook_seq: number; standing: string };

/**
 * The messages of an import that is under way. They lie apart from the log, where no reader and no
 * echo meets them, and join it all at once.
 */
export class Staging {
  readonly #tables: Tables;

  constructor(tables: Tables) {
    this.#tables = tables;
  }

  get staged(): (Staged & { expires_at: number }) | undefined {
    const [row] = this.#tables.read<{ stage: string }>("staging", "SELECT stage FROM staging");
    return row && JSON.parse(row.stage);
  }

  /** Infinity if nothing is staged. */
  get expiresAt(): number {
    return this.staged?.expires_at ?? Infinity;
  }

  at(seq: number): MessageRow | undefined {
    const query = `SELECT ${MESSAGE_COLUMNS} FROM staged_messages WHERE seq = ?`;
    return this.#tables.read<MessageRow>("staged_messages", query, seq)[0];
  }

  add(rows: StagedRow[], staged: Staged): void {
    const insert = `INSERT INTO staged_messages (${ALL_COLUMNS}) VALUES (?, ?, ?, ?, ?, ?, ?, ?)`;
    this.#tables.atomically(() => {
      const sql = this.#tables.need("staged_messages");
      for (const { seq, time, schema_id, confirmed, payload, ...totals } of rows) {
        const { log_bytes, webhook_seq, standing } = totals;
        sql.exec(
          insert,
          seq,
          time,
          schema_id,
          confirmed,
          payload,
          log_bytes,
          webhook_seq,
          standing,
        );
      }
      const json = JSON.stringify({ ...staged, expires_at: Date.now() + KEPT_MS });
      this.#tables.need("staging").exec("INSERT OR REPLACE INTO staging VALUES (1, ?)", json);
    });
  }

  /** Puts the messages at the log's end. Call it within `atomically`. */
  commit(): void {
    if (this.staged?.base) {
      const copy = `INSERT INTO messages (${ALL_COLUMNS}) SELECT ${ALL_COLUMNS} FROM staged_messages`;
      this.#tables.need("messages").exec(copy);
    } else {
      // Renaming writes no message a second time.
      this.#tables.drop("messages");
      this.#tables.rename("staged_messages", "messages");
    }
    this.drop();
  }

  drop(): void {
    this.#tables.drop("staging", "staged_messages");
  }
}
