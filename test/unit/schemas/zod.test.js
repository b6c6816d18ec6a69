// Zod schemas against their served form, on an old, a middle and the newest Zod 4.
import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { PACKAGE_ROOT } from "../../../src/cli/paths.ts";
import { compileSchemas } from "../../../src/compiler/compile.ts";
import { SEED } from "./arbitraries.js";
import { messages, servedBy, withFolder } from "./support.js";

const RUNS = Number(process.env.FUZZ_RUNS ?? 120);

/** Compiles one module in a project that has this release of Zod. */
const compileWith = (release, source) =>
  withFolder({ "s.schema.js": `import { z } from "zod"; ${source}` }, (folder) => {
    mkdirSync(join(folder, "node_modules"));
    const installed = join(PACKAGE_ROOT, "node_modules", release);
    symlinkSync(installed, join(folder, "node_modules/zod"), "junction");
    return compileSchemas(join(folder, "s.schema.js"));
  });

const fields = (sources) =>
  `z.object({${sources.map((source, at) => `f${at}x: (${source}).optional()`)}})`;

const TIMES = ["09:00", "09:00:00", "09:00:00Z", "09:00:00.123Z", "09:00:00+01:00"];
const NUMBERS = [-1, 0, 1, 2, 3, 4, 5, 6, 1.5, 12];
const KEYED = [{}, { 1: 2 }, { 1: 2, 2: 2 }, { 1.5: 2 }, { a: 1 }, { a: 1, b: 1 }, { c: 1 }];
const PAIRS = [{ a: "x", b: 1 }, { a: "x" }, { a: "x", b: 1, c: 1 }, { b: 1 }, {}];
const LISTS = [[], ["x"], ["x", 1], ["x", 1, 2], [1]];
const A = "z.strictObject({ a: z.string() })";
const B = "z.strictObject({ b: z.number() })";

/** Each is served exactly, with these values at its edges. */
const EXACT = [
  [`${A}.describe("A").and(${B}.describe("B"))`, PAIRS],
  [`${A}.meta({ id: "A" }).and(${B}.meta({ id: "B" }))`, PAIRS],
  [`${A}.and(z.object({ b: z.number() }).describe("B"))`, PAIRS],
  [`${A}.and(${B}.readonly()).and(z.strictObject({ c: z.int().optional() }))`, PAIRS],
  [`${A}.nullable().and(${B}.nullable())`, [...PAIRS, null]],
  ["z.url().startsWith('https')", ["https://a.b/ö", "https", "http://a.b"]],
  ["z.record(z.number(), z.number())", KEYED],
  ["z.record(z.int(), z.number())", KEYED],
  ["z.record(z.literal([1, 2]), z.number())", KEYED],
  ['z.record(z.enum(["a", "b"]), z.number())', KEYED],
  ['z.record(z.enum(["a", "b"]), z.number().optional())', KEYED],
  ['z.partialRecord(z.enum(["a", "b"]), z.number())', KEYED],
  ["z.iso.time()", TIMES],
  ["z.iso.time({ precision: -1 })", TIMES],
  ...["", "local: true", "offset: true", "precision: -1", "precision: 3"].map((options) => [
    `z.iso.datetime({ ${options} })`,
    TIMES.map((time) => `2030-01-31T${time}`),
  ]),
  ["z.string().datetime({ local: true }).describe('When')", ["2030-01-31T09:00:00", "x"]],
  ["z.iso.duration()", ["P1D", "PT0.5S", "PT1H1S", "P"]],
  ["z.url()", ["https://example.com/Köln", "https://a.b/c d?e[]=|", "https://", "a.b"]],
  ["z.email({ pattern: z.regexes.unicodeEmail })", ["ö@example.com", "a"]],
  ["z.string().includes('b', { position: 1 })", ["b", "ab", "aab"]],
  ["z.ipv6()", ["::1", "::ffff:1.2.3.4", "1"]],
  ["z.number().min(2).max(5).int()", NUMBERS],
  ["z.number().multipleOf(2).multipleOf(3)", NUMBERS],
  ["z.literal([true, false])", [true, false, "true"]],
  ["z.tuple([z.string(), z.number()])", LISTS],
  ["z.tuple([z.string(), z.number().optional()])", LISTS],
  ["z.tuple([z.string()], z.number())", LISTS],
  ["z.tuple([])", LISTS],
  ["z.object({ a: z.unknown(), b: z.any() })", PAIRS],
  ["z.object({ a: z.string().optional().nonoptional(), b: z.int().default(1) })", PAIRS],
];

