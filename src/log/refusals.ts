import { type FaultGroup, OTHER, type Refusals } from "../contract/tally.ts";
import { SCHEMALESS_ID } from "../echo/catalog.ts";
import type { Failure } from "../echo/errors.ts";
import { stepsOf } from "../echo/json-text.ts";
import { clip, pointer } from "../echo/text.ts";
import { catalog } from "../platform/catalog.ts";
import { clientName, type EchoRequest } from "./echo-request.ts";
import type { Store } from "./store/store.ts";

// A session's refusals by kind, which outlast its latest 100 rejections. A model can invent ids
// and paths without end, so each is bounded here, before the directory hears of it.

const MOST_GROUPS = 50;
/** So that invented ids cannot crowd out the faults of real schemas. */
const MOST_UNKNOWN_IDS = 10;
const MOST_CLIENTS = 5;
const TEXT_LENGTH = 200;

interface Refused {
  failure: Failure;
  schemaId: string | undefined;
  /** The payload's JSON text, if it is at hand and whole. */
  source: string | undefined;
  client: string | null;
  time: number;
}

const known = new Set([SCHEMALESS_ID, ...catalog.named.map(({ id }) => id)]);

const short = (text: string) => clip(text, TEXT_LENGTH).toWellFormed();

export function keepRefusal(store: Store, failure: Failure, request: EchoRequest): void {
  const { schemaId, source, via } = request;
  const refusals = refusalsOf(store);
  const client = via ? clientName(via.client) : store.record.client;
  countRefusal(refusals, { failure, schemaId, source, client, time: Date.now() });
  store.rejections.add(failure, request);
  store.update("refusals", { refusals: JSON.stringify(refusals) });
}

export function refusalsOf({ record, rejections }: Store): Refusals {
  if (record.refusals !== null) return JSON.parse(record.refusals);
  // Format 1 kept no counts, so they start from the rejections that it did keep.
  const refusals: Refusals = { refused: [], faults: [] };
  for (const { error, schema_id, time } of rejections.newestFirst().reverse()) {
    const known = { schemaId: schema_id ?? undefined, client: record.client, time };
    countRefusal(refusals, { failure: JSON.parse(error), source: undefined, ...known });
  }
  return refusals;
}

function countRefusal(refusals: Refusals, refused: Refused): void {
  const { failure, schemaId, client, time } = refused;
  const schema_id = schemaId === undefined ? null : countSchema(refusals, schemaId);
  // Several paths of one echo can fall into one group, and count once there.
  const groups = pathsOf(refused).map((path) =>
    groupOf(refusals.faults, { schema_id, code: failure.code, path }),
  );
  for (const group of new Set(groups)) {
    group.count++;
    group.last_seen = time;
    if (client !== null && !group.clients.includes(client) && group.clients.length < MOST_CLIENTS) {
      group.clients.push(client);
    }
  }
}

/** Gives the id that it was counted under. */
function countSchema({ refused }: Refusals, given: string): string {
  let id = known.has(given) ? given : short(given);
  const unknown = refused.map(([other]) => other).filter((other) => !known.has(other));
  if (!known.has(id) && !unknown.includes(id) && unknown.length >= MOST_UNKNOWN_IDS) id = OTHER;
  const row = refused.find(([other]) => other === id);
  if (row) row[1]++;
  else refused.push([id, 1]);
  return id;
}

function groupOf(groups: FaultGroup[], kind: Pick<FaultGroup, "schema_id" | "code" | "path">) {
  const find = (path: string | null) =>
    groups.find(
      (group) =>
        group.schema_id === kind.schema_id && group.code === kind.code && group.path === path,
    );
  const path = find(kind.path) || groups.length < MOST_GROUPS ? kind.path : kind.path && OTHER;
  const group = find(path) ?? { ...kind, path, count: 0, clients: [], last_seen: 0 };
  if (!groups.includes(group)) groups.push(group);
  return group;
}

function pathsOf({ failure, source }: Refused): (string | null)[] {
  const paths = failure.details?.map(({ path }) => path) ?? [];
  if (paths.length === 0) return [null];
  // Only a judged payload is known to be small enough to parse.
  const needsPayload =
    failure.code === "SCHEMA_VALIDATION_FAILED" && paths.some((path) => /\/\d+(\/|$)/.test(path));
  const payload = needsPayload && source !== undefined ? decoded(source) : undefined;
  return paths.map((path) => short(withoutIndexes(path, payload)));
}

/** A path with steps into a string means that the string was decoded. */
function decoded(source: string): unknown {
  const value: unknown = JSON.parse(source);
  return typeof value === "string" ? JSON.parse(value) : value;
}

/** A number is an index, unless the payload shows that it is an object's key. */
function withoutIndexes(path: string, payload: unknown): string {
  let parent = payload;
  const steps = stepsOf(path).map((step) => {
    const isIndex = /^\d+$/.test(step) && (parent === undefined || Array.isArray(parent));
    parent = Object(parent)[step];
    return isIndex ? "*" : step;
  });
  return pointer(steps);
}
