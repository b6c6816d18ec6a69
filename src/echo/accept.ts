import { SCHEMALESS_ID } from "./catalog.ts";
import { Refusal } from "./errors.ts";
import { countValues, syntaxFault } from "./json-syntax.ts";
import { firstWidePath, readPayload } from "./payload.ts";
import type { BuiltinSchema, Payload } from "./types.ts";

export interface Accepted {
  payload: Payload;
  /** The sender gave an object or array as JSON text. */
  decoded: boolean;
}

const OPENS_CONTAINER = /^[ \t\r\n]*[[{]/;

/** The payload in `source` if it conforms to `schema`; otherwise throws the refusal. */
export function accept(schema: BuiltinSchema, source: string, carriesWide: boolean): Accepted {
  const value: string | undefined = source.startsWith('"') ? JSON.parse(source) : undefined;
  const looksEncoded = value !== undefined && OPENS_CONTAINER.test(value);
  const decoded = looksEncoded && !acceptsString(schema, source, value) && countValues(value) > 0;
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
  if (first && fault && !first.message.includes(fault)) {
    first.message += ` (the payload arrived as text that ${fault})`;
  }
  throw new Refusal(
    "SCHEMA_VALIDATION_FAILED",
    `Payload does not conform to schema '${schema.id}'.`,
    { schema_id: schema.id, details },
  );
}

// The size limit is left for later: it holds for whichever form is echoed.
const acceptsString = (schema: BuiltinSchema, text: string, value: string) =>
  schema.id !== SCHEMALESS_ID &&
  schema.judge({ text, value, bytes: text.length, hasWideNumbers: false }).kind === "valid";
