// What a session counts of its echoes, and the directory adds up.

/** Stands for the schema ids or the paths that are past a bound. */
export const OTHER = "(other)";

/** One session's refusals of one kind. It holds keys of payloads, and never a value. */
export interface FaultGroup {
  schema_id: string | null;
  code: string;
  /** Array indexes are `*`. Null for a refusal that has no path. */
  path: string | null;
  count: number;
  clients: string[];
  last_seen: number;
}

export interface Refusals {
  /** Refused echoes by schema id. One echo can be in several of `faults`. */
  refused: [schemaId: string, count: number][];
  faults: FaultGroup[];
}

export interface Tally extends Refusals {
  accepted: [schemaId: string, count: number][];
}
