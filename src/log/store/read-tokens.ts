import { Refusal } from "../../echo/errors.ts";
import { LIMITS } from "../../echo/limits.ts";
import { digest } from "../../platform/digest.ts";
import type { Tables } from "./tables.ts";

/** A log's read tokens. Unlike KV, this has each from the moment of its issue until the erasure. */
export class ReadTokens {
  readonly #tables: Tables;

  constructor(tables: Tables) {
    this.#tables = tables;
  }

  add(token: string, issuer: string, expiresAt: number): void {
    const sql = this.#tables.need("read_tokens");
    sql.exec("DELETE FROM read_tokens WHERE expires_at <= ?", Date.now());
    const { count } = sql
      .exec<{ count: number }>("SELECT count(*) AS count FROM read_tokens")
      .one();
    if (count >= LIMITS.readTokens) {
      throw new Refusal(
        "LIMIT_EXCEEDED",
        `This log is at its limit of ${LIMITS.readTokens} unexpired read tokens. Reuse one, or give them a shorter life.`,
      );
    }
    sql.exec("INSERT INTO read_tokens VALUES (?, ?, ?)", digest(token), issuer, expiresAt);
  }

  removeAll(): void {
    this.#tables.drop("read_tokens");
  }

  issuerOf(token: string): string | undefined {
    const query = "SELECT issuer FROM read_tokens WHERE digest = ? AND expires_at > ?";
    const [row] = this.#tables.read<{ issuer: string }>(
      "read_tokens",
      query,
      ...[digest(token), Date.now()],
    );
    return row?.issuer;
  }
}
