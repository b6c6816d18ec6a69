import type { Drawn } from "../message/use-drawing.ts";
import { Digest } from "./digest.ts";
import type { Source } from "./source.ts";

/** What is kept while messages stream in, beside those that the person has asked for. */
const KEPT = { messages: 200, characters: 8_000_000 };
const FIRST_MESSAGES = 100;

/** The part of one run that a page holds: its end, and what all of it adds up to. */
export class Run {
  /** The `seq` after which it began. */
  readonly after: number;
  /** The `seq` up to which it has been read. */
  last: number;
  /** The latest messages, with no gap. */
  messages: Drawn[] = [];
  readonly digest: Digest;
  readonly #source: Source;
  #askedFor = 0;

  constructor(source: Source, after: number) {
    this.#source = source;
    this.digest = new Digest(source);
    this.after = after;
    this.last = after;
  }

  /**
   * Moves its end to `last`. `given` are the latest messages, if the caller has them, and
   * `schemaIds` are those of the log. If it throws, it can be called again.
   */
  async advance(last: number, given: Drawn[], schemaIds: string[]): Promise<void> {
    const after = this.last;
    let fresh = given.filter(({ seq }) => seq > after);
    if (last > (fresh.at(-1)?.seq ?? after)) {
      fresh = (await this.#source.read({ after, before: last + 1, limit: FIRST_MESSAGES }))
        .messages;
    }
    await this.digest.add(fresh);
    const before = fresh[0]?.seq ?? 0;
    const hasGap = before > after + 1;
    if (hasGap) for (const id of schemaIds) this.digest.miss(id, { after, before });
    this.messages = this.#trimmed(hasGap ? fresh : [...this.messages, ...fresh]);
    this.last = last;
    if (this.digest.search !== "paused") void this.digest.searchOn();
  }

  /** Reads back to the message `from`. Large messages come in several pages. */
  async readBackTo(from: number): Promise<void> {
    for (let before = this.messages[0]?.seq ?? 0; before > from; ) {
      const query = { after: from - 1, before, limit: Math.min(before - from, FIRST_MESSAGES) };
      const { messages } = await this.#source.read(query);
      // New messages may have pushed that one out meanwhile.
      if (this.messages[0]?.seq !== before || !messages[0]) return;
      this.messages = [...messages, ...this.messages];
      this.#askedFor = this.messages.length;
      before = messages[0].seq;
    }
  }

  #trimmed(messages: Drawn[]): Drawn[] {
    let characters = 0;
    const beyond = messages.findLastIndex(({ payload_text }, at) => {
      const unasked = messages.length - at - this.#askedFor;
      if (unasked > 0) characters += payload_text.length;
      return unasked > KEPT.messages || characters > KEPT.characters;
    });
    return messages.slice(beyond + 1);
  }
}
