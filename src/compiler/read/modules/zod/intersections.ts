// In an `allOf`, each closed object refuses the others' keys. Zod's parser, in later releases,
// refuses a key only if every side of an intersection does.

import { stepsOf } from "../../../../echo/json-text.ts";
import { isObject, type Value, type ValueObject } from "../../../../echo/verdict/value.ts";
import { subschemas } from "../../../dialects.ts";
import { percentDecoded, valueAt } from "../../../pointers.ts";
import type { Core, Part } from "./parts.ts";
import type { Sampler } from "./samples.ts";

const JOINS = ["allOf", "anyOf", "oneOf"];

export function poolsKeys({ _zod: { constr } }: Part, core: Core, sampler: Sampler): boolean {
  const left = new core.$ZodObject({ type: "object", shape: {} });
  const catchall = new core.$ZodNever({ type: "never" });
  const right = new core.$ZodObject({ type: "object", shape: {}, catchall });
  return sampler.accepts(new constr({ type: "intersection", left, right }), { key: 1 });
}

/** Opens the sides of each `allOf`, and closes the whole if they all were closed. */
export function poolKeys(root: ValueObject) {
  // A side may also be used on its own, so it is copied.
  const opened = (side: Value, outer: Value[]): { schema: Value; wasClosed: boolean } => {
    if (!isObject(side) || outer.includes(side)) return { schema: side, wasClosed: false };
    const { $ref, $defs, $schema, ...schema } = side;
    const target =
      typeof $ref === "string" ? valueAt(root, stepsOf(percentDecoded($ref))) : undefined;
    let wasClosed = false;
    for (const keyword of ["additionalProperties", "unevaluatedProperties"]) {
      if (schema[keyword] !== false) continue;
      delete schema[keyword];
      wasClosed = true;
    }
    for (const keyword of JOINS.filter((join) => Array.isArray(schema[join]))) {
      const members = [schema[keyword] ?? []].flat().map((one) => opened(one, [...outer, side]));
      schema[keyword] = members.map((member) => member.schema);
      wasClosed ||= members.every(
        (member) => member.wasClosed || Object(member.schema).type === "null",
      );
    }
    if (target === undefined) return { schema, wasClosed };
    const inner = opened(target, [...outer, side]);
    if (JSON.stringify(inner.schema) === JSON.stringify(target)) return { schema: side, wasClosed };
    return { schema: { ...Object(inner.schema), ...schema }, wasClosed: inner.wasClosed };
  };

  const all = new Set([root]);
  for (const schema of all) {
    for (const [, child] of subschemas(schema)) if (isObject(child)) all.add(child);
  }
  for (const schema of [...all].reverse()) {
    const sides = Array.isArray(schema.allOf) ? schema.allOf.map((side) => opened(side, [])) : [];
    if (sides.length < 2) continue;
    schema.allOf = sides.map((side) => side.schema);
    if (sides.every((side) => side.wasClosed)) schema.unevaluatedProperties = false;
  }
}
