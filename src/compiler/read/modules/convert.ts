// Turns a library's schema into JSON Schema, through https://standardschema.dev/json-schema.
import { type Json, LENIENT, type Note } from "./libraries.ts";

/** Something at `steps` in the JSON Schema that the library does and the server will not. */
export interface Omission {
  steps: string[];
  name: string;
}

export interface Conversion {
  json: string;
  omissions: Omission[];
}

export class Unconvertible extends Error {}

type Write = (options?: Json) => Json;

interface Exported {
  "~standard"?: { vendor: string; jsonSchema?: { input(options: Json): Json } };
  _zod?: object;
  /** ArkType's own method, which unlike the standard's also meets morphs. */
  toJsonSchema?: Write;
}

const OMITTED = "x-echo-omitted";
const DRAFT_07 = "http://json-schema.org/draft-07/schema#";

const ADVICE: Record<string, string> = {
  zod: 'It is a Zod 3 schema: use Zod 4, which Zod 3.25 has as "zod/v4".',
  valibot: "Wrap it in toStandardJsonSchema() from @valibot/to-json-schema.",
  arktype: "Update ArkType.",
  effect: "Wrap it in Schema.toStandardJSONSchemaV1().",
};

export async function convert(exported: unknown, zodCore: string | undefined): Promise<Conversion> {
  const schema: Exported = Object(exported);
  const write = await writerOf(schema, zodCore);
  const vendor = schema["~standard"]?.vendor ?? "";
  const lenient = LENIENT.get(vendor);
  const json = JSON.stringify(write(lenient?.(undefined)) ?? null);
  if (!lenient) return { json, omissions: [] };

  // A second copy carries the notes, which could change how the library writes the first.
  const note: Note = (part, name) => {
    part[OMITTED] = [...new Set([part[OMITTED] ?? [], name].flat())];
  };
  const noted = (vendor === "arktype" && schema.toJsonSchema?.bind(schema)) || write;
  return { json, omissions: omissionsIn(noted(lenient(note)), []) };
}

async function writerOf(schema: Exported, zodCore: string | undefined): Promise<Write> {
  const { vendor = "", jsonSchema } = schema["~standard"] ?? {};
  if (typeof jsonSchema?.input === "function") {
    return (libraryOptions) => {
      try {
        return jsonSchema.input({ target: "draft-2020-12", libraryOptions });
      } catch {
        // A library need not support both targets.
        return { $schema: DRAFT_07, ...jsonSchema.input({ target: "draft-07", libraryOptions }) };
      }
    };
  }
  // Zod Mini, and Zod before 4.2.
  if (schema._zod && zodCore) {
    const { toJSONSchema } = await import(zodCore);
    return (options) => toJSONSchema(schema, { ...options, io: "input" });
  }
  const advice = Object.hasOwn(ADVICE, vendor) ? ` ${ADVICE[vendor]}` : "";
  throw new Unconvertible(
    `The default export is not a Zod 4 schema or another Standard JSON Schema object.${advice}`,
  );
}

function omissionsIn(part: unknown, steps: string[]): Omission[] {
  if (typeof part !== "object" || part === null) return [];
  return Object.entries(part).flatMap(([key, value]) =>
    key === OMITTED && Array.isArray(value)
      ? value.map((name) => ({ steps, name }))
      : omissionsIn(value, [...steps, key]),
  );
}
