import type { SearchPage, SearchQuery } from "../../client/index.ts";
import { asError } from "../data/errors.ts";
import { type Row, toRow } from "../session/row.ts";

/** A search waits after each so many hits, since going on wakes sessions for hits nobody reads. */
export const HITS_AT_A_TIME = 500;
/** A hit has the whole width of the page, so it shows more before its match than the feed does. */
const LEAD = 60;

type HitLoader = (query: SearchQuery, signal: AbortSignal) => Promise<SearchPage>;

export interface SessionHits {
  id: string;
  name: string | null;
  rows: Row[];
}

/** One search across sessions. Wherever it stops, it can go on with no hit missed or repeated. */
export class SearchRun {
  readonly query: SearchQuery;
  state: "running" | "stopped" | "full" | "failed" | "done" = "stopped";
  error: Error | undefined;
  readonly sessions: SessionHits[] = [];
  readonly unanswered = new Set<string>();
  hits = 0;
  searched = 0;
  /** Unknown until the first page. */
  total: number | undefined;
  onChange = () => {};

  #cursor: string | undefined;
  #request: AbortController | undefined;
  readonly #load: HitLoader;

  constructor(query: SearchQuery, load: HitLoader) {
    this.query = query;
    this.#load = load;
  }

  async go(): Promise<void> {
    if (this.state === "running" || this.state === "done") return;
    this.#request = new AbortController();
    const { signal } = this.#request;
    const enough = this.hits + HITS_AT_A_TIME;
    this.error = undefined;
    this.state = "running";
    this.onChange();
    while (this.state === "running") {
      const query = { ...this.query, cursor: this.#cursor };
      const answer = await this.#load(query, signal).catch(asError);
      if (signal.aborted) return;
      if (answer instanceof Error) {
        this.error = answer;
        this.state = "failed";
      } else {
        this.#add(answer);
        if (answer.next_cursor === null) this.state = "done";
        else if (this.hits >= enough) this.state = "full";
      }
      this.onChange();
    }
  }

  stop(): void {
    if (this.state !== "running") return;
    this.#request?.abort();
    this.state = "stopped";
    this.onChange();
  }

  #add({ messages, searched, total, unanswered, next_cursor }: SearchPage): void {
    for (const { session: id, session_name: name, ...message } of messages) {
      if (this.sessions.at(-1)?.id !== id) this.sessions.push({ id, name, rows: [] });
      const row = toRow(message, this.query, LEAD);
      this.sessions.at(-1)?.rows.push({ ...row, payload_text: undefined });
    }
    for (const id of unanswered) this.unanswered.add(id);
    this.hits += messages.length;
    this.searched += searched;
    // Counted at the start, so sessions may since have come or gone.
    this.total = next_cursor === null ? this.searched : Math.max(total, this.searched);
    this.#cursor = next_cursor ?? undefined;
  }
}
