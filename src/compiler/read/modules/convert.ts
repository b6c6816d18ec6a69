// Turns a library's schema into JSON Schema, through https://standardschema.dev/json-schema.
import { withSteadyDefaults } from "./defaults.ts";
import { type Json, LENIENT, type Note } from "./libraries.ts";
import { assertWritable, convertZod, type Write } from "./zod/convert.ts";
import { type Core, type Part, Unconvertible } from "./zod/parts.ts";
import type { Sample } from "./zod/samples.ts";

/** Something at `steps` in the JSON Schema that the library does and the server will not. */
export interface Omission {
  steps: string[];
  name: string;
}

export interface Conversion {
  json: string;
  omissions: Omission[];
  samples?: Sample[];
}

interface Exported {
  "~standard"?: { vendor: string; jsonSchema?: { input(options: Json): Json } };
  _zod?: object;
  /** ArkType's own method, which unlike the standard's also meets morphs. */
  toJsonSchema?(options: Json): Json;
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
  const core: Core | undefined = schema._zod && zodCore ? await import(zodCore) : undefined;
  const write = writerOf(schema, core);
  const vendor = schema["~standard"]?.vendor ?? "";
  const lenient = LENIENT.get(vendor);
  const plain = () => JSON.stringify(withSteadyDefaults(() => write(lenient?.())) ?? null);
  if (!lenient) return { json: plain(), omissions: [] };
  if (core) assertWritable(schema as Part, write, lenient());

  // A copy of its own carries the notes, which could change how the library writes the schema.
  const note: Note = (part, name) => {
    part[OMITTED] = [...new Set([part[OMITTED] ?? [], name].flat())];
  };
  const noted = (vendor === "arktype" && schema.toJsonSchema?.bind(schema)) || write;
  const omissions = () => omissionsIn(noted(lenient(note)), []);
  if (!core) return { json: plain(), omissions: omissions() };
  return { omissions: omissions(), ...convertZod(schema as Part, core, write, lenient()) };
}

function writerOf(schema: Exported, core: Core | undefined): Write {
  const { vendor = "", jsonSchema } = schema["~standard"] ?? {};
  if (typeof jsonSchema?.input === "function" || core) {
    return (libraryOptions, part = schema) => {
      const standard = (part as Exported)["~standard"]?.jsonSchema;
      // Zod Mini, and Zod before 4.2.
      if (!standard) return Object(core?.toJSONSchema(part, { ...libraryOptions, io: "input" }));
      try {
        return standard.input({ target: "draft-2020-12", libraryOptions });
      } catch {
        // A library need not support both targets.
        return { $schema: DRAFT_07, ...standard.input({ target: "draft-07", libraryOptions }) };
      }
    };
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
