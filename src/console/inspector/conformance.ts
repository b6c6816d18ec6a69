// `get_schema` gives a schema as it was written, with any example that does not conform. This second
// opinion only chooses what to offer; the server gives the verdict.
import { format, type Schema, type SchemaDraft, validate } from "@cfworker/json-schema";
import { FORMATS } from "../../echo/verdict/formats.ts";
import type { Guide } from "../../ui/schema/guide.ts";

for (const name of Object.keys(format)) delete format[name];
for (const [name, { test }] of FORMATS) format[name] = test;

function draftOf({ $schema = "" }: Schema): SchemaDraft {
  if (/draft\D?0?[45]\b/.test($schema)) return "4";
  return /draft\D?0?[67]\b/.test($schema) ? "7" : "2020-12";
}

/** Whether `value` conforms to a part of the schema `root`. False when in doubt. */
export function conforms(
  value: unknown,
  { schemas: [part], lookup }: Guide,
  root: Schema,
): boolean {
  try {
    return validate(value, part ?? false, draftOf(root), lookup).valid;
  } catch {
    // Such as for a pattern in Python's syntax.
    return false;
  }
}
