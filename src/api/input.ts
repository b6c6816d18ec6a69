import type * as z from "zod";
import { Refusal } from "../echo/errors.ts";
import { countValues } from "../echo/json-syntax.ts";
import { clip } from "../echo/text.ts";
import { readBody } from "../platform/http.ts";

const BODY_BYTES = 16 * 1024;

const FLAGS = new Map([
  ["true", true],
  ["1", true],
  ["false", false],
  ["0", false],
]);

/** The value that a parameter's text stands for. Any other text is left for the schema to refuse. */
function decoded(schema: z.ZodType | undefined, text: string): unknown {
  if (schema && "innerType" in schema.def) return decoded(schema.def.innerType as z.ZodType, text);
  if (schema?.type === "number" && /^\d+$/.test(text)) return Number(text);
  return schema?.type === "boolean" ? (FLAGS.get(text.toLowerCase()) ?? text) : text;
}

/** An empty value counts as absent, as forms send it. The front door has dealt with `token`. */
export function parseQuery<T extends z.ZodObject>(
  schema: T,
  query: Record<string, string | undefined>,
) {
  const { token: _, ...texts } = query;
  refuseUnknown(schema, texts, "parameter");
  const given = Object.entries(texts).filter(([, text]) => text !== "");
  const values = given.map(([name, text = ""]) => [name, decoded(schema.shape[name], text)]);
  return parse(schema, Object.fromEntries(values));
}

/** A JSON object, or no body at all. A null counts as absent, as some serializers send it. */
export async function parseBody<T extends z.ZodObject>(schema: T, request: Request) {
  const text = new TextDecoder().decode(await readBody(request, BODY_BYTES)).trim() || "{}";
  if (!text.startsWith("{") || countValues(text) === 0) {
    throw new Refusal("INVALID_REQUEST", "The body must be a JSON object.");
  }
  const fields: object = JSON.parse(text);
  refuseUnknown(schema, fields, "field");
  const given = Object.entries(fields).filter(([, value]) => value !== null);
  return parse(schema, Object.fromEntries(given));
}

/** Ignoring a misspelt filter would pass off every message as a match. */
function refuseUnknown(schema: z.ZodObject, given: object, noun: string): void {
  const known = Object.keys(schema.shape);
  const name = Object.keys(given).find((name) => !known.includes(name));
  if (name === undefined) return;
  const unknown = clip(name, 50);
  // Clients of 0.3.0 and earlier read the name from these words.
  const message = `Unknown ${noun} '${unknown}'. This route takes ${known.join(", ")}.`;
  throw new Refusal("INVALID_REQUEST", message, { unknown });
}

function parse<T extends z.ZodObject>(schema: T, given: object): z.output<T> {
  const { data, error } = schema.safeParse(given);
  if (!error) return data;
  const faults = error.issues.map(({ path, message }) => `${String(path[0])} ${message}.`);
  throw new Refusal("INVALID_REQUEST", [...new Set(faults)].join(" "));
}
