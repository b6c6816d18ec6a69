// What the simulated users send. There are few of each, so that names, keys and payloads meet again.

export const ANY = "__schemaless__";
export const STAGE = "zenlix-agent-stage-v1";
export const REVIEW = "review-v1";
export const WRITERS = ["alice", "bob"];
export const READERS = ["alice", "bob", "olga", "olga"];
export const NAMES = ["job-1", "job-2", "job-10", "job_%", "chat"];
export const WORDS = ["amber", "birch", "cedar", "Zoë"];

const LABELS = { pr: ["1", "12"], team: ["a=b", "Zoë"] };
const PATIENCES = [5, 5, 20, 120, 900];

const invalid = (path) => ({ code: "SCHEMA_VALIDATION_FAILED", path });

export const BAD_MESSAGES = [
  { schema_id: STAGE, payload: { stage: 5 }, fault: invalid("/stage") },
  { schema_id: STAGE, payload: { stage: "x", next_stage: 1 }, fault: invalid("/next_stage") },
  { schema_id: "unknown", payload: {}, fault: { code: "SCHEMA_NOT_FOUND" } },
];

const defined = (fields) => JSON.parse(JSON.stringify(fields));

export function goodMessage({ pick, maybe, below, weighted }) {
  const word = pick(WORDS);
  const verdict = pick(["approved", "rejected", 0, "partial", "success", "pending", undefined]);
  const stage = maybe(
    ["doing", "doing", "start", "failed"].map((state) => ({ step: word, state })),
  );
  const payloads = {
    [ANY]: { word, n: below(3) },
    [STAGE]: { stage: word, stage_status: pick(["start", "start", "failed", undefined]) },
    [REVIEW]: { summary: pick([...WORDS, undefined]), verdict, ...stage },
    "done-v1": { word },
  };
  const schema_id = weighted(Object.keys(payloads).map((id, at) => [id, [6, 8, 5, 1][at]]));
  return { schema_id, payload: defined(payloads[schema_id]) };
}

/** Labels and a patience, or often nothing. Only JSON can remove one. */
export function anyTerms({ random, hasStates }, inJson) {
  if (!hasStates || random.chance(0.4)) return undefined;
  const some = (values) =>
    random.pick([undefined, random.pick(inJson ? [...values, null] : values)]);
  const labels = { pr: some(LABELS.pr), team: some(LABELS.team) };
  return defined({ labels, silent_after: some(PATIENCES) });
}

/** A filter's `label`. */
export const anyLabels = ({ random, hasStates }) =>
  hasStates ? random.maybe([["pr=1"], ["pr=12"], ["team=a=b"], ["team=Zoë", "pr=1"]]) : undefined;

export function anyMessage(random) {
  if (random.chance(0.15)) return random.pick(BAD_MESSAGES);
  return { ...goodMessage(random), key: random.maybe(["k1", "k2", "k3", "k4"]) };
}
