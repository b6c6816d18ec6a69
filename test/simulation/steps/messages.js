// What the simulated users send. There are few of each, so that names, keys and payloads meet again.

export const ANY = "__schemaless__";
export const STAGE = "zenlix-agent-stage-v1";
export const WRITERS = ["alice", "bob"];
export const READERS = ["alice", "bob", "olga", "olga"];
export const NAMES = ["job-1", "job-2", "job-10", "job_%", "chat"];
export const WORDS = ["amber", "birch", "cedar", "Zoë"];

const invalid = (path) => ({ code: "SCHEMA_VALIDATION_FAILED", path });

export const BAD_MESSAGES = [
  { schema_id: STAGE, payload: { stage: 5 }, fault: invalid("/stage") },
  { schema_id: STAGE, payload: { stage: "x", next_stage: 1 }, fault: invalid("/next_stage") },
  { schema_id: "unknown", payload: {}, fault: { code: "SCHEMA_NOT_FOUND" } },
];

export function goodMessage(random) {
  const word = random.pick(WORDS);
  return random.chance(0.5)
    ? { schema_id: STAGE, payload: { stage: word } }
    : { schema_id: ANY, payload: { word, n: random.below(3) } };
}

export function anyMessage(random) {
  if (random.chance(0.15)) return random.pick(BAD_MESSAGES);
  return { ...goodMessage(random), key: random.maybe(["k1", "k2", "k3", "k4"]) };
}
