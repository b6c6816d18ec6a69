// Releases up to 0.2.0 read only JSON, so a deployed folder may hold any module or YAML file.
import { basename } from "node:path";
import { expect, test } from "vitest";
import { compile, messages, serve } from "./support.js";

const DEPLOYED = {
  "a-b.json": { $id: "https://example.com/a", type: "string" },
  "list.json": { schemas: [{ schema_id: "entry", schema: { $ref: "https://example.com/a" } }] },
  "api.json": { openapi: "3.1.0", components: { schemas: { Good: {}, Bad: { minimum: "x" } } } },
  "c.json": { anyOf: [{ $ref: "api.json#/components/schemas/Good" }, { $ref: "parts/d.json" }] },
  "parts/d.json": { type: "number" },
  "parts/broken.json": "{",
};
const released = await compile(DEPLOYED);
const FAILS = 'throw new Error("It ran"); export default 1;';

test.each([
  ["broken.yaml", "type: [", /Invalid YAML/],
  ["empty.yaml", "", /empty/],
  ["Chart.yaml", "name: a\ntype: application", /\/type must be/],
  ["compose.yml", "services:\n  web: {image: nginx}", /constrains nothing/],
  ["config.yaml", "parameters: {locale: en}", /constrains nothing/],
  ["notes.yaml", "Just a line of text", /must be/],
  ["bad.yaml", '$ref: "api.json#/components/schemas/Bad"', /not served/],
  ["part.yaml", "$ref: parts/broken.json", /not served/],
  ["__schemaless__.yaml", "type: string", /reserved/],
  ["a-b.yaml", "type: number", /a-b\.json has the same id/],
  ["a-b.schema.ts", FAILS, /a-b\.json has the same id/],
  ["entry.schema.ts", FAILS, /list\.json has the same id/],
  ["more.yaml", "schemas: [{schema_id: c, schema: {type: string}}]", /c\.json has the same id/],
  ["db.schema.ts", 'import { table } from "an-orm"; export const a = table();', /not served/],
  ["fails.schema.js", FAILS, /It ran/],
  ["app.ts", "", /not loaded/],
])("%s gets a warning and changes nothing", async (name, content, cause) => {
  const { module, errors, warnings } = await compile({ ...DEPLOYED, [name]: content });
  expect(errors).toEqual([]);
  expect(module).toBe(released.module);
  const own = warnings.filter(({ file }) => basename(file) === name);
  expect(messages(own).join("\n")).toMatch(cause);
  expect(own.length).toBeLessThan(4);
});

test("a new schema takes no $id, reference or tool name from a JSON file", async () => {
  const before = await serve(DEPLOYED);
  const after = await serve({
    ...DEPLOYED,
    "a_b.yaml": "$id: https://example.com/a\ntype: boolean",
    "d.yaml": "$id: parts/d.json\ntype: boolean",
  });
  for (const [id, { source, tool }] of before)
    expect(after.get(id)).toMatchObject({ source, tool });
  expect(after.get("a_b").tool.name).toMatch(/^echo_a_b_\w{8}$/);
});

test("a fault in a file that a JSON file needs is an error, reported once", async () => {
  for (const $ref of ["b", "b.yaml"]) {
    const { errors, warnings } = await compile({ "a.json": { $ref }, "b.yaml": "type: [" });
    expect(messages(errors).join()).toMatch(/has errors.*Invalid YAML/);
    expect(messages(warnings).join()).not.toContain("Invalid YAML");
  }
});

test("a module wins over its compiled copy and over YAML", async () => {
  const { ids, warnings } = await compile({
    "a.schema.ts": 'import { z } from "zod"; export default z.string();',
    "a.schema.js": FAILS,
    "a.yaml": "type: number",
  });
  expect(ids).toEqual(["a"]);
  expect(messages(warnings)).toEqual(Array(2).fill(expect.stringContaining("a.schema.ts has")));
});
