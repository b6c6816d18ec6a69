// Schema modules, with the real libraries.
import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { compileSchemas } from "../../../src/compiler/compile.ts";
import { compile, messages, servedBy, withProject } from "./support.js";

const inProject = (files, path = "schemas") =>
  withProject(files, (folder) => compileSchemas(join(folder, path)));

const ZOD = 'import { z } from "zod";';
const VALIBOT = `import * as v from "valibot";
import { toStandardJsonSchema } from "@valibot/to-json-schema";`;

const LIBRARIES = {
  Zod: {
    source: `${ZOD} export default z.object({
      name: z.string().min(2),
      count: z.int().default(1),
      size: z.string().transform(Number).optional(),
      even: z.number().refine((n) => n % 2 === 0).nullable().optional(),
      due: z.date().optional(),
      code: z.string().regex(/^a/i).optional(),
    }).meta({ id: "Order", description: "An order", "x-echo-confirm": true });`,
    names: [".transform()", ".refine()", "z.date()", "/^a/i"],
  },
  "Zod Mini": {
    source: `import * as z from "zod/mini"; export default z.object({
      name: z.string().check(z.minLength(2)),
      count: z._default(z.int(), 1),
      size: z.optional(z.pipe(z.string(), z.transform(Number))),
      even: z.optional(z.number().check(z.refine((n) => n % 2 === 0))),
      due: z.optional(z.date()),
      code: z.optional(z.string().check(z.regex(/^a/i))),
    }).register(z.globalRegistry, { description: "An order", "x-echo-confirm": true });`,
    names: [".transform()", ".refine()", "z.date()", "/^a/i"],
  },
  ArkType: {
    source: `import { type } from "arktype"; export default type({
      name: "string >= 2",
      count: "number.integer = 1",
      "size?": type("string").pipe((text) => Number(text)),
      "even?": type("number").narrow((n) => n % 2 === 0),
      "due?": "Date",
      "code?": /^a/i,
    }).configure({ description: "An order", "x-echo-confirm": true });`,
    names: [".pipe()", ".narrow()", "Date", "/^a/i"],
  },
  Valibot: {
    source: `${VALIBOT} export default toStandardJsonSchema(v.pipe(v.object({
      name: v.pipe(v.string(), v.minLength(2)),
      count: v.optional(v.pipe(v.number(), v.integer()), 1),
      size: v.optional(v.pipe(v.string(), v.transform(Number))),
      even: v.optional(v.pipe(v.number(), v.check((n) => n % 2 === 0))),
      due: v.optional(v.date()),
      code: v.optional(v.pipe(v.string(), v.regex(/^a/i))),
    }), v.metadata({ description: "An order", "x-echo-confirm": true })));`,
    names: ["v.transform()", "v.check()", "v.date()", "/^a/i"],
  },
};

test.each(Object.entries(LIBRARIES))(
  "%s: the input side is served, and what is left out is named",
  async (_name, { source, names }) => {
    const { module, warnings } = await inProject({ "schemas/order.schema.ts": source });
    const said = (field) => warnings.filter(({ pointer }) => pointer?.includes(`/${field}`));
    expect(["size", "even", "due", "code"].map(said).map(messages)).toEqual(
      names.map((name) => [expect.stringContaining(name)]),
    );
    expect(warnings.map(({ line }) => line)).toEqual(names.map(() => undefined));

    const order = servedBy(module).get("order");
    expect(order).toMatchObject({ description: "An order", confirm: true, objectRoot: true });
    expect(order.source).not.toContain("x-echo-omitted");
    const changes = [{}, { size: "1", even: 3 }, { size: 1 }, { count: 0.5 }, { name: "a" }];
    const verdicts = changes.map((change) => order.accepts({ name: "ab", ...change }));
    expect(verdicts).toEqual([true, true, false, false, false]);
  },
);

