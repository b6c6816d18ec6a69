// All that is known of single libraries: the options that make each pass over what JSON Schema
// cannot say, and tell us what that was. test/unit/schemas/modules.test.js holds them to it.

export type Json = Record<string, unknown>;

/** Notes on a part of the JSON Schema that it leaves out what `name` does. */
export type Note = (part: Json, name: string) => void;

interface ZodDefinition {
  type?: string;
  check?: string;
  checks?: ZodPart[];
  fn?: unknown;
  coerce?: boolean;
  format?: string;
  pattern?: RegExp;
  protocol?: RegExp;
  hostname?: RegExp;
  in?: ZodPart;
  out?: ZodPart;
}

interface ZodPart {
  _zod: { def: ZodDefinition };
}

const NOT_JSON = /^(date|bigint|symbol|map|set|function|undefined|void|nan|file|promise)$/;

function zodType({ type = "", coerce, in: from, out }: ZodDefinition): string | undefined {
  if (coerce) return `z.coerce.${type}()`;
  if (NOT_JSON.test(type)) return `z.${type}()`;
  if (type === "custom") return "z.custom() or z.instanceof()";
  if (type === "catch" || type === "transform") return `.${type}()`;
  if (type !== "pipe") return undefined;
  if (from?._zod.def.type === "transform") return "z.preprocess()";
  return out?._zod.def.type === "transform" ? ".transform()" : ".pipe() or a codec";
}

function zodCheck(definition: ZodDefinition): string | undefined {
  const { check, fn, format, pattern, protocol, hostname } = definition;
  if (check === "custom") return fn ? ".refine()" : ".superRefine() or .check()";
  if (check === "overwrite") return ".trim(), .toLowerCase() or another .overwrite()";
  if (check === "property") return "z.property()";
  if (protocol || hostname) return "a rule for the protocol or hostname of a URL";
  const hasFlags = format === "regex" && /[ims]/.test(pattern?.flags ?? "");
  return hasFlags ? `the flags of ${pattern}` : undefined;
}

const zod = (note?: Note): Json => ({
  unrepresentable: "any",
  override({ zodSchema, jsonSchema }: { zodSchema: ZodPart; jsonSchema: Json }) {
    const { def } = zodSchema._zod;
    const checks = (def.checks ?? []).map((check) => zodCheck(check._zod.def));
    // A format, such as z.url(), is its own first check.
    for (const name of [zodType(def) ?? zodCheck(def), ...checks]) {
      if (name) note?.(jsonSchema, name);
    }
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
