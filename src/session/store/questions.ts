import { digest } from "../../platform/digest.ts";

const LIFETIME_MS = 5 * 60_000;

/** Messages that were put to a person. A token stands for one message, once. */
export class Questions {
  readonly #sql: SqlStorage;

  constructor(sql: SqlStorage) {
    this.#sql = sql;
  }

  open(message: string): string {
    const token = crypto.randomUUID();
    const now = Date.now();
    this.#sql.exec("DELETE FROM questions WHERE expires_at <= ?", now);
    this.#sql.exec(
      "INSERT INTO questions (token, digest, expires_at) VALUES (?, ?, ?)",
      token,
      digest(message),
      now + LIFETIME_MS,
    );
    return token;
  }

  /** Spends the token. Tells whether it was still good, and for this message. */
  close(token: string, message: string): boolean {
    const [row] = this.#sql
      .exec<{ digest: string; expires_at: number }>(
        "DELETE FROM questions WHERE token = ? RETURNING digest, expires_at",
        token,
      )
      .toArray();
    return row !== undefined && row.expires_at > Date.now() && row.digest === digest(message);
  }
}
