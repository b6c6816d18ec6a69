import * as z from "zod";
import { Refusal } from "../echo/errors.ts";
import { countValues, syntaxFault } from "../echo/json-syntax.ts";
import { clip } from "../echo/text.ts";
import { readBody } from "../platform/http.ts";

/** Room for ten labels, even if each character is escaped. */
const FIELD_BYTES = 32 * 1024;

const FLAGS = new Map([
  ["true", true],
  ["1", true],
  ["false", false],
  ["0", false],
]);

/** The value that a parameter's texts stand for. Any other text is left for the schema to refuse. */
function decoded(schema: z.ZodType, texts: string[]): unknown {
  const [text = ""] = texts;
  if ("innerType" in schema.def) return decoded(schema.def.innerType as z.ZodType, texts);
  if (schema instanceof z.ZodPipe) return decoded(schema.in as z.ZodType, texts);
  if (schema instanceof z.ZodArray) {
    // Free text can hold a comma of its own.
    return schema.element instanceof z.ZodEnum ? texts.join().split(",") : texts;
  }
  if (schema.type === "number" && /^\d+$/.test(text)) return Number(text);
  return schema.type === "boolean" ? (FLAGS.get(text.toLowerCase()) ?? text) : text;
}

/** An empty value counts as absent, as forms send it. The front door has dealt with `token`. */
export function parseQuery<T extends z.ZodObject>(
  schema: T,
  query: Partial<Record<string, string[]>>,
) {
  const { token: _, ...parameters } = query;
  refuseUnknown(schema, parameters, "parameter");
  const given: Record<string, unknown> = {};
  for (const [name, field] of Object.entries(schema.shape)) {
    const texts = parameters[name]?.filter(Boolean) ?? [];
    if (texts.length > 0) given[name] = decoded(field, texts);
  }
  return parse(schema, given);
}

// `fatal`, since a replacement character would change a payload.
const utf8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: false });

/** The JSON object in a body, as text. Its type is not looked at, so that `curl -d` works. */
export async function objectText(request: Request, limit?: number): Promise<string> {
  const bytes = await readBody(request, limit);
  let text: string;
  try {
    text = utf8.decode(bytes).trim() || "{}";
  } catch {
    throw new Refusal("INVALID_REQUEST", "The body is not valid UTF-8.");
  }
  if (text.startsWith("{") && countValues(text) > 0) return text;
  const fault = syntaxFault(text);
  throw new Refusal(
    "INVALID_REQUEST",
    `The body must be a JSON object.${fault ? ` It ${fault}.` : ""}`,
  );
}

export const parseBody = async <T extends z.ZodObject>(schema: T, request: Request) =>
  parseFields(schema, await objectText(request, FIELD_BYTES));

/** A null that has no meaning counts as absent, as some serializers send it. */
export function parseFields<T extends z.ZodObject>(schema: T, text: string) {
  if (text.length > FIELD_BYTES) {
    const why = `Apart from its payload, the body is over the limit of ${FIELD_BYTES} bytes.`;
    throw new Refusal("LIMIT_EXCEEDED", why);
  }
  const fields: object = JSON.parse(text);
  refuseUnknown(schema, fields, "field");
  const given = Object.entries(fields).filter(
    ([name, value]) => value !== null || schema.shape[name].safeParse(null).success,
  );
  return parse(schema, Object.fromEntries(given));
}

/** Ignoring a misspelt filter would pass off every message as a match. */
function refuseUnknown(schema: z.ZodObject, given: object, noun: string): void {
  const known = Object.keys(schema.shape);
  const name = Object.keys(given).find((name) => !known.includes(name));
  if (name === undefined) return;
  const unknown = clip(name, 50);
  // Clients of 0.3.0 and earlier read the name from these words.
  const message = `Unknown ${noun} '${unknown}'. This route takes ${known.join(", ") || "none"}.`;
  throw new Refusal("INVALID_REQUEST", message, { unknown });
}

function parse<T extends z.ZodObject>(schema: T, given: object): z.output<T> {
  const { data, error } = schema.safeParse(given);
  if (!error) return data;
  const faults = error.issues.map(({ path, message }) => `${String(path[0])} ${message}.`);
  throw new Refusal("INVALID_REQUEST", [...new Set(faults)].join(" "));
}