test("each of Zod's other omissions is named, wherever its schema is used", async () => {
  const fields = {
    ".superRefine()": "z.string().superRefine(() => {})",
    ".trim()": "z.string().trim()",
    "z.preprocess()": "z.preprocess(String, z.string())",
    ".pipe()": "z.string().pipe(z.email())",
    ".catch()": 'z.string().catch("")',
    "z.coerce.number()": "z.coerce.number()",
    "z.custom()": "z.custom(() => true)",
    "z.bigint()": "z.bigint()",
    protocol: "z.url({ protocol: /^https$/ })",
    ".refine()": 'shared.describe("One")',
    "uses .refine()": "shared",
  };
  const { warnings } = await compile({
    "s.schema.js": `${ZOD} const shared = z.string().refine(Boolean);
      export default z.tuple([${Object.values(fields)}, z.email(), z.string().regex(/a/u)]);`,
  });
  expect(warnings.map(({ pointer, message }) => [pointer, message])).toEqual(
    Object.keys(fields).map((name, at) => [`/prefixItems/${at}`, expect.stringContaining(name)]),
  );
});

test("a module's ending may be in capitals", async () => {
  const { ids } = await compile({ "s.schema.TS": `${ZOD} export default z.string() as unknown;` });
  expect(ids).toEqual(["s"]);
});

test("any Standard JSON Schema object is served, in the draft that it supports", async () => {
  const { module, warnings } = await compile({
    "s.schema.js": `module.exports = { "~standard": { version: 1, vendor: "own", jsonSchema: {
      input({ target }) {
        if (target !== "draft-07") throw new Error("Unsupported");
        return { type: "array", items: [{ type: require("node:util").format("%s", "string") }] };
      } } } };`,
  });
  expect(warnings).toEqual([]);
  expect([["a", 1], [1]].map(servedBy(module).get("s").accepts)).toEqual([true, false]);
});

test("a module imports as an app does, and other schemas can refer to it", async () => {
  const { module, warnings } = await inProject({
    "tsconfig.json": { compilerOptions: { paths: { "@/*": ["./src/*"] } } },
    "src/kinds.ts": `import { readFileSync } from "node:fs";
      export enum Kind { A = "a" }
      export const more = readFileSync(new URL("more.txt", import.meta.url), "utf8");`,
    "src/more.txt": "b",
    "schemas/parts/index.ts": 'export * from "@/kinds";',
    "schemas/common.schema.ts": 'export const last = "c"; setInterval(() => {}, 1000);',
    "schemas/kind.schema.ts": `${ZOD} import { Kind, more } from "./parts";
      import { last } from "./common.schema.js";
      export default z.enum([Kind.A, more, last]);`,
    "schemas/kinds.json": { prefixItems: [{ $ref: "kind" }, { $ref: "kind.schema.ts" }] },
  });
  expect(warnings).toEqual([]);
  const values = [["a", "b"], ["c"], ["d"], ["a", "d"]];
  expect(values.map(servedBy(module).get("kinds").accepts)).toEqual([true, true, false, false]);
});

test.each([
  [`${ZOD}\nexport default z.object({;`, "s.schema.ts:2", /cannot be compiled/],
  ['\nimport a from "absent";\nexport default a;', "s.schema.ts:2", /Could not resolve "absent"/],
  ['export { default } from "./throws.ts";', "throws.ts:3", /failed: No database/],
  ['export const a = 1; throw new Error("It ran");', "s.schema.ts", /no default export/],
  ["process.exit(0); export default 1;", "s.schema.ts", /ended before/],
  ["export default await new Promise(() => {});", "s.schema.ts", /ended before/],
  ['export default { type: "object" };', "s.schema.ts", /not a Zod 4 schema/],
  ['import { z } from "zod3"; export default z.string();', "s.schema.ts", /is a Zod 3 schema/],
  [`${VALIBOT} export default v.string();`, "s.schema.ts", /Wrap it in toStandardJsonSchema/],
])("a fault has its place and cause, case %#", async (source, place, cause) => {
  const throws = 'type A = 1;\n\nthrow new Error("No database");\nexport default 1 as A;';
  const { errors } = await inProject({ "s.schema.ts": source, "throws.ts": throws }, "s.schema.ts");
  expect(
    errors.map(({ file, line, message }) => [
      [basename(file), line ?? []].flat().join(":"),
      message,
    ]),
  ).toEqual([[place, expect.stringMatching(cause)]]);
});
