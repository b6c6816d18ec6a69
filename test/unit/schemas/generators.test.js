// The real output of schema generators. Each library's own verdict is the expected one.
import { Type } from "@sinclair/typebox";
import { Value } from "@sinclair/typebox/value";
import { expect, test } from "vitest";
import { z as z4 } from "zod";
import { zodToJsonSchema } from "zod-to-json-schema";
import { z as z3 } from "zod3";
import { built, compile, messages } from "./support.js";

async function expectSameVerdicts(schema, good, changes, isValid) {
  const { errors, warnings } = await compile({ "s.json": schema });
  expect(messages([...errors, ...warnings])).toEqual([]);
  const { accepts } = await built(schema);
  const values = [good, ...changes.map((change) => ({ ...good, ...change }))];
  expect(values.map(accepts)).toEqual(values.map(isValid));
  expect(new Set(values.map(accepts)).size).toBe(2);
}

function taskIn(z) {
  const person = z.object({ mail: z.string().email() }).strict();
  const Task = z
    .object({
      id: z.string().uuid(),
      owner: person,
      helper: person.nullable().optional(),
      slot: z.string().regex(/^{{\w+}}$/),
      name: z.string().startsWith("a-b ").endsWith("@1"),
      due: z.string().datetime().optional(),
      mood: z.string().emoji().optional(),
      price: z.number().positive().multipleOf(0.5),
      span: z.tuple([z.number().int(), z.string()]),
      labels: z.record(z.string(), z.union([z.boolean(), z.literal(1)])),
      step: z.discriminatedUnion("kind", [
        z.object({ kind: z.literal("a") }).strict(),
        z.object({ kind: z.literal("b"), n: z.number() }).strict(),
      ]),
      subtasks: z.lazy(() => z.array(Task)).optional(),
    })
    .strict();
  return Task;
}

const TASK = {
  id: "3f2b8c1e-9d4a-4e6f-8a7b-5c0d1e2f3a4b",
  owner: { mail: "a@example.com" },
  slot: "{{a}}",
  name: "a-b @1",
  price: 1.5,
  span: [1, "a"],
  labels: { a: true },
  step: { kind: "a" },
};
const CHANGES = [
  ...[null, { mail: "a" }].map((helper) => ({ helper })),
  ...["2030-01-31T09:30:00Z", "soon"].map((due) => ({ due })),
  ...["🎉", "a"].map((mood) => ({ mood })),
  ...[[TASK], [{}]].map((subtasks) => ({ subtasks })),
  ...[
    ["a", 1],
    [1, "a", 2],
  ].map((span) => ({ span })),
  { slot: "a" },
  { name: "a-b" },
  { price: 0 },
  { labels: { a: 2 } },
  { step: { kind: "b" } },
  { other: 1 },
];

test.each([
  ["Zod 3", z3, (Task) => zodToJsonSchema(Task)],
  ["Zod 3, with a name", z3, (Task) => zodToJsonSchema(Task, "Task")],
  ["Zod 3, in a tool", z3, (Task) => ({ name: "a", parameters: zodToJsonSchema(Task) })],
  ...["draft-2020-12", "draft-07", "draft-04"].map((target) => [
    `Zod 4, for ${target}`,
    z4,
    (Task) => z4.toJSONSchema(Task, { target, reused: "ref" }),
  ]),
])("%s", async (_name, z, toJsonSchema) => {
  const Task = taskIn(z);
  await expectSameVerdicts(
    toJsonSchema(Task),
    TASK,
    CHANGES,
    (value) => Task.safeParse(value).success,
  );
});

test("TypeBox", async () => {
  const Name = Type.String({ $id: "Name", minLength: 1 });
  const Tree = Type.Recursive((Self) => Type.Object({ name: Name, kids: Type.Array(Self) }));
  const Plan = Type.Object({
    a: Tree,
    b: Type.Optional(Tree),
    alias: Type.Optional({ ...Name, description: "Another name" }),
    span: Type.Tuple([Type.Integer(), Name]),
    counts: Type.Record(Type.Number(), Type.Union([Type.Literal(1), Type.Null()])),
    both: Type.Intersect([Type.Object({ x: Name }), Type.Object({ y: Name })], {
      unevaluatedProperties: false,
    }),
    none: Type.Optional(Type.Never()),
  });
  const tree = { name: "a", kids: [] };
  const plan = { a: tree, span: [1, "a"], counts: { 1: null }, both: { x: "a", y: "a" } };
  const changes = [
    ...[[tree], [{ ...tree, name: "" }]].map((kids) => ({ b: { ...tree, kids } })),
    { alias: "" },
    { span: [1, "a", 2] },
    { counts: { 1: 2 } },
    { both: { ...plan.both, z: 1 } },
    { none: 1 },
  ];
  await expectSameVerdicts(Plan, plan, changes, (value) => Value.Check(Plan, value));
});

/** In the form of Effect 4.2's `Schema.toJsonSchemaDocument`, for a struct with an identifier. */
const effectDocument = (dialect, container, name = { type: "string" }) => ({
  dialect,
  schema: { $ref: `#/${container}/Team` },
  definitions: {
    Person: { type: "object", properties: { name }, required: ["name"] },
    Team: { type: "array", items: { $ref: `#/${container}/Person` }, description: "A team" },
  },
});

test.each([
  ["draft-2020-12", "$defs"],
  ["draft-07", "definitions"],
])("Effect's document for %s is served as one schema", async (dialect, container) => {
  const document = effectDocument(dialect, container);
  expect((await compile({ "s.json": document })).warnings).toEqual([]);
  const { accepts, source, description } = await built(document);
  expect([[{ name: "a" }], [{ name: 1 }], {}].map(accepts)).toEqual([true, false, false]);
  expect(description).toBe("A team");
  expect(JSON.parse(source)[container]).toEqual(document.definitions);
  expect((await built(source)).accepts([{}])).toBe(false);
});

test("a fault in Effect's document is shown where it stands", async () => {
  const document = effectDocument("draft-2020-12", "$defs", { minLength: "x" });
  const { ids, warnings } = await compile({ "s.json": document });
  expect(ids).toEqual([]);
  expect(warnings).toContainEqual(
    expect.objectContaining({ line: 11, pointer: "/definitions/Person/properties/name/minLength" }),
  );
});

test("a definition in Effect's document can still be referred to", async () => {
  const { ids, errors } = await compile({
    "s.json": effectDocument("draft-2020-12", "$defs"),
    "t.json": { $ref: "s.json#/definitions/Team" },
  });
  expect([ids, errors]).toEqual([["s", "t"], []]);
});

test("Effect's document gives way to another schema with its id", async () => {
  const { ids, errors } = await compile({
    "s.json": effectDocument("draft-2020-12", "$defs"),
    "s.schema.json": { $ref: "s.json#/definitions/Person" },
  });
  expect([ids, errors]).toEqual([["s"], []]);
});

test.each([
  ["uint32", '; give "minimum" and "maximum"'],
  ["uint64", '; give "minimum" and "maximum"'],
  ["idn-email", ""],
  ["date-time-local", ""],
  ["int-32", '; did you mean "int32"?'],
])("the format %s is not taken for one that means something else", async (format, advice) => {
  const { warnings } = await compile({ "s.json": { type: "integer", format } });
  expect(messages(warnings)).toEqual([
    `/format "${format}" is not a format that is checked${advice}`,
  ]);
});
