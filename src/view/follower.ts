import { type PageQuery, READ_TOOL, type Read, type Shown } from "../mcp/view-shapes.ts";
import { backoff } from "../platform/retry.ts";
import { Log } from "../ui/log/log.ts";
import type { Source } from "../ui/log/source.ts";
import { onUse, type Pace, waitAt } from "../ui/pace.ts";
import { callTool, guides } from "./host.ts";

const PACE: Pace = { quickMs: 1500, slowestMs: 30_000, unattendedMs: 3000 };
/** Few sessions are ever ended, so the view rests once both it and the person have been still. */
const REST_AFTER = { quietMs: 60 * 60_000, unusedMs: 5 * 60_000 };
/** A return to the page asks at once, but a moving pointer must not keep the session awake. */
const WAIT_IN_USE_MS = 15_000;

class Gone extends Error {}

/** Keeps a log up to date by asking through the host, no more often than is of use. */
export class Follower implements Source {
  readonly log: Log = new Log(this);
  readonly guides = guides;
  connection: "loading" | "following" | "resting" | "offline" | "ended" | "gone" = "loading";
  /** What the host said when a question last failed. */
  failure = "";
  onChange = () => {};
  readonly #shown: Shown;
  readonly #stopped = new AbortController();
  readonly #onScreen = new IntersectionObserver((entries) => {
    this.#isOnScreen = entries.at(-1)?.isIntersecting ?? true;
    this.#used();
  });
  readonly #openedAt = Date.now();
  #isOnScreen = true;
  #isAsking = false;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #failures = 0;
  #askedAt = 0;
  #usedAt = Date.now();
  #lastNewsAt = Date.now();

  constructor(shown: Shown) {
    this.#shown = shown;
    onUse(() => this.#used(), this.#stopped.signal);
    this.#onScreen.observe(document.documentElement);
    void this.ask();
  }

  get quietMs(): number {
    return Date.now() - this.#lastNewsAt;
  }

  stop(): void {
    this.#stopped.abort();
    this.#onScreen.disconnect();
    clearTimeout(this.#timer);
  }

  async ask(): Promise<void> {
    if (this.#isAsking) return;
    clearTimeout(this.#timer);
    this.#isAsking = true;
    try {
      const { log } = this;
      const known = log.facts?.message_count;
      const { messages, more, job, quiet_ms, ...facts } = await this.read({ after: known });
      await log.update({ ...facts, ...job }, messages);
      this.#failures = 0;
      if (facts.message_count !== known) this.#lastNewsAt = Date.now() - quiet_ms;
      this.connection = facts.ended ? "ended" : "following";
    } catch (error) {
      this.failure = String(Object(error).message);
      // One failure passes unseen, unless there is nothing else to show.
      if (error instanceof Gone) this.connection = "gone";
      else if (this.#failures++ > 0 || this.connection === "loading") this.connection = "offline";
    }
    this.#isAsking = false;
    this.#askedAt = Date.now();
    if (this.connection === "ended" || this.connection === "gone") this.stop();
    this.#plan();
    this.onChange();
  }

  /** A large message comes in parts, since a host may cut a large result off. */
  async read(query: PageQuery) {
    const page = await this.#call({ ...query, offset: 0 });
    for (const message of page.messages) {
      const alone = { after: message.seq - 1, before: message.seq + 1 };
      for (let offset = message.next_offset; offset; ) {
        const [part] = (await this.#call({ ...alone, offset })).messages;
        if (!part) throw new Error("The log has changed.");
        message.payload_text += part.payload_text;
        offset = part.next_offset;
      }
    }
    return page;
  }

  async #call(query: PageQuery) {
    const { session, created_at } = this.#shown;
    const { log } = (await callTool(READ_TOOL, { session, created_at, ...query })) as Read;
    if (!log) throw new Gone();
    return log;
  }

  #used(): void {
    this.#usedAt = Date.now();
    this.#plan();
  }

  /** Waits count from the last answer, so planning again never puts a question off. */
  #plan(): void {
    if (this.#isAsking || this.#stopped.signal.aborted) return;
    clearTimeout(this.#timer);
    if (document.hidden || !this.#isOnScreen) return;
    const unusedMs = Date.now() - this.#usedAt;
    if (this.quietMs > REST_AFTER.quietMs && unusedMs > REST_AFTER.unusedMs) {
      if (this.connection === "following") this.connection = "resting";
      return;
    }
    // A task that is taken up again has been quiet for long, and is about to speak.
    const quietMs = Math.min(this.quietMs, Date.now() - this.#openedAt);
    const wait =
      this.#failures > 0
        ? backoff(this.#failures, PACE.quickMs, PACE.slowestMs)
        : waitAt(PACE, quietMs, unusedMs);
    const due = this.#askedAt + (unusedMs < PACE.quickMs ? Math.min(wait, WAIT_IN_USE_MS) : wait);
    this.#timer = setTimeout(() => void this.ask(), due - Date.now());
  }
}
