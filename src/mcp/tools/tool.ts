import type { Catalog } from "../../echo/catalog.ts";
import { ERROR_CODES } from "../../echo/errors.ts";
import type { BuiltinSchema, Json } from "../../echo/types.ts";
import type { Options } from "../options.ts";
import type { ToolResult } from "../tool-result.ts";
import type { Emission } from "./emission.ts";
import type { Inquiry } from "./inquiry.ts";

export interface ToolCall {
  args: unknown;
  meta: Record<string, unknown> | undefined;
  options: Options;
  /** The JSON text of one argument, or of them all, as sent. Throws a refusal if it is not JSON. */
  argumentText(name?: string): string | undefined;
}

// With no `$schema`, no root combinator, no list of types and no `{}` as a subschema: clients
// refuse or mangle each of those.
type ObjectSchema = {
  type: "object";
  properties: Record<string, Json>;
  required?: string[];
  additionalProperties?: false;
};

export interface Tool {
  name: string;
  define(options: Options): {
    title: string;
    description: string;
    inputSchema: ObjectSchema;
    outputSchema: ObjectSchema;
    annotations: Record<string, boolean>;
    _meta?: Record<string, Json>;
  };
  call(call: ToolCall): ToolResult | Emission | Inquiry;
}

export const READ_ONLY = {
  readOnlyHint: true,
  destructiveHint: false,
  idempotentHint: true,
  openWorldHint: false,
};

export const STRING = { type: "string" };

/** A model reads this in every conversation, so only a small catalog is spelt out. */
const MOST_NAMED = 20;

export const schemaIdArgument = ({ named, all }: Catalog) => ({
  type: "string",
  description:
    named.length > MOST_NAMED
      ? "An id from list_schemas."
      : `An id from list_schemas: ${all.map(({ id, deprecated }) => JSON.stringify(id) + (deprecated ? " (deprecated)" : "")).join(", ")}.`,
});

export const SUMMARY = { schema_id: STRING, description: STRING, builtin: { type: "boolean" } };

export const DEPRECATED = "This schema is deprecated. Prefer another one that fits.";

export const summaryOf = ({ id, description, deprecated }: BuiltinSchema) => ({
  schema_id: id,
  description,
  builtin: true,
  ...(deprecated && { deprecated, note: DEPRECATED }),
});

const FAULT = { type: "object", properties: { path: STRING, message: STRING } };

/** SDK v1 clients check errors against the output schema too, so it admits both envelopes. */
export const outputSchema = (properties: Record<string, Json>): ObjectSchema => ({
  type: "object",
  properties: {
    ok: { type: "boolean", description: "False when the call was refused; see error." },
    ...properties,
    error: {
      type: "object",
      properties: {
        code: { type: "string", description: `Such as ${ERROR_CODES.slice(0, 3).join(", ")}.` },
        message: STRING,
        schema_id: STRING,
        details: { type: "array", items: FAULT },
      },
      required: ["code", "message"],
    },
  },
});
