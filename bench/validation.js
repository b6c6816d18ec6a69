// Shows that judging is linear: the time for a 1 MB payload over the time for a 100 KB one.
// That is near 10 if it is linear, and would be 100 if it were quadratic. The payload is already parsed.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { compileSchemas, formatProblems } from "../src/compiler/compile.ts";
import { readPayload } from "../src/echo/payload.ts";

const SIZES = [100_000, 1_000_000];
const ROUNDS = 15;

/** A JSON array of about `bytes`, whose items are the texts that `item` gives. */
function listOf(item, bytes) {
  const items = [];
  for (let size = 2; size < bytes; size += items.at(-1).length + 1) items.push(item(items.length));
  return `[${items.join()}]`;
}

const row = (at) => `{"id":${1e6 + at},"name":"item ${1e6 + at}","tags":["a","b"]}`;
const rows = (bytes) => listOf(row, bytes);
const ROW = {
  type: "object",
  properties: {
    id: { type: "integer", minimum: 0 },
    name: { type: "string", maxLength: 99 },
    tags: { type: "array", items: { enum: ["a", "b"] } },
  },
  required: ["id", "name"],
};
const ROWS = { type: "array", items: { ...ROW, additionalProperties: false } };
const branch = (key) => ({ properties: { kids: { items: { $ref: "#" } } }, required: [key] });
const chain = (core) => `${'{"b":1,"kids":['.repeat(60)}${core}${"]}".repeat(60)}`;
const tree = (core) => (bytes) => `{"b":1,"kids":${listOf(() => chain(core), bytes)}}`;

const CASES = [
  ["objects", ROWS, rows, "valid"],
  ["uniqueItems on objects", { ...ROWS, uniqueItems: true }, rows, "valid"],
  [
    "uniqueItems at each of 100 levels",
    { uniqueItems: true, items: { $ref: "#" } },
    (bytes) => `${"[0,".repeat(100)}${rows(bytes)}${"]".repeat(100)}`,
    "valid",
  ],
  [
    "unevaluatedProperties",
    { items: { allOf: [ROW], unevaluatedProperties: false } },
    rows,
    "valid",
  ],
  ["recursive oneOf, 120 levels", { oneOf: [branch("a"), branch("b")] }, tree('{"b":1}'), "valid"],
  [
    "wide integers",
    { items: { type: "integer", minimum: 0 } },
    (bytes) => listOf((at) => `9007199254740993${1e6 + at}`, bytes),
    "valid",
  ],
  ["one long uri", { format: "uri" }, (bytes) => `"data:,${"a%20".repeat(bytes / 4)}"`, "valid"],
  [
    "a pattern that could backtrack, on RE2",
    { pattern: "^(\\w+\\s?)*$" },
    (bytes) => `"${"a".repeat(bytes)}!"`,
    "invalid",
  ],
  ["invalid: every item", ROWS, (bytes) => listOf(() => "{}", bytes), "invalid"],
  ["invalid: the last item", ROWS, (bytes) => rows(bytes).replace(/]$/, ",0]"), "invalid"],
  [
    "invalid: the last item repeats",
    { uniqueItems: true },
    (bytes) => rows(bytes).replace(/]$/, `,${row(0)}]`),
    "invalid",
  ],
  ["invalid: recursive oneOf", { oneOf: [branch("a"), branch("b")] }, tree("{}"), "invalid"],
];

async function compile(schemas) {
  const folder = mkdtempSync(join(tmpdir(), "echo-bench-"));
  try {
    writeFileSync(join(folder, "all.json"), JSON.stringify({ schemas }));
    const { errors, module } = await compileSchemas(folder);
    if (!module) throw new Error(formatProblems(errors));
    return (await import(`data:text/javascript,${encodeURIComponent(module)}`)).default;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function measure(text, work) {
  const payloads = SIZES.map((bytes) => readPayload(text(bytes)));
  const best = SIZES.map(() => Infinity);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [size, payload] of payloads.entries()) {
      const start = performance.now();
      work(payload);
      best[size] = Math.min(best[size], performance.now() - start);
    }
  }
  const [small, large] = best;
  return { at_100kb: small, at_1mb: large, ratio: large / small };
}

export async function validation() {
  const schemas = await compile(CASES.map(([schema_id, schema]) => ({ schema_id, schema })));
  const validation_best_ms = {
    "for scale: JSON.parse of the objects": measure(rows, ({ text }) => JSON.parse(text)),
  };
  for (const [at, [name, , text, expected]] of CASES.entries()) {
    validation_best_ms[name] = measure(text, (payload) => {
      const { kind } = schemas[at].judge(payload);
      if (kind !== expected) throw new Error(`${name} is ${kind}, not ${expected}.`);
    });
  }
  return { validation_best_ms };
}
