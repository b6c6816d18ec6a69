// A refusal's advice can be followed.
import * as fc from "fast-check";
import { expect, test } from "vitest";
import { valueAt } from "../../../src/compiler/pointers.ts";
import { accept } from "../../../src/echo/accept.ts";
import { stepsOf } from "../../../src/echo/json-text.ts";
import { SEED } from "./arbitraries.js";
import { built, closed, faults, serve } from "./support.js";

const scalar = fc.constantFrom(1, 2, "1", "2", "X", "", true, "true", null, "null");
const TIMES = ["09:00", "09:00:00", "9:00:00Z", "09:00:00+0100", "09:00:00 UTC"];
const type = fc.constantFrom("string", "integer", "boolean", "null", ["string", "null"]);
const list = fc.uniqueArray(scalar, { minLength: 1, maxLength: 4 });
const rule = fc.oneof(
  fc.record({ type, enum: list, minLength: fc.nat(2) }, { requiredKeys: [] }),
  fc.record({ enum: list, not: fc.record({ const: scalar }) }),
  fc.record({
    type: fc.constant("string"),
    format: fc.constant("time"),
    pattern: fc.constantFrom("Z$", "\\d$", "^[\\d:]+$", "."),
  }),
);
const part = fc.oneof(
  rule,
  ...["allOf", "anyOf"].map((join) => fc.record({ [join]: fc.tuple(rule, rule) })),
  fc.record({ type: fc.constant("object"), propertyNames: rule }),
);
const schema = fc
  .record({ color: part, colour: fc.oneof(part, fc.constant(false)) })
  .chain((properties) => fc.subarray(["color"]).map((required) => closed(properties, required)));
const member = fc.oneof(scalar, fc.constantFrom(...TIMES, { 1: 1 }, { X: 1 }));
const payload = fc.dictionary(fc.constantFrom("color", "colour", "colours"), member);

const put = (sent, path, change) => {
  const copy = structuredClone(sent);
  const steps = stepsOf(path);
  change(valueAt(copy, steps.slice(0, -1)), steps.at(-1));
  return copy;
};

/** Each fix that a problem names: the payload with it, and what must not be said of that. */
function fixes(sent, { path, message }) {
  const found = valueAt(sent, stepsOf(path));
  const set = (to) => ({
    path,
    mended: put(sent, path, (outer, key) => (outer[key] = to)),
    never: /./,
  });
  const rename = (to) => ({
    path: path.replace(/[^/]*$/, to),
    mended: put(sent, path, (outer, key) => {
      outer[to] = outer[key];
      delete outer[key];
    }),
    never: /^(is not an allowed|is not allowed; remove|has a name)/,
  });
  if (message.startsWith("must meet one of")) return [];
  const [, listed] = /must be (?:one of )?((?:(?:"[^"]*"|\d|true)(?:, )?)+)/.exec(message) ?? [];
  const values = listed ? JSON.parse(`[${listed.replace(/, $/, "")}]`) : [];
  if (message.startsWith("has a name")) {
    return /without quotes/.test(message)
      ? [rename(stepsOf(path).at(-1))]
      : values.filter((name) => typeof name === "string").map(rename);
  }
  const [, key] = /allowed property; did you mean "(.*)"/.exec(message) ?? [];
  const [, example] = /time, such as "(.*?)"/.exec(message) ?? [];
  const ending = (zone) => ({
    ...set(found.replace(/^\d\d:\d\d$/, "$&:00") + zone),
    never: /pattern/,
  });
  return [
    ...values.map(set),
    key && rename(key),
    example && set(example),
    /add Z/.test(message) && ending("Z"),
    /or an offset/.test(message) && ending("+01:00"),
    /without quotes/.test(message) && { ...set(JSON.parse(found)), never: /^must be string/ },
    /leave it out|remove it/.test(message) && {
      path,
      mended: put(sent, path, (outer, name) => delete outer[name]),
      never: /is required/,
    },
  ].filter(Boolean);
}

test("a fix that a refusal names does not meet the opposite advice", async () => {
  const numRuns = Number(process.env.FUZZ_RUNS ?? 100);
  const schemas = await fc.sample(schema, { seed: SEED, numRuns });
  const payloads = (await fc.sample(payload, { seed: SEED, numRuns: 40 })).map((one) => ({
    ...one,
  }));
  const served = await serve(Object.fromEntries(schemas.map((one, at) => [`${at}.json`, one])));
  const tried = [...served].flatMap(([id, { verdict }]) =>
    payloads.flatMap((sent) =>
      (verdict(sent).details ?? []).flatMap((first) =>
        fixes(sent, first).map(({ path, mended, never }) => ({
          schema: JSON.stringify(schemas[id].properties),
          sent,
          first,
          next: verdict(mended).details?.find(
            (next) => next.path === path && never.test(next.message),
          ),
        })),
      ),
    ),
  );
  expect(tried.length).toBeGreaterThan(numRuns);
  expect(tried.filter(({ next }) => next).slice(0, 3)).toEqual([]);
}, 600_000);

const JSON_TEXT = '{\n  "stage": "draft"\n}';
const STAGE = closed({ stage: { type: "string" } }, ["stage"]);

async function refusal(schema, sent) {
  const served = await built(schema);
  try {
    accept(served, JSON.stringify(sent), true);
  } catch ({ failure }) {
    return failure.details.map(({ message }) => message).join();
  }
}

test.each([
  [`\`\`\`json\n${JSON_TEXT}\n\`\`\``, "a Markdown code fence"],
  [`Here it is:\n\n~~~\n${JSON_TEXT}\n~~~\nAnything else?`, "a Markdown code fence"],
  [`See [the plan] and {this}: ${JSON_TEXT}`, "other text"],
  [`${JSON_TEXT}\n\nLet me know!`, "other text"],
  [`<payload>${JSON_TEXT}</payload>`, "other text"],
  [`\`${JSON_TEXT}\``, "other text"],
])("%j is told that it is wrapped", async (text, wrapping) => {
  for (const schema of [STAGE, { anyOf: [STAGE, { type: "string", maxLength: 3 }] }]) {
    expect(await refusal(schema, text)).toContain(`inside ${wrapping}`);
  }
  expect(await refusal(closed({ a: STAGE }), { a: text })).toContain(`inside ${wrapping}`);
  for (const sent of [{ text }, [{ type: "text", text }]]) {
    expect(await refusal(STAGE, sent)).toContain("inside the text of another value");
  }
});

test.each(['{"stage": {"a": 1}', '{"a": {"stage": "x"},}', "{'stage': [1]}", '[{"a": 1}, {"b"'])(
  "%j is broken, not wrapped",
  async (text) => expect(await refusal(STAGE, text)).toMatch(/is not valid JSON(?!.*inside)/),
);

test("a number that had to be quoted is not told only to lose its quotes", async () => {
  expect(await faults({ type: "integer" }, "9007199254740993")).toEqual([
    expect.stringContaining("round it"),
  ]);
  expect(await faults({ type: "integer" }, "```\n42\n```")).toEqual([
    expect.stringContaining("code fence"),
  ]);
});
