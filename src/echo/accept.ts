import { SCHEMALESS_ID } from "./catalog.ts";
import { Refusal } from "./errors.ts";
import { countValues, syntaxFault } from "./json-syntax.ts";
import { firstWidePath, readPayload } from "./payload.ts";
import type { BuiltinSchema, Json, Payload } from "./types.ts";
import { embeddedIn } from "./verdict/wrapped.ts";

export interface Accepted {
  payload: Payload;
  /** The sender gave an object or array as JSON text. */
  decoded: boolean;
}

const OPENS_CONTAINER = /^[ \t\r\n]*[[{]/;
const SEARCHED_VALUES = 8;
const SEARCHED_LENGTH = 100_000;

/** The payload in `source` if it conforms to `schema`; otherwise throws the refusal. */
export function accept(schema: BuiltinSchema, source: string, carriesWide: boolean): Accepted {
  const value: string | undefined = source.startsWith('"') ? JSON.parse(source) : undefined;
  const looksEncoded = value !== undefined && OPENS_CONTAINER.test(value);
  const decoded = looksEncoded && !conforms(schema, source, value) && countValues(value) > 0;
  const payload = decoded ? readPayload(value) : readPayload(source, value);

  if (payload.hasWideNumbers && !carriesWide) {
    throw new Refusal(
      "INVALID_REQUEST",
      "The payload has a number that this transport cannot carry exactly. Send it as a string.",
      { details: [{ path: firstWidePath(payload) ?? "", message: "send it as a string" }] },
    );
  }

  const verdict = schema.judge(payload);
  if (verdict.kind === "valid") return { payload, decoded };
  const { details } = verdict;
  if (verdict.kind === "undecidable") {
    throw new Refusal(
      "INVALID_REQUEST",
      `The payload cannot be judged exactly against schema '${schema.id}'.`,
      { details },
    );
  }
  const [first] = details;
  // Where the schema takes some strings, its fault does not say why this one stayed a string.
  const fault = looksEncoded && !decoded && syntaxFault(value);
  const wrapping =
    first && !first.message.includes("text arrived") && wrappingOf(schema, payload.value);
  if (wrapping)
    first.message += ` (the payload's JSON arrived inside ${wrapping}; send only that JSON, as the payload itself)`;
  else if (first && fault && !first.message.includes("text arrived")) {
    first.message += ` (the payload arrived as text that ${fault})`;
  }
  throw new Refusal(
    "SCHEMA_VALIDATION_FAILED",
    `Payload does not conform to schema '${schema.id}'.`,
    { schema_id: schema.id, details },
  );
}

// The size limit is left for later: it holds for whichever form is echoed.
const conforms = (schema: BuiltinSchema, text: string, value: Json) =>
  schema.id !== SCHEMALESS_ID &&
  schema.judge({ text, value, bytes: text.length, hasWideNumbers: false }).kind === "valid";

/** What stands around a payload that the schema would accept: text, or the members that hold text. */
function wrappingOf(schema: BuiltinSchema, sent: Json): string | undefined {
  const values = [sent];
  for (const value of values) {
    if (typeof value === "object" && value !== null) {
      values.push(...Object.values(value).slice(0, SEARCHED_VALUES - values.length));
    }
    if (typeof value !== "string" || value.length > SEARCHED_LENGTH) continue;
    const isBare = value !== sent && OPENS_CONTAINER.test(value) && countValues(value) > 0;
    const { json, wrapping } = embeddedIn(value) ?? { json: isBare && value };
    if (!json || !conforms(schema, json, JSON.parse(json))) continue;
    return value === sent ? wrapping : "the text of another value";
  }
  return undefined;
}