const leaf = fc.constantFrom(
  ...EXACT.filter(([source]) => !source.includes("id:")),
  ["z.string().min(1).max(3)", ["", "a", "abcd"]],
  ["z.string().regex(/^a+$/).endsWith('aa')", ["a", "aa", "baa"]],
  ["z.int().positive()", NUMBERS],
  ["z.enum(['a', 'b'])", ["a", "c"]],
  ["z.null()", [null]],
  ["z.templateLiteral(['a', z.int()])", ["a1", "a"]],
);

/** A schema's source, with values that come near it. */
function schemaOfDepth(depth) {
  if (depth === 0) return leaf;
  const inner = schemaOfDepth(depth - 1);
  const pairs = (a, b, join) => a.flatMap((x) => b.slice(0, 3).map((y) => join(x, y)));
  const objects = (a, b) => [...pairs(a, b, (p, q) => ({ p, q })), { p: a[0] }, { r: 1 }, {}];
  const kind = fc.constantFrom("object", "strictObject", "looseObject");
  const wrapper = fc.constantFrom("optional()", "nullable()", "readonly()", "describe('D')");
  return fc.oneof(
    leaf,
    fc.tuple(inner, wrapper).map(([[s, v], method]) => [`${s}.${method}`, [...v, null]]),
    inner.map(([s, v]) => [`z.array(${s}).min(1)`, [[], ...v.map((one) => [one])]]),
    inner.map(([s, v]) => [`z.record(z.string(), ${s})`, v.map((k) => ({ k }))]),
    fc.tuple(inner, inner).map(([[s, v], [t, w]]) => [`z.union([${s}, ${t}])`, [...v, ...w]]),
    fc
      .tuple(inner, inner)
      .map(([[s, v], [t, w]]) => [`z.tuple([${s}, ${t}])`, pairs(v, w, (x, y) => [x, y])]),
    fc
      .tuple(kind, inner, inner)
      .map(([k, [s, v], [t, w]]) => [`z.${k}({ p: ${s}, q: ${t} })`, objects(v, w)]),
    fc
      .tuple(kind, kind, inner, inner)
      .map(([k, l, [s, v], [t, w]]) => [
        `z.${k}({ p: ${s} }).describe("P").and(z.${l}({ q: ${t} }))`,
        objects(v, w),
      ]),
  );
}

