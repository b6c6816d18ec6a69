import { elementTexts, textAt } from "../../echo/json-text.ts";
import type { Json } from "../../echo/types.ts";
import { type Conforms, conformance } from "./conformance.ts";

// A reading aid only. It follows local `$ref`s and no combinator; the server gives the verdict.

type Schema = { [keyword: string]: Json | undefined };

const DEEPEST = 4;
const FORMAT_SAMPLES = new Map([
  ["date-time", "2026-01-31T09:00:00Z"],
  ["date", "2026-01-31"],
  ["email", "someone@example.com"],
  ["uri", "https://example.com/"],
  ["uuid", "00000000-0000-4000-8000-000000000000"],
]);

const asSchema = (value: Json | undefined): Schema =>
  typeof value === "object" && value !== null && !Array.isArray(value) ? value : {};

const asList = (value: Json | undefined): Json[] =>
  Array.isArray(value) ? value : value === undefined ? [] : [value];

function resolve(value: Json | undefined, root: Json): Schema {
  const schema = asSchema(value);
  if (typeof schema.$ref !== "string" || !/^#(\/|$)/.test(schema.$ref)) return schema;
  const steps = schema.$ref.split("/").slice(1);
  const target = steps.reduce<Json | undefined>(
    (node, step) => asSchema(node)[step.replaceAll("~1", "/").replaceAll("~0", "~")],
    root,
  );
  return { ...asSchema(target), ...schema };
}

export interface Field {
  name: string;
  type: string;
  isRequired: boolean;
  description: string;
}

function typeName(schema: Schema, root: Json): string {
  const values = asList(schema.enum ?? ("const" in schema ? [schema.const ?? null] : undefined));
  if (values.length > 0) return values.map((value) => JSON.stringify(value)).join(" | ");
  const itemType = resolve(schema.items, root).type;
  if (schema.type === "array" && typeof itemType === "string") return `${itemType}[]`;
  const format = typeof schema.format === "string" ? ` (${schema.format})` : "";
  return asList(schema.type).join(" | ") + format;
}

/** The top-level properties of a schema. */
export function fieldsOf(schemaText: string): Field[] {
  const root: Json = JSON.parse(schemaText);
  const { properties, required } = resolve(root, root);
  return Object.entries(asSchema(properties)).map(([name, value]) => {
    const schema = resolve(value, root);
    return {
      name,
      type: typeName(schema, root),
      isRequired: asList(required).includes(name),
      description: typeof schema.description === "string" ? schema.description : "",
    };
  });
}

function sample(value: Json | undefined, root: Json, conforms: Conforms, depth: number): Json {
  const schema = resolve(value, root);
  const offered = [...asList(schema.examples), schema.default].filter(
    (candidate) => candidate !== undefined && conforms(candidate, value),
  );
  const hints = [schema.const, offered[0], asList(schema.enum)[0]];
  const hint = hints.find((candidate) => candidate !== undefined);
  const inner = (part: Json | undefined) => sample(part, root, conforms, depth + 1);
  if (hint !== undefined) return hint;
  switch (asList(schema.type)[0] ?? "object") {
    case "string":
      return FORMAT_SAMPLES.get(String(schema.format)) ?? "text";
    case "number":
    case "integer":
      return schema.minimum ?? 1;
    case "boolean":
      return true;
    case "null":
      return null;
    case "array":
      return schema.minItems && depth < DEEPEST ? [inner(schema.items)] : [];
    default: {
      const names = depth < DEEPEST ? asList(schema.required).map(String) : [];
      const properties = asSchema(schema.properties);
      return Object.fromEntries(names.map((name) => [name, inner(properties[name])]));
    }
  }
}

/** JSON text to start editing from: the first example that conforms, or else its required fields. */
export function starterFor(schemaText: string): string {
  if (schemaText === "null") return '{"note":"Any JSON value is accepted here."}';
  const examples = textAt(schemaText, ["examples"]);
  const root: Json = JSON.parse(schemaText);
  const conforms = conformance(root);
  const texts = examples?.startsWith("[") ? [...elementTexts(examples)] : [];
  const example = texts.find((text) => conforms(JSON.parse(text), root));
  return example ?? JSON.stringify(sample(root, root, conforms, 0));
}
