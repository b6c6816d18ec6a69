import type { State } from "../../echo/state.ts";
import type { Drawn } from "../message/use-drawing.ts";
import { STAGE_SCHEMA } from "../stages/stages.ts";
import { Run } from "./run.ts";
import type { Source } from "./source.ts";

/** What the server has said of a session. One before 0.4.0 says none of the optional parts. */
export interface Facts {
  name: string | null;
  ended: boolean;
  message_count: number;
  state?: State;
  run_after?: number;
  /** These three are not told each time. */
  runs?: number[];
  schema_ids?: string[];
  outcome_seq?: number | null;
}

/** A session's log as a page holds it: the current run, and how to get at the earlier ones. */
export class Log {
  facts: Facts | undefined;
  current: Run;
  /** The `seq` after which each run began, ascending. */
  runs: number[] = [];
  readonly #source: Source;
  /** An older server does not say which there are, so the shipped one is always tried. */
  #schemaIds = [STAGE_SCHEMA];

  constructor(source: Source) {
    this.#source = source;
    this.current = new Run(source, 0);
  }

  /** `messages` are the latest ones, if any came with the facts. If it throws, it can be called again. */
  async update(facts: Facts, messages: Drawn[]): Promise<void> {
    const { run_after = 0, message_count, outcome_seq } = facts;
    const ids = facts.schema_ids ?? this.#schemaIds;
    this.#schemaIds = [...new Set([...ids, ...messages.map(({ schema_id }) => schema_id)])];
    // A log that has shrunk was restored from a backup.
    const isSameRun = run_after === this.current.after && message_count >= this.current.last;
    const run = isSameRun ? this.current : new Run(this.#source, run_after);
    const show = () => {
      const earlier = (facts.runs ?? this.runs).filter((after) => after < run_after);
      this.runs = [...earlier, run_after];
      this.facts = facts;
      this.current = run;
      this.#source.onChange();
    };
    // However long the log is, its state and its result need only this.
    if (outcome_seq && outcome_seq > run.last) {
      const query = { after: outcome_seq - 1, before: outcome_seq + 1, limit: 1 };
      await run.digest.add((await this.#source.read(query)).messages);
    }
    if (outcome_seq !== undefined) show();
    await run.advance(message_count, messages, this.#schemaIds);
    show();
  }

  /** Reads the earlier run that began after `after`. */
  async earlier(after: number): Promise<Run> {
    const run = new Run(this.#source, after);
    await run.advance(this.runs.find((next) => next > after) ?? after, [], this.#schemaIds);
    return run;
  }
}
