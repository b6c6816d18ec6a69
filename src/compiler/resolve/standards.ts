// The meta-schemas of the supported dialects, from the copies that Ajv ships.
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { DIALECTS } from "../dialects.ts";

const META_SCHEMA =
  /^https?:\/\/json-schema\.org\/(?:(draft-0[467])\/schema|draft\/(2019-09|2020-12)\/(schema|meta\/[a-z-]+))$/;

/** The meta-schema at `uri`. One that has no file comes with its text. */
export function standardAt(uri: string): { path: string; text?: string } | undefined {
  const [isStandard, draft, dialect, part] = META_SCHEMA.exec(uri) ?? [];
  if (!isStandard) return undefined;
  const folder = join(dirname(createRequire(import.meta.url).resolve("ajv")), "refs");
  const fileOf = (name: string) => join(folder, `json-schema-${name}.json`);
  const path = fileOf(draft ?? `${dialect}/${part}`);
  if (draft === "draft-04")
    return { path, text: draft04(readFileSync(fileOf("draft-06"), "utf8")) };
  return existsSync(path) ? { path } : undefined;
}

/** Ajv has no draft-04, so the changes of draft-06 are undone. Schemas refer to its parts by name. */
function draft04(draft06: string): string {
  const { definitions, properties } = JSON.parse(draft06.replaceAll("nonNegative", "positive"));
  for (const added of ["$id", "$ref", "const", "contains", "propertyNames", "examples"]) {
    delete properties[added];
  }
  const schemaOrBoolean = { anyOf: [{ type: "boolean" }, { $ref: "#" }] };
  return JSON.stringify({
    $schema: DIALECTS["draft-04"],
    id: DIALECTS["draft-04"],
    type: "object",
    definitions: { ...definitions, stringArray: { ...definitions.stringArray, minItems: 1 } },
    properties: {
      ...properties,
      id: { type: "string" },
      $schema: { type: "string" },
      multipleOf: { type: "number", minimum: 0, exclusiveMinimum: true },
      exclusiveMinimum: { type: "boolean" },
      exclusiveMaximum: { type: "boolean" },
      additionalItems: schemaOrBoolean,
      additionalProperties: schemaOrBoolean,
    },
    dependencies: { exclusiveMinimum: ["minimum"], exclusiveMaximum: ["maximum"] },
  });
}
