// Writes a shape as Zod, through json-schema-to-zod.
import { type JsonSchema, jsonSchemaToZod } from "json-schema-to-zod";
import type { Shape } from "./shape.ts";

/**
 * Zod's objects rebuild what they parse, which drops `__proto__` and reorders keys, and its
 * intersections forgive unknown keys. This checks a value against shapes and returns it untouched.
 */
export const CONFORMING = `const conforming = <T>(...shapes: z.ZodType[]): z.ZodType<T, T> =>
  z.custom<T>().superRefine((value, context) => {
    for (const shape of shapes) {
      for (const issue of shape.safeParse(value).error?.issues ?? []) context.addIssue({ ...issue });
    }
  });`;

const convert = (schema: JsonSchema): string =>
  jsonSchemaToZod(schema, {
    module: "none",
    parserOverride: (part) => (typeof part.written === "string" ? part.written : undefined),
  });

/** TypeScript gives up on inferring Zod's types for deep nesting and for long tuples. */
const MOST_INFERRED = 12;

/** A part that the converter is to take as it is. */
const part = (written: string): JsonSchema => ({ written });

export function zodOf(shape: Shape, depth = 0): string {
  const nests = shape.kind === "array" || shape.kind === "object";
  // The type of `conforming` does not depend on its arguments.
  if (nests && depth >= MOST_INFERRED) return `conforming(${zodOf(shape)})`;
  const inner = (member: Shape) => zodOf(member, depth + 1);
  switch (shape.kind) {
    case "unknown":
      return "z.unknown()";
    case "never":
      return convert(false);
    case "null":
    case "boolean":
      return convert({ type: shape.kind });
    case "named":
      return `${shape.name}Shape`;
    case "union":
      return convert({ anyOf: shape.members.map(inner).map(part) });
    case "all":
      return `conforming(${shape.members.map(inner).join(", ")})`;
    case "values":
      return convert({ enum: shape.values });
    case "string": {
      const { minLength, maxLength, pattern } = shape.node;
      // The converter leaves out the Unicode flag.
      const matching =
        pattern === undefined ? "" : `.regex(new RegExp(${JSON.stringify(pattern)}, "u"))`;
      return convert({ type: "string", minLength, maxLength }) + matching;
    }
    case "number": {
      // Zod's own `int()` stops at 2^53.
      const whole = shape.isInteger ? '.refine(Number.isInteger, "Expected an integer")' : "";
      return convert({ type: "number", ...shape.bounds }) + whole;
    }
    case "array":
      return arrayOf(shape, inner);
    case "object":
      return convert({
        type: "object",
        properties: Object.fromEntries(shape.properties.map((p) => [p.name, part(inner(p.shape))])),
        required: shape.properties.filter((p) => p.required).map((p) => p.name),
        additionalProperties: part(inner(shape.rest)),
      });
  }
}

function arrayOf(shape: Shape & { kind: "array" }, inner: (member: Shape) => string): string {
  const { minItems, maxItems } = shape.node;
  const rest = inner(shape.rest);
  if (shape.prefix.length === 0)
    return convert({ type: "array", items: part(rest), minItems, maxItems });
  // The converter knows no `prefixItems`.
  const items = shape.prefix.map(
    (item, at) => inner(item) + (at < (minItems ?? 0) ? "" : ".optional()"),
  );
  const widening = items.length > MOST_INFERRED ? " as [z.ZodType, ...z.ZodType[]]" : "";
  const tuple = `z.tuple([${items.join(", ")}]${widening}, ${rest})`;
  if (minItems === undefined && maxItems === undefined) return tuple;
  return `conforming(${convert({ type: "array", minItems, maxItems })}, ${tuple})`;
}
