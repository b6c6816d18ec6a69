// What Zod does and JSON Schema cannot say.
import { checksOf, type Definition, innerOf, type Part } from "./parts.ts";

const NOT_JSON = /^(date|bigint|symbol|map|set|function|undefined|void|nan|file|promise)$/;

function typeName({ type = "", coerce, in: from, out }: Definition): string | undefined {
  if (coerce) return `z.coerce.${type}()`;
  if (NOT_JSON.test(type)) return `z.${type}()`;
  if (type === "custom") return "z.custom() or z.instanceof()";
  if (type === "catch" || type === "transform") return `.${type}()`;
  if (type !== "pipe") return undefined;
  if (from?._zod.def.type === "transform") return "z.preprocess()";
  return out?._zod.def.type === "transform" ? ".transform()" : ".pipe() or a codec";
}

function checkName(definition: Definition): string | undefined {
  const { check, fn, format, pattern, protocol, hostname } = definition;
  if (check === "custom") return fn ? ".refine()" : ".superRefine() or .check()";
  if (check === "overwrite") return ".trim(), .toLowerCase() or another .overwrite()";
  if (check === "property") return "z.property()";
  if (protocol || hostname) return "a rule for the protocol or hostname of a URL";
  const hasFlags = format === "regex" && /[imsy]/.test(pattern?.flags ?? "");
  return hasFlags ? `the flags of ${pattern}` : undefined;
}

export function omittedFrom(part: Part): string[] {
  const [own = {}, ...checks] = checksOf(part);
  return [typeName(own) ?? checkName(own), ...checks.map(checkName)].filter(
    (name) => name !== undefined,
  );
}

/**
 * Takes the omitted rules out of a part, so that Zod judges only by what the server is meant to
 * apply. None of the author's refinements and transforms is then run on made-up values.
 */
export function disarm(part: Part) {
  const { def } = part._zod;
  for (const { _zod: check } of [part, ...(def.checks ?? [])]) {
    const { pattern, format } = check.def;
    if (!checkName(check.def)) continue;
    if (format === "regex" && pattern)
      check.def.pattern = new RegExp(pattern.source, pattern.flags.replace(/[imsy]/g, ""));
    else if (format) Object.assign(check.def, { protocol: undefined, hostname: undefined });
    else check.check = () => {};
  }
  def.coerce &&= false;
  if (!typeName(def)) return;
  const inner = innerOf(part);
  const mayBeAbsent = def.type === "undefined" || def.type === "void";
  part._zod.run = (parse, context) => {
    if (inner) return inner._zod.run(parse, context);
    // Zod writes a file as a string, and each of the others as any value.
    const fits = def.type === "file" ? typeof parse.value === "string" : parse.value !== undefined;
    if (!fits && !mayBeAbsent) parse.issues.push({ code: "custom" });
    return parse;
  };
}
