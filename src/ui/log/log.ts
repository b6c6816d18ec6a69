import {
  MOST_MESSAGES,
  type PageQuery,
  type ViewMessage,
  type ViewPage,
} from "../../mcp/view-shapes.ts";
import { STAGE_SCHEMA, Stages } from "../stages/stages.ts";

/** What is kept while messages stream in, beside those that the person has asked for. */
const KEPT = { messages: 200, characters: 8_000_000 };
/** How far back the stages are looked for at one go, so that opening a huge log stays cheap. */
const STAGE_REACH = { messages: 20_000, pages: 30 };

/** The part of a session's log that the view holds: its end, and what its stages add up to. */
export class Log {
  /** As the last answer had them. */
  facts: Omit<ViewPage, "messages" | "more"> | undefined;
  /** The latest messages, with no gap. */
  messages: ViewMessage[] = [];
  /** The latest message that the list of stages does not stand for. */
  featured: ViewMessage | undefined;
  stages = new Stages();
  /** Whether there are messages that were not looked through for stages. */
  mayLackStages = false;
  readonly #read: (query: PageQuery) => Promise<ViewPage>;
  #askedFor = 0;

  constructor(read: (query: PageQuery) => Promise<ViewPage>) {
    this.#read = read;
  }

  /** Reads what is new. If it throws, it can be called again. */
  async catchUp(): Promise<void> {
    const after = this.facts?.message_count ?? 0;
    const { messages, more, ...facts } = await this.#read({ after });
    // The log was restored from a backup.
    if (facts.message_count < after) return this.#startOver();
    if (more) await this.#readStages(after, messages[0]?.seq ?? 0);
    for (const message of messages) this.#note(message);
    this.messages = this.#trimmed(more ? messages : [...this.messages, ...messages]);
    this.facts = facts;
  }

  /** Reads back to the message `from`. Large messages come in several pages. */
  async readBackTo(from: number): Promise<void> {
    for (let before = this.messages[0]?.seq ?? 0; before > from; ) {
      const { messages } = await this.#read({ after: from - 1, before });
      // New messages may have pushed that one out meanwhile.
      if (this.messages[0]?.seq !== before || !messages[0]) return;
      this.messages = [...messages, ...this.messages];
      this.#askedFor = this.messages.length;
      before = messages[0].seq;
    }
  }

  #startOver(): Promise<void> {
    this.facts = undefined;
    this.messages = [];
    this.featured = undefined;
    this.stages = new Stages();
    this.mayLackStages = false;
    return this.catchUp();
  }

  async #readStages(known: number, first: number): Promise<void> {
    const after = Math.max(known, first - 1 - STAGE_REACH.messages);
    const query = { after, schema_id: STAGE_SCHEMA, limit: MOST_MESSAGES };
    let before: number | undefined = first;
    for (let pages = 0; before !== undefined && pages < STAGE_REACH.pages; pages++) {
      const { messages, more }: ViewPage = await this.#read({ ...query, before });
      for (const message of messages) this.#note(message);
      before = more ? messages[0]?.seq : undefined;
    }
    this.mayLackStages ||= after > known || before !== undefined;
  }

  #note(message: ViewMessage): void {
    if (this.stages.add(message)) return;
    if (message.seq > (this.featured?.seq ?? 0)) this.featured = message;
  }

  #trimmed(messages: ViewMessage[]): ViewMessage[] {
    let characters = 0;
    const beyond = messages.findLastIndex(({ payload_text }, at) => {
      const unasked = messages.length - at - this.#askedFor;
      if (unasked > 0) characters += payload_text.length;
      return unasked > KEPT.messages || characters > KEPT.characters;
    });
    return messages.slice(beyond + 1);
  }
}
