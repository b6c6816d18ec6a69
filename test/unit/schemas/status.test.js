// The keyword x-echo-status, and `deprecated`.
import { expect, test } from "vitest";
import { SHIPPED_SCHEMAS } from "../../../src/cli/paths.ts";
import { compileSchemas, examine, typesSource } from "../../../src/compiler/compile.ts";
import { statusRuleOf } from "../../../src/echo/status.ts";
import { closed, compile, DRAFT_07, messages, servedBy, withFolder } from "./support.js";

const KEYWORD = "x-echo-status";
const string = { type: "string" };
const REVIEW = closed({
  summary: string,
  verdict: { enum: ["approved", "rejected", null] },
  steps: { type: "array", maxItems: 2, items: closed({ "a/b": string }) },
  extra: { type: "object" },
  result: { oneOf: [closed({ code: { type: "integer" } }), string] },
});
const RULE = {
  headline: "/summary",
  outcome: { from: "/verdict", success: ["approved"], failed: ["rejected", null] },
};
const whole = { ...REVIEW, [KEYWORD]: RULE, deprecated: true };
const roots = { [KEYWORD]: RULE, deprecated: true };

test.each([
  ["JSON", { "s.json": whole }],
  ["YAML", { "s.yaml": `# YAML\n${JSON.stringify(whole)}` }],
  ["a list", { "all.json": { schemas: [{ schema_id: "s", schema: whole }] } }],
  ["a tool's schema", { "s.json": { name: "s", input_schema: whole } }],
  ["a tool's wrapper", { "s.json": { name: "s", input_schema: REVIEW, ...roots } }],
  ["a reference", { "s.json": { $ref: "parts/r.json", ...roots }, "parts/r.json": whole }],
  [
    "a definition that the root refers to",
    {
      "s.json": { $ref: "parts/r.json#/$defs/r", deprecated: true },
      "parts/r.json": { $defs: { r: whole } },
    },
  ],
  [
    "a reference to another dialect",
    {
      "s.json": { $ref: "parts/r.json", ...roots },
      "parts/r.json": { $schema: DRAFT_07, ...whole },
    },
  ],
])("from %s the keyword reaches the served root, and nothing else", async (_name, files) => {
  const { errors, warnings, module, schemas } = await compile(files);
  expect([...errors, ...warnings]).toEqual([]);
  const { source, tool, deprecated, accepts } = servedBy(module).get("s");
  expect([statusRuleOf("s", JSON.parse(source)), deprecated]).toEqual([RULE, true]);
  expect(source.split(KEYWORD)).toHaveLength(2);
  expect(JSON.stringify(tool) + typesSource(schemas).source).not.toContain(KEYWORD);
  expect([{}, { verdict: "no" }].map(accepts)).toEqual([true, false]);
});

test.each([
  { headline: "/steps/1/a~1b" },
  { headline: "/extra/any/0" },
  { outcome: "partial" },
  { outcome: { from: "/result/code", success: [0] } },
  { stage: { name: "/summary", from: "/result" } },
  {},
])("%j is well formed", async (rule) => {
  const { errors, warnings } = await compile({ "s.json": { ...REVIEW, [KEYWORD]: rule } });
  expect([...errors, ...warnings]).toEqual([]);
});

test.each([
  ["/summary", "", /must be an object such as/],
  [{ headlin: "/summary" }, "/headlin", /did you mean "headline"/],
  [{ headline: "summary" }, "/headline", /JSON pointer .* such as "\/summary"/],
  [{ headline: "$.result.code" }, "/headline", /such as "\/result\/code"/],
  [{ headline: null }, "/headline", /JSON pointer/],
  [{ headline: "/sumary" }, "/headline", /did you mean "summary"/],
  [{ headline: "/summary/text" }, "/headline", /no payload has "text"/],
  [{ headline: "/steps/2/a~1b" }, "/headline", /no payload has "2"/],
  [{ headline: "/steps/*/a~1b" }, "/headline", /no payload has "\*"/],
  [{ headline: "/extra" }, "/headline", /always an object or an array/],
  [{ outcome: "done" }, "/outcome", /"success", "partial", "failed"/],
  [{ outcome: { success: ["approved"] } }, "/outcome/from", /JSON pointer/],
  [{ outcome: { from: "/verdict", success: "approved" } }, "/outcome/success", /must be a list/],
  [
    { outcome: { from: "/summary", failure: ["x"] } },
    "/outcome/failure",
    /one of the keys .*failed/,
  ],
  [{ outcome: { from: "/summary", success: ["a"], failed: ["a"] } }, "/outcome/failed", /keep one/],
  [{ stage: { from: "/summary" } }, "/stage/name", /JSON pointer/],
])("%j is an error that says what to write", async (rule, place, message) => {
  const { errors, ids } = await compile({ "s.json": { ...REVIEW, [KEYWORD]: rule } });
  expect(errors).toMatchObject([
    { pointer: `/${KEYWORD}${place}`, message: expect.stringMatching(message) },
  ]);
  expect(ids).toEqual([]);
});

test.each([
  [
    { [KEYWORD]: { outcome: { from: "/verdict", success: ["ok"] } } },
    /lists "ok", which no payload/,
  ],
  [{ [KEYWORD]: { outcome: { from: "/verdict" } } }, /never applies/],
  [{ properties: { a: { [KEYWORD]: RULE } } }, /ignored below the root/],
  [{ "x-echo-state": RULE }, /did you mean "x-echo-status"/],
])("%j has a warning", async (change, message) => {
  const { errors, warnings } = await compile({ "s.json": { ...REVIEW, ...change } });
  expect([errors, messages(warnings)]).toEqual([[], [expect.stringMatching(message)]]);
});

test("a malformed keyword is reported in the same run as the schema's other errors", async () => {
  const { errors } = await compile({ "s.json": { minimum: "x", [KEYWORD]: [] } });
  expect(errors.map(({ pointer }) => pointer)).toEqual(["/minimum", `/${KEYWORD}`]);
});

test("a malformed keyword fails the check even where other errors only leave a file out", async () => {
  const { errors } = await compile({
    "a.yaml": `type: object\n${KEYWORD}: { outcome: done }`,
    "b.schema.ts": `import { z } from "zod";
      export default z.strictObject({}).meta({ "${KEYWORD}": { headline: "/a" } });`,
    "c.json": { name: "c", input_schema: REVIEW, [KEYWORD]: 1 },
  });
  expect(errors.map(({ schema_id }) => schema_id).sort()).toEqual(["a", "b", "c"]);
});

test("the shipped schemas say what earlier copies of them are taken to say", async () => {
  const { module, warnings } = await compileSchemas(SHIPPED_SCHEMAS);
  expect(warnings).toEqual([]);
  for (const [id, { source }] of servedBy(module)) {
    expect(JSON.parse(source)[KEYWORD]).toEqual(statusRuleOf(id, {}));
  }
});

test("types marks a deprecated schema's type and its Zod schema", async () => {
  const { schemas } = await withFolder({ "old.json": whole, "new.json": REVIEW }, examine);
  const uses = typesSource(schemas).source.matchAll(/@deprecated.*\nexport \w+ (\w+)/g);
  expect([...uses].map(([, name]) => name)).toEqual(["Old", "OldSchema"]);
});
