// OpenAPI before 3.1 has its own variant of JSON Schema, which Gemini and some generators use too.
// This rewrites it as the standard, and leaves every subschema in its place.
import { isNumeric, isObject, type Value, type ValueObject } from "../../echo/verdict/value.ts";
import { isRule, subschemas, withNumericBounds } from "../dialects.ts";

const GEMINI_TYPE = /^(OBJECT|ARRAY|STRING|NUMBER|INTEGER|BOOLEAN|NULL)$/;
/** Protocol Buffers write a 64-bit number as a string. */
const COUNT = /^m(in|ax)(Items|Length|Properties)$/;

export const hasGeminiType = ({ type }: ValueObject): boolean =>
  typeof type === "string" && GEMINI_TYPE.test(type);

/** Rewrites `schema` and its subschemas in place. */
function rewrite(schema: Value | undefined, step: (schema: ValueObject) => ValueObject) {
  if (!isObject(schema)) return;
  const members = Object.entries(step(schema));
  for (const key of Object.keys(schema)) delete schema[key];
  for (const [key, value] of members) {
    Object.defineProperty(schema, key, { value, enumerable: true, configurable: true });
  }
  for (const [, child] of subschemas(schema)) rewrite(child, step);
}

/** OpenAPI 3.0.3: `nullable` only adds to a `type` that stands beside it. */
function fromOpenApi(schema: ValueObject): ValueObject {
  const { nullable, ...rest } = withNumericBounds(schema);
  if (nullable === true && typeof rest.type === "string") {
    return { ...rest, type: [...new Set([rest.type, "null"])] };
  }
  return nullable === undefined || nullable === false ? rest : { ...rest, nullable };
}

function fromGemini(written: ValueObject): ValueObject {
  const members = Object.entries(written).flatMap(([key, value]): [string, Value][] => {
    // Google's Python SDK writes `any_of`, and a null for each field that is not set.
    const camel = key.replace(/_([a-z])/g, (_, letter: string) => letter.toUpperCase());
    const keyword = isRule(camel) ? camel : key;
    if (camel === "propertyOrdering" || (value === null && !/^(const|default)$/.test(key)))
      return [];
    if (typeof value !== "string") return [[keyword, value]];
    if (keyword === "type" && GEMINI_TYPE.test(value)) return [[keyword, value.toLowerCase()]];
    if (keyword === "format" && value === "enum") return [];
    return [[keyword, COUNT.test(keyword) && /^\d+$/.test(value) ? Number(value) : value]];
  });
  const schema = Object.fromEntries(members);
  // For a model, a nullable field takes null whatever else it says.
  if (schema.nullable === true) {
    const { enum: values, anyOf } = schema;
    if (Array.isArray(values) && !values.includes(null)) schema.enum = [...values, null];
    if (Array.isArray(anyOf)) schema.anyOf = [...anyOf, { type: "null" }];
    if ((values ?? anyOf) && schema.type === undefined) schema.nullable = false;
  }
  return fromOpenApi(schema);
}

/** For a schema that was written for a model's API. */
export const standardizeForModel = (schema: Value): void => rewrite(schema, fromGemini);

/** For the named schemas of a document, if it is OpenAPI 3.0 or Swagger 2. */
export function standardizeDocument({ openapi, swagger, components, definitions }: ValueObject) {
  const version = openapi ?? swagger;
  if (typeof version !== "string" && !isNumeric(version)) return;
  if (!/^(2|3(\.0|$))/.test(String(version))) return;
  const named = isObject(components) ? components.schemas : definitions;
  for (const schema of Object.values(isObject(named) ? named : {})) rewrite(schema, fromOpenApi);
}
