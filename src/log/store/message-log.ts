import type { MessageRow } from "../../contract/message.ts";
import { Refusal } from "../../echo/errors.ts";
import { LIMITS } from "../../echo/limits.ts";
import type { Standing } from "../../echo/state.ts";
import type { Payload } from "../../echo/types.ts";
import type { Range } from "./log-reader.ts";
import type { Tables } from "./tables.ts";

type End = {
  seq: number;
  time: number;
  log_bytes: number;
  /** The latest message so far that is for the webhook. So the last row tells if one is waiting. */
  webhook_seq: number;
  /** Of that message's run. Unknown at first, if an earlier release wrote the row. */
  standing?: Standing;
};

export interface NewMessage {
  schemaId: string;
  payload: Payload;
  confirmed: boolean;
  idempotencyKey: string | undefined;
  mark: string | undefined;
  isForWebhook: boolean;
  standing: Standing;
}

export const MESSAGE_COLUMNS = "seq, time, schema_id, confirmed, payload";

// As JSON, because SQLite would store every lone surrogate as the same character.
const storedKey = (key: string | undefined) => (key === undefined ? null : JSON.stringify(key));

/** Appends to the log. The object's output gate holds each reply until its row is durable. */
export class MessageLog {
  readonly #tables: Tables;
  #end: End = { seq: 0, time: 0, log_bytes: 0, webhook_seq: 0 };

  constructor(tables: Tables) {
    this.#tables = tables;
    this.reload();
  }

  /** Finds the end, after anything but `append` has added rows. */
  reload(): void {
    const { version } = this.#tables;
    const [last] = this.#tables.read<Omit<End, "standing"> & { standing: string | null }>(
      "messages",
      `SELECT seq, time, log_bytes, ${version < 3 ? "0 AS" : ""} webhook_seq,
        ${version < 4 ? "NULL AS" : ""} standing FROM messages ORDER BY seq DESC LIMIT 1`,
    );
    if (!last || last.seq === this.#end.seq) return;
    this.#end = {
      ...last,
      standing: last.standing === null ? undefined : JSON.parse(last.standing),
    };
  }

  /** For a last message that has none. */
  setStanding(standing: Standing, { isSaved }: { isSaved: boolean }): void {
    const update = "UPDATE messages SET standing = ? WHERE seq = ?";
    if (isSaved)
      this.#tables.need("messages").exec(update, JSON.stringify(standing), this.#end.seq);
    this.#end = { ...this.#end, standing };
  }

  /** The last message's number and time, and the size of all payloads; zeros for an empty log. */
  get end(): Readonly<End> {
    return this.#end;
  }

  at(seq: number): MessageRow | undefined {
    if (seq > this.#end.seq) return undefined;
    const query = `SELECT ${MESSAGE_COLUMNS} FROM messages WHERE seq = ?`;
    return this.#tables.read<MessageRow>("messages", query, seq)[0];
  }

  withKey(key: string): MessageRow | undefined {
    const query = `SELECT ${MESSAGE_COLUMNS} FROM messages WHERE idempotency_key = ?`;
    return this.#tables.read<MessageRow>("messages_by_key", query, storedKey(key))[0];
  }

  /** Marks have no index, so this reads all from `first` on. */
  withMark(mark: string, first: number): MessageRow | undefined {
    return this.#find("mark = ?", first, mark);
  }

  /** Whether an earlier release, which marks nothing, has logged this message from `first` on. */
  hasUnmarked(schemaId: string, payload: string, first: number): boolean {
    const isLike = "mark IS NULL AND idempotency_key IS NULL AND schema_id = ? AND payload = ?";
    return this.#find(isLike, first, schemaId, payload) !== undefined;
  }

  /** The first message in a range that is for the webhook, as are all up to `replayTo`. */
  firstForWebhook({ first, last }: Range, replayTo: number, schemaIds: string[] | undefined) {
    const isChosen = `seq <= ?2 AND (webhook_seq = seq OR seq <= ?3)
      AND (?4 = 'null' OR schema_id IN (SELECT value FROM json_each(?4)))`;
    return this.#find(isChosen, first, last, replayTo, JSON.stringify(schemaIds ?? null));
  }

  #find(condition: string, first: number, ...values: (string | number)[]): MessageRow | undefined {
    if (first > this.#end.seq) return undefined;
    const query = `SELECT ${MESSAGE_COLUMNS} FROM messages WHERE seq >= ? AND ${condition} LIMIT 1`;
    return this.#tables
      .need("messages")
      .exec<MessageRow>(query, first, ...values)
      .toArray()[0];
  }

  assertRoomFor({ bytes }: Payload): void {
    const limit =
      (this.#end.seq >= LIMITS.logMessages && "1,000,000 messages") ||
      (this.#end.log_bytes + bytes > LIMITS.logBytes && "2 GiB");
    if (!limit) return;
    throw new Refusal(
      "LIMIT_EXCEEDED",
      `This session's log is at its limit of ${limit}. It stays readable; start a new session to go on.`,
    );
  }

  /** Gives the message's `seq`. */
  append(message: NewMessage): number {
    const { schemaId, payload, confirmed, idempotencyKey, mark, isForWebhook, standing } = message;
    const end = {
      seq: this.#end.seq + 1,
      time: Math.max(this.#end.time, Date.now()),
      log_bytes: this.#end.log_bytes + payload.bytes,
      webhook_seq: isForWebhook ? this.#end.seq + 1 : this.#end.webhook_seq,
      standing,
    };
    const sql = this.#tables.need("messages");
    if (idempotencyKey !== undefined) this.#tables.need("messages_by_key");
    sql.exec(
      `INSERT INTO messages
        (seq, time, schema_id, confirmed, log_bytes, idempotency_key, mark, webhook_seq, standing, payload)
        VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
      end.seq,
      end.time,
      schemaId,
      Number(confirmed),
      end.log_bytes,
      storedKey(idempotencyKey),
      mark ?? null,
      end.webhook_seq,
      JSON.stringify(standing),
      payload.text,
    );
    this.#end = end;
    return end.seq;
  }
}
