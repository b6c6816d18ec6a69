import type { Schema } from "@cfworker/json-schema";
import { elementTexts, textAt } from "../../echo/json-text.ts";
import { Guide } from "../../ui/schema/guide.ts";
import { conforms } from "./conformance.ts";

const DEEPEST = 4;
const FORMAT_SAMPLES = new Map([
  ["date-time", "2026-01-31T09:00:00Z"],
  ["date", "2026-01-31"],
  ["email", "someone@example.com"],
  ["uri", "https://example.com/"],
  ["uuid", "00000000-0000-4000-8000-000000000000"],
]);

function sample({ certain }: Guide, root: Schema, depth: number): unknown {
  const schema: Schema = Object.assign({}, ...certain.schemas.toReversed());
  const offered = [schema.examples ?? [], [schema.default]]
    .flat()
    .find((candidate) => candidate !== undefined && conforms(candidate, certain, root));
  const hint = [schema.const, offered, schema.enum?.[0]].find((one) => one !== undefined);
  const inner = (part: Guide) => sample(part, root, depth + 1);
  if (hint !== undefined) return hint;
  switch ([schema.type].flat()[0]) {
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
      return schema.minItems && depth < DEEPEST ? [inner(certain.item(0))] : [];
    default: {
      const names = depth < DEEPEST ? certain.required : [];
      return Object.fromEntries(names.map((name) => [name, inner(certain.member(name))]));
    }
  }
}

/** JSON text to start editing from: the first example that conforms, or else its required fields. */
export function starterFor(schemaText: string): string {
  if (schemaText === "null") return '{"note":"Any JSON value is accepted here."}';
  const examples = textAt(schemaText, ["examples"]);
  const root: Schema = JSON.parse(schemaText);
  const guide = Guide.of(root);
  const texts = examples?.startsWith("[") ? [...elementTexts(examples)] : [];
  const example = texts.find((text) => conforms(JSON.parse(text), guide, root));
  return example ?? JSON.stringify(sample(guide, root, 0));
}
