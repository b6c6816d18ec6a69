import { standingAfter } from "../../echo/state.ts";
import { type Status, statusOf } from "../../echo/status.ts";
import { MOST_MESSAGES } from "../../mcp/view-shapes.ts";
import { type Drawn, SCHEMA_WAIT_MS } from "../message/use-drawing.ts";
import { Guide } from "../schema/guide.ts";
import { ruleOf, Stages, stageOf } from "../stages/stages.ts";
import type { Source } from "./source.ts";

const KEPT_NOTES = 10;
/** What is read at one go, so that opening a huge log stays cheap. */
const SEARCH = { pages: 50, forOutcome: 20 };

type Range = { after: number; before: number };
type Said = { message: Drawn; status: Status };

/** What a run's messages add up to. They may be added in any order, and again. */
export class Digest {
  readonly stages = new Stages();
  /** The latest messages that tell of neither a stage nor an outcome, ascending. */
  notes: Drawn[] = [];
  /** Unless it is `done`, some messages have not been looked through. */
  search: "done" | "busy" | "paused" | "failed" = "done";
  readonly #source: Source;
  /** By schema. */
  readonly #unread = new Map<string, Range>();
  #lastOutcome: Said | undefined;
  #lastStart: Said | undefined;

  constructor(source: Source) {
    this.#source = source;
  }

  /** The message that gives the run its outcome. */
  get result(): Said | undefined {
    const { outcome_seq } = [this.#lastStart ?? [], this.#lastOutcome ?? []]
      .flat()
      .sort((a, b) => a.message.seq - b.message.seq)
      .reduce(
        (before, { message, status }) => standingAfter(before, status, message.seq),
        standingAfter({}, {}, 0),
      );
    return outcome_seq === undefined ? undefined : this.#lastOutcome;
  }

  /** A message whose schema does not come in time is looked at again by the search. */
  async add(messages: Drawn[]): Promise<void> {
    const late = new Promise<undefined>((resolve) => setTimeout(resolve, SCHEMA_WAIT_MS));
    const ids = [...new Set(messages.map(({ schema_id }) => schema_id))];
    const guides = await Promise.all(
      ids.map((id) => Promise.race([this.#source.guides(id), late]).catch(() => undefined)),
    );
    for (const message of messages) {
      const { schema_id, seq } = message;
      const guide = guides[ids.indexOf(schema_id)];
      if (!guide) this.miss(schema_id, { after: seq - 1, before: seq + 1 });
      this.#note(message, guide ?? Guide.NONE);
    }
  }

  /** Leaves a range of one schema's messages to the search. */
  miss(schemaId: string, { after, before }: Range): void {
    const known = this.#unread.get(schemaId) ?? { after, before };
    const joined = { after: Math.min(after, known.after), before: Math.max(before, known.before) };
    this.#unread.set(schemaId, joined);
  }

  /** Reads back through what was missed, for stages and for the result. It never throws. */
  async searchOn(): Promise<void> {
    if (this.search === "busy" || this.#unread.size === 0) return;
    this.search = "busy";
    try {
      for (let pages = 0; pages < SEARCH.pages && this.#unread.size > 0; ) {
        for (const [id, range] of [...this.#unread]) if (await this.#readPage(id, range)) pages++;
        this.#source.onChange();
      }
      this.search = this.#unread.size > 0 ? "paused" : "done";
    } catch {
      this.search = "failed";
    }
    this.#source.onChange();
  }

  /** Tells whether the schema was worth a request. */
  async #readPage(schema_id: string, range: Range): Promise<boolean> {
    const guide = await this.#source.guides(schema_id);
    const rule = ruleOf(schema_id, guide);
    const mayDecide = rule?.outcome && (this.#lastOutcome?.message.seq ?? 0) < range.before;
    const limit = rule?.stage ? MOST_MESSAGES : SEARCH.forOutcome;
    const page =
      rule?.stage || mayDecide
        ? await this.#source.read({ ...range, schema_id, limit })
        : undefined;
    for (const message of page?.messages ?? []) this.#note(message, guide);
    // More may have been missed meanwhile.
    if (this.#unread.get(schema_id) === range) {
      const before = page?.more && page.messages[0]?.seq;
      if (before) this.#unread.set(schema_id, { ...range, before });
      else this.#unread.delete(schema_id);
    }
    return page !== undefined;
  }

  #note(message: Drawn, guide: Guide): void {
    const status = statusOf(ruleOf(message.schema_id, guide), message.payload_text);
    const later = (known?: Said) =>
      known && known.message.seq >= message.seq ? known : { message, status };
    if (status.outcome) this.#lastOutcome = later(this.#lastOutcome);
    else if (status.stage?.state === "start") this.#lastStart = later(this.#lastStart);
    const stage = status.stage && stageOf(message, guide);
    if (stage) this.stages.add(stage);
    const others = this.notes.filter(({ seq }) => seq !== message.seq);
    if (!stage && !status.outcome) others.push(message);
    this.notes = others.sort((a, b) => a.seq - b.seq).slice(-KEPT_NOTES);
  }
}
