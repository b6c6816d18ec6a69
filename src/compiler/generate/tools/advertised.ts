import { clip } from "../../../echo/text.ts";

/** Why a part is shown as open although its source is not. A symbol, so it is never serialized. */
export const CUT = Symbol("cut");

/** A schema in the keywords that OpenAI, Anthropic and Gemini all take. */
export interface Advertised {
  description?: string;
  /** Has no keyword beside it but `description`. */
  anyOf?: Advertised[];
  type?: string;
  enum?: string[];
  format?: string;
  pattern?: string;
  minimum?: number;
  maximum?: number;
  minLength?: number;
  maxLength?: number;
  items?: Advertised;
  minItems?: number;
  maxItems?: number;
  properties?: Record<string, Advertised>;
  required?: string[];
  additionalProperties?: boolean | Advertised;
  [CUT]?: "recursion" | "size";
}

const NOTE_LENGTH = 500;

/** Says in words a rule that providers have no keyword for. */
export const noted = (schema: Advertised, note: string | undefined): Advertised =>
  note === undefined
    ? schema
    : { ...schema, description: joined(schema.description, clip(note, NOTE_LENGTH)) };

/** Puts the author's words before any notes. */
export const described = (schema: Advertised, text: string | undefined): Advertised =>
  text ? { ...schema, description: joined(text, schema.description) } : schema;

function joined(first: string | undefined, second: string | undefined): string | undefined {
  if (!first || !second || first === second) return first || second;
  return `${first}${/[\p{L}\p{M}\p{N}]$/u.test(first) ? "." : ""} ${second}`;
}
