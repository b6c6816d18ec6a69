import type { Detail } from "./errors.ts";

export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };

/** A payload within the size and nesting limits, with no repeated key. */
export interface Payload {
  /** Compact JSON with the sender's key order and digits. This is what is logged and returned. */
  text: string;
  /** `JSON.parse(text)`: for judging only, since it rounds wide numbers and reorders keys. */
  value: Json;
  bytes: number;
  /** Whether `text` holds a number that a double cannot carry. */
  hasWideNumbers: boolean;
}

export type Verdict =
  | { kind: "valid" }
  | { kind: "invalid"; details: Detail[] }
  /** Any answer would be a guess; `details` names the values and says what to send instead. */
  | { kind: "undecidable"; details: Detail[] };

/** One entry of the module that the schema compiler generates. */
export interface BuiltinSchema {
  id: string;
  description?: string;
  /** What `get_schema` returns: compact JSON text, usable without any other file. */
  source: string;
  /** Whether the root has `"x-echo-confirm": true`. */
  confirm: boolean;
  /** Whether the root has `"deprecated": true`. It still takes messages. */
  deprecated?: true;
  /** Whether only objects can conform. */
  objectRoot: boolean;
  /** The typed tool: its name, and the schema that it advertises for `payload`. Named schemas have one. */
  tool?: { name: string; payload: { [key: string]: Json } };
  /** Whether the schema names this property of the payload itself. Named schemas can tell. */
  declares?(property: string): boolean;
  judge(payload: Payload): Verdict;
}
