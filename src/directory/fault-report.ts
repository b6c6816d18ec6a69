import type { SessionFilter } from "../contract/inputs.ts";
import type { Viewer } from "../contract/summary.ts";
import { type FaultGroup, OTHER, type Tally } from "../contract/tally.ts";
import { sourceOf, whereOf } from "./filter.ts";
import type { Log, Register } from "./register.ts";

/** A model can invent ids and paths without end, so the groups past this many are folded. */
const MOST_GROUPS = 10_000;
const MOST_SHOWN = 200;
const MOST_CLIENTS = 20;

export interface FaultQuery extends Pick<SessionFilter, "user" | "label" | "since" | "until"> {
  schema_id?: string;
  except_client?: string;
}

export interface Fault extends FaultGroup {
  sessions: number;
  /** Where it was seen last, and so where its rejection is likeliest to be kept. */
  example_session: string;
}

export interface SchemaCount {
  schema_id: string;
  accepted: number;
  refused: number;
}

export interface FaultReport {
  faults: Fault[];
  schemas: SchemaCount[];
  truncated: boolean;
  /** Refused echoes that named no schema. */
  unnamed: number;
  /** The sessions whose counts are missing, or are known to be behind. */
  uncounted: Log[];
}

/** Adds up the tallies of the sessions that were last active in the query's time. */
export async function reportFaults(
  register: Register,
  viewer: Viewer,
  { schema_id, except_client, user, label, since, until }: FaultQuery,
): Promise<FaultReport> {
  const totals = new Totals(schema_id);
  const uncounted = new Map(register.behind(viewer, user).map((log) => [log.id, log]));
  const filter = { user, label, since, until };
  const entries = register.scan(
    sourceOf(register.sql, viewer, filter, "activity"),
    whereOf(viewer, filter).and("client IS NOT ?", except_client),
    since,
  );
  for await (const slice of entries) {
    for (const { id, created_at, tally } of slice) {
      if (tally === null) uncounted.set(id, { id, created_at });
      else totals.add(id, JSON.parse(tally));
    }
  }
  return { ...totals.report(), uncounted: [...uncounted.values()] };
}

class Totals {
  readonly #only: string | undefined;
  readonly #faults = new Map<string, Fault & { counted: string }>();
  readonly #schemas = new Map<string, SchemaCount>();

  constructor(only: string | undefined) {
    this.#only = only;
  }

  add(id: string, { accepted, refused, faults }: Tally): void {
    const wanted = (schemaId: string | null) => schemaId === (this.#only ?? schemaId);
    for (const [schemaId, count] of accepted) {
      if (wanted(schemaId)) this.#schema(schemaId).accepted += count;
    }
    for (const [schemaId, count] of refused) {
      const fits = this.#schemas.size < MOST_GROUPS || this.#schemas.has(schemaId);
      if (wanted(schemaId)) this.#schema(fits ? schemaId : OTHER).refused += count;
    }
    for (const group of faults) if (wanted(group.schema_id)) this.#addFault(id, group);
  }

  report(): Omit<FaultReport, "uncounted"> {
    const faults = [...this.#faults.values()]
      .map(({ counted: _, ...fault }) => fault)
      .sort((one, other) => other.count - one.count || other.last_seen - one.last_seen);
    const schemas = [...this.#schemas.values()].sort(
      (one, other) => other.refused - one.refused || other.accepted - one.accepted,
    );
    // Only a schema that exists accepts anything, so those are bounded by the catalog.
    const shown = schemas.filter(({ accepted }, place) => accepted > 0 || place < MOST_SHOWN);
    return {
      faults: faults.slice(0, MOST_SHOWN),
      schemas: shown,
      unnamed: faults.reduce((sum, fault) => sum + (fault.schema_id === null ? fault.count : 0), 0),
      truncated: faults.length > MOST_SHOWN || shown.length < schemas.length,
    };
  }

  #schema(schema_id: string): SchemaCount {
    const counts = this.#schemas.get(schema_id) ?? { schema_id, accepted: 0, refused: 0 };
    this.#schemas.set(schema_id, counts);
    return counts;
  }

  #addFault(session: string, given: FaultGroup): void {
    const keyOf = ({ schema_id, code, path }: FaultGroup) =>
      JSON.stringify([schema_id, code, path]);
    const fits = this.#faults.size < MOST_GROUPS || this.#faults.has(keyOf(given));
    const group = fits ? given : { ...given, schema_id: this.#only ?? OTHER, path: OTHER };
    const fault = this.#faults.get(keyOf(group));
    if (!fault) {
      const first = { ...group, sessions: 1, example_session: session, counted: session };
      return void this.#faults.set(keyOf(group), first);
    }
    fault.count += group.count;
    if (fault.counted !== session) fault.sessions++;
    fault.counted = session;
    fault.clients = [...new Set([...fault.clients, ...group.clients])].slice(0, MOST_CLIENTS);
    if (group.last_seen <= fault.last_seen) return;
    fault.last_seen = group.last_seen;
    fault.example_session = session;
  }
}