describe.each(["zod-4.1", "zod-4.3", "zod"])("%s", async (release) => {
  const { z } = await import(release);

  /** The cases on whose values Zod and the server differ, and whether `check` says so. */
  async function compare(cases) {
    const source = fields(cases.map(([one]) => one));
    const { module, warnings, errors } = await compileWith(release, `export default ${source};`);
    expect(errors).toEqual([]);
    const [served, zod] = [servedBy(module).get("s"), new Function("z", `return ${source}`)(z)];
    return cases.map(([schema, values], at) => ({
      schema,
      differing: values.filter((value) => {
        const payload = { [`f${at}x`]: value };
        return served.accepts(payload) !== zod.safeParse(payload).success;
      }),
      said: messages(warnings).filter((text) => text.includes(`/f${at}x`) && /Zod/.test(text)),
    }));
  }

  test("what Zod's converter gets wrong is served as Zod parses it", async () => {
    // That release requires such keys and then refuses them, so nothing passes.
    const isSound = ([source]) => release !== "zod-4.1" || !source.includes("z.literal([1, 2])");
    const results = await compare(EXACT.filter(isSound));
    expect(results.filter(({ differing, said }) => differing.length + said.length > 0)).toEqual([]);
  });

  test("on generated schemas the two agree, or check says where they differ", async () => {
    const cases = await fc.sample(schemaOfDepth(2), { seed: SEED, numRuns: RUNS });
    for (let from = 0; from < RUNS; from += 40) {
      const results = await compare(cases.slice(from, from + 40));
      expect(results.length).toBeGreaterThan(0);
      const silent = results.filter(({ differing, said }) => differing.length > 0 && !said.length);
      expect(silent).toEqual([]);
    }
  }, 600_000);

  test("a difference that cannot be mended is named, and no code of the author's is run", async () => {
    const { warnings } = await compileWith(
      release,
      `const stop = () => process.exit(1);
      export default z.object({
        id: z.string().refine(stop).transform(stop),
        due: z.date().meta({ type: "string" }),
        token: z.jwt(),
      }).superRefine(stop);`,
    );
    expect(messages(warnings).filter((text) => text.includes("Zod"))).toEqual([
      expect.stringMatching(/^The server accepts .* as \/token, but Zod refuses it/),
    ]);
  });

  test("large values, a slow pattern and a message that throws do not change the result", async () => {
    const { module, warnings } = await compileWith(
      release,
      `const list = (item) => z.array(item).length(200);
      export default z.object({
        cube: list(list(list(list(z.int())))).optional(),
        word: z.string().max(200).regex(/^(?!x)([a-z]+)*\\d$/).optional(),
        name: z.string({ error: ({ input }) => input.toString() }),
      });`,
    );
    expect(messages(warnings)).toEqual([expect.stringContaining("backtrack")]);
    expect([{ name: "a" }, {}].map(servedBy(module).get("s").accepts)).toEqual([true, false]);
  });

  test("a default that is made anew is not served", async () => {
    const { module } = await compileWith(
      release,
      `export default z.object({
        fixed: z.array(z.string()).default(() => ["a"]),
        default: z.uuid().default(() => crypto.randomUUID()).describe("An id"),
        day: z.iso.date().default(() => new Date().toISOString().slice(0, 10)),
        time: z.number().prefault(Date.now),
        coin: z.boolean().default(() => Math.random() < 0.5),
      });`,
    );
    const { properties } = JSON.parse(servedBy(module).get("s").source);
    expect(Object.entries(properties).map(([name, part]) => [name, part.default])).toEqual([
      ["fixed", ["a"]],
      ...["default", "day", "time", "coin"].map((name) => [name, undefined]),
    ]);
  });

  test.each([
    ["z.bigint().default(1n)", /order\/(properties\/)?count .*bigint/i],
    ["z.string().meta({ examples: [1n] })", /field \/order\/count cannot be written/],
    ["{ _def: {} }", /field \/order\/count is a Zod 3 schema/],
    ["z.string", /field \/order\/count is not a Zod schema/],
    [
      "(function tree() { return z.object({ get next() { return tree().optional(); } }); })()",
      /field \/order\/count\/next.* nests without end/,
    ],
  ])("%s is reported with its field", async (field, message) => {
    const source = `export default z.object({ a: z.int(), order: z.object({ count: ${field} }) });`;
    const { errors, warnings } = await compileWith(release, source);
    expect(messages([...errors, ...warnings])).toEqual([expect.stringMatching(message)]);
  });

  test("the root's keywords stay at the root of a named and recursive schema", async () => {
    const status = { headline: "/title" };
    const { module, warnings } = await compileWith(
      release,
      `const Node = z.strictObject({ title: z.string(), get parts() { return z.array(Node); } })
        .meta({ id: "Node", deprecated: true, "x-echo-status": ${JSON.stringify(status)} });
      export default Node.describe("A tree");`,
    );
    const { source, deprecated } = servedBy(module).get("s");
    expect([warnings, JSON.parse(source)["x-echo-status"], deprecated]).toEqual([[], status, true]);
  });
});
