// The options that make each library pass over what JSON Schema cannot say, and tell us what that
// was. test/unit/schemas/modules.test.js holds them to it.
import { omittedFrom } from "./zod/omissions.ts";
import type { Part } from "./zod/parts.ts";

export type Json = Record<string, unknown>;

/** Notes on a part of the JSON Schema that it leaves out what `name` does. */
export type Note = (part: Json, name: string) => void;

const zod = (note?: Note): Json => ({
  unrepresentable: "any",
  override({ zodSchema, jsonSchema }: { zodSchema: Part; jsonSchema: Json }) {
    for (const name of omittedFrom(zodSchema)) note?.(jsonSchema, name);
  },
});

interface ValibotContext {
  valibotAction?: { type: string; requirement?: unknown };
  valibotSchema?: { type: string };
  jsonSchema: Json;
  errors?: string[];
}

function valibot(note?: Note): Json {
  const override = ({ valibotAction, valibotSchema, jsonSchema, errors }: ValibotContext) => {
    if (!errors) return;
    const { type = "" } = valibotAction ?? valibotSchema ?? {};
    const name = `v.${type.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase())}()`;
    const pattern = valibotAction?.requirement;
    const hasFlags = type === "regex" && pattern instanceof RegExp && pattern.flags !== "";
    const isWritten = hasFlags && jsonSchema.pattern === pattern.source;
    if (!isWritten) note?.(jsonSchema, name);
    else if (/[ims]/.test(pattern.flags)) note?.(jsonSchema, `the flags of ${pattern}`);
  };
  // With no `typeMode`, it also meets the actions from a transformation on.
  const whole = note && { typeMode: "ignore" };
  return { errorMode: "ignore", overrideAction: override, overrideSchema: override, ...whole };
}

interface ArkContext {
  code: string;
  base?: Json;
  pattern?: string;
  flags?: string;
  domain?: string;
  proto?: { name: string };
  predicate?: { name: string };
}

function arkName({ code, pattern, flags, domain, proto, predicate }: ArkContext): string {
  if (code === "morph") return ".pipe() or another morph";
  if (code === "patternFlags") return `the flags of /${pattern}/${flags}`;
  if (!predicate) return domain ?? proto?.name ?? (code === "date" ? "Date" : `ArkType's ${code}`);
  return `.narrow() or another predicate${predicate.name && ` (${predicate.name})`}`;
}

const arktype = (note?: Note): Json => ({
  fallback(context: ArkContext) {
    const { code, base, pattern } = context;
    if (code === "defaultValue") return undefined;
    if (code === "patternIntersection") {
      return { ...base, allOf: [base?.allOf ?? [], { pattern }].flat() };
    }
    const part = { ...base };
    // These would refuse what the omitted rule allows.
    if (code === "arrayPostfix") delete part.items;
    if (code === "indexKey") delete part.additionalProperties;
    note?.(part, arkName(context));
    return part;
  },
});

/** The `libraryOptions` for each vendor. */
export const LENIENT: ReadonlyMap<string, (note?: Note) => Json> = new Map(
  Object.entries({ zod, valibot, arktype }),
);
