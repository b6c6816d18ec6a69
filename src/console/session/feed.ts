import type { Message, MessageFilter, MessagePage, MessageQuery } from "../../client/index.ts";
import { asError } from "../data/errors.ts";
import { type Row, toRow } from "./row.ts";

const PAGE = 200;
export const MOST_ROWS = 2000;

export type PageLoader = (query: MessageQuery, signal: AbortSignal) => Promise<MessagePage>;

/**
 * A bounded window on a session's messages, however long the log: `rows` holds every match with a
 * seq from `low` to `high`.
 */
export class Feed {
  rows: Row[] = [];
  /** The position of `rows[0]`, on a scale that stays put while rows are added and dropped. */
  origin = 0;
  /** The last seq that the session is known to have. */
  head: number;
  /** While paused, the last seq that may be shown. */
  pausedAt: number | undefined;
  /** Whether the view keeps to the newest message. */
  following = true;
  /** Where the view was last sent. Each jump makes a new object. */
  jump: { seq?: number } = {};
  filter: MessageFilter = {};
  error: Error | undefined;
  onChange = () => {};

  #low = 1;
  #high = 0;
  #request: AbortController | undefined;
  readonly #load: PageLoader;

  constructor(head: number, load: PageLoader) {
    this.head = head;
    this.#load = load;
  }

  get #end(): number {
    return this.pausedAt ?? this.head;
  }

  get hasEarlier(): boolean {
    return this.#low > 1;
  }

  get hasLater(): boolean {
    return this.#high < this.#end;
  }

  get isLoading(): boolean {
    return this.#request !== undefined;
  }

  get isFiltered(): boolean {
    const { q, schema_id, since, until } = this.filter;
    return Boolean(q || schema_id || since || until);
  }

  /** Shows the messages around `seq`, or else follows the newest. */
  open(seq?: number, filter = this.filter): void {
    const isHeld = seq === undefined ? !this.hasLater : seq >= this.#low && seq <= this.#high;
    this.following = seq === undefined;
    this.jump = { seq };
    if (!isHeld || filter !== this.filter || this.error) {
      this.close();
      this.filter = filter;
      this.rows = [];
      this.error = undefined;
      this.#low = Math.min(seq ?? Infinity, this.#end + 1);
      this.#high = this.#low - 1;
      if (this.hasLater) this.loadLater();
      else this.loadEarlier();
    }
    this.onChange();
  }

  close(): void {
    this.#request?.abort();
    this.#request = undefined;
  }

  loadEarlier(): void {
    if (!this.hasEarlier) return;
    void this.#fetch({ before: this.#low }, ({ messages, next_before }) => {
      const rows = [...this.#toRows(messages), ...this.rows];
      const firstDropped = rows[MOST_ROWS];
      if (firstDropped) this.#high = firstDropped.seq - 1;
      this.rows = rows.slice(0, MOST_ROWS);
      this.origin -= messages.length;
      this.#low = next_before ?? 1;
    });
  }

  loadLater(): void {
    if (!this.hasLater) return;
    const end = this.#end;
    // With the time, the server refuses to go on in a log that was restored since.
    const last = this.rows.at(-1);
    const after_time = last?.seq === this.#high ? last.time : undefined;
    void this.#fetch(
      { after: this.#high, after_time, before: end + 1 },
      ({ messages, next_after }) => this.#append(messages, next_after ?? end),
    );
  }

  /** Takes consecutive messages from the tail. */
  arrive(messages: Message[]): void {
    this.head = messages.at(-1)?.seq ?? this.head;
    const isNext = messages[0]?.seq === this.#high + 1;
    const isLive = this.following && this.pausedAt === undefined;
    // With a filter, the server alone says what matches.
    if (isLive && isNext && !this.isFiltered && !this.isLoading) this.#append(messages, this.head);
    this.#settle();
  }

  setPaused(paused: boolean): void {
    this.pausedAt = paused ? this.head : undefined;
    if (paused) this.onChange();
    else this.open();
  }

  setFollowing(following: boolean): void {
    if (following === this.following) return;
    this.following = following;
    this.#settle();
  }

  retry(): void {
    this.error = undefined;
    this.#settle();
  }

  #toRows(messages: Message[]): Row[] {
    return messages.map((message) => toRow(message, this.filter));
  }

  #append(messages: Message[], high: number): void {
    const rows = [...this.rows, ...this.#toRows(messages)];
    const dropped = rows.splice(0, rows.length - MOST_ROWS);
    this.#low = (dropped.at(-1)?.seq ?? this.#low - 1) + 1;
    this.#high = high;
    this.origin += dropped.length;
    this.rows = rows;
  }

  #settle(): void {
    if (this.following && !this.isLoading && !this.error) {
      const isFarBehind = this.#end - this.#high > MOST_ROWS && !this.isFiltered;
      if (isFarBehind) this.open();
      else this.loadLater();
    }
    this.onChange();
  }

  /** One request at a time, since each starts from the edge that the last one left. */
  async #fetch(range: MessageQuery, apply: (page: MessagePage) => void) {
    if (this.#request || this.error) return;
    this.#request = new AbortController();
    const { signal } = this.#request;
    const query = { ...this.filter, ...range, limit: PAGE };
    const answer = await this.#load(query, signal).catch(asError);
    if (signal.aborted) return;
    this.#request = undefined;
    if (answer instanceof Error) this.error = answer;
    else apply(answer);
    this.#settle();
  }
}
