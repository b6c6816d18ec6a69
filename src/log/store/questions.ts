import { digest } from "../../platform/digest.ts";
import type { Tables } from "./tables.ts";

const LIFETIME_MS = 5 * 60_000;

/** Messages that were put to a person. A token stands for one message, once. */
export class Questions {
  readonly #tables: Tables;

  constructor(tables: Tables) {
    this.#tables = tables;
  }

  open(message: string): string {
    const token = crypto.randomUUID();
    const now = Date.now();
    const sql = this.#tables.need("questions");
    sql.exec("DELETE FROM questions WHERE expires_at <= ?", now);
    sql.exec(
      "INSERT INTO questions (token, digest, expires_at) VALUES (?, ?, ?)",
      token,
      digest(message),
      now + LIFETIME_MS,
    );
    return token;
  }

  /** Spends the token. Tells whether it was still good, and for this message. */
  close(token: string, message: string): boolean {
    const [row] = this.#tables.read<{ digest: string; expires_at: number }>(
      "questions",
      "DELETE FROM questions WHERE token = ? RETURNING digest, expires_at",
      token,
    );
    return row !== undefined && row.expires_at > Date.now() && row.digest === digest(message);
  }
}
