// Corrects the JSON Schema that Zod writes, where that says otherwise than Zod's parser. Releases
// differ in both, so the parser is asked, and no version number is.
import { FORMATS } from "../../../../echo/verdict/formats.ts";
import type { Json } from "../libraries.ts";
import { checksOf, type Definition, type Part } from "./parts.ts";
import type { Sampler } from "./samples.ts";

/** Zod's names for the formats that the server asserts. */
const ASSERTED: Record<string, string> = { datetime: "date-time", guid: "uuid" };

/** Keywords to put over those that Zod writes for a part. `undefined` removes one. */
export function correctionsOf(part: Part, sampler: Sampler): Json {
  const { def, values } = part._zod;
  switch (def.type) {
    case "string":
      return string(part, sampler);
    case "number":
      return number(part);
    case "literal":
      return [...(values ?? [])].some((value) => typeof value === "boolean") && values?.size === 2
        ? { type: undefined }
        : {};
    case "tuple":
      return def.checks?.length ? {} : tuple(part, sampler);
    case "record":
      return { ...required(part, sampler), ...numericKeys(part, sampler) };
    case "object":
      return required(part, sampler);
    default:
      return {};
  }
}

function string(part: Part, sampler: Sampler): Json {
  const checks = checksOf(part).filter(({ format }) => format !== undefined);
  if (checks.some(({ format }) => format === "url")) return { format: "whatwg-url" };
  const [{ format, pattern } = {}] = checks.length === 1 ? checks : [];
  // A `position` is where the search starts, and not where the text must stand.
  if (format === "includes")
    return { pattern: pattern?.source.replace(/^\^\.\{(\d+)\}/, "^.{$1,}") };
  const passing = sampler.values(part).filter((value) => sampler.accepts(part, value));
  // Zod tests an address otherwise than by the pattern that it writes.
  if (format === "ipv6" && !passing.every((text) => pattern?.test(String(text))))
    return { pattern: undefined };
  const isTooStrict = (check: Definition) => {
    const asserted =
      check.pattern && FORMATS.get(ASSERTED[check.format ?? ""] ?? check.format ?? "");
    return asserted && check.format !== "regex" && !passing.every(asserted.test);
  };
  return checks.some(isTooStrict) ? { format: undefined } : {};
}

/** A later `.int()` overwrites the bounds, and a second `.multipleOf()` is lost. */
function number(part: Part): Json {
  const { bag } = part._zod;
  const given = (kind: string) =>
    checksOf(part).flatMap(({ check, inclusive = true, value }) =>
      check === kind && inclusive ? Number(value) : [],
    );
  const [minimum, maximum] = [Math.max(...given("greater_than")), Math.min(...given("less_than"))];
  const [, ...steps] = new Set(given("multiple_of").filter((step) => step > 0));
  return {
    ...(minimum > Number(bag.minimum) && { minimum }),
    ...(maximum < Number(bag.maximum) && { maximum }),
    ...(steps.length > 0 && { allOf: steps.map((multipleOf) => ({ multipleOf })) }),
  };
}

function tuple(part: Part, sampler: Sampler): Json {
  const { items = [], rest } = part._zod.def;
  const full = items.map(sampler.first);
  const least = [...full.keys(), full.length].find((size) =>
    sampler.accepts(part, full.slice(0, size)),
  );
  const minItems = least ?? items.findLastIndex((item) => !sampler.accepts(item, undefined)) + 1;
  return {
    minItems: minItems || undefined,
    ...(!rest && { items: false, maxItems: items.length }),
    // JSON Schema allows no empty list here.
    ...(items.length === 0 && { prefixItems: undefined }),
  };
}

function required(part: Part, sampler: Sampler): Json {
  const keys = sampler.required(part);
  if (!keys) return {};
  const written = Object.keys(part._zod.def.shape ?? {});
  keys.sort((a, b) => written.indexOf(a) - written.indexOf(b));
  return { required: keys.length > 0 ? keys : undefined };
}

/** A key is always a string, so one that Zod reads as a number must be served as its digits. */
function numericKeys(part: Part, sampler: Sampler): Json {
  const { keyType, valueType } = part._zod.def;
  if (!keyType || "mode" in part._zod.def) return {};
  const keys = sampler.values(keyType).filter((key) => sampler.accepts(keyType, key));
  const isKey = (key: unknown) =>
    sampler
      .issues(part, { [String(key)]: sampler.first(valueType) })
      ?.every(({ code }) => code !== "invalid_key");
  if (!keys.some((key) => typeof key === "number" && isKey(key))) return {};
  if (keyType._zod.values || /enum|literal/.test(keyType._zod.def.type ?? ""))
    return { propertyNames: { enum: keys.map(String) } };
  if (keys.some((key) => typeof key === "string")) return {};
  const pattern = keys.every(Number.isInteger) ? "^-?\\d+$" : "^-?\\d+(?:\\.\\d+)?$";
  return { propertyNames: { type: "string", pattern } };
}
