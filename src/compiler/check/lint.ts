// Faults that a meta-schema lets through, and what is legal but likely not meant.
import { STATUS_KEYWORD } from "../../echo/status.ts";
import { FORMATS } from "../../echo/verdict/formats.ts";
import { nearest, typos } from "../../echo/verdict/nearest.ts";
import { isObject, stringifyExact } from "../../echo/verdict/value.ts";
import {
  ANNOTATIONS,
  CONFIRM,
  DIALECTS,
  type Dialect,
  dialectNamed,
  KEYWORDS,
  ROOT_KEYWORDS,
} from "../dialects.ts";
import { planFor } from "../patterns/engines.ts";
import { translatePattern } from "../patterns/translate.ts";
import type { Steps } from "../pointers.ts";
import type { Location } from "../resolve/locations.ts";

/** What editors, OpenAPI, Zod and Pydantic add, and nobody expects to be enforced. */
const HARMLESS =
  /^(x-.*|id|discriminator|example|externalDocs|xml|components|markdownDescription|enumDescriptions)$/;
const HARMLESS_FORMATS = ["password", "binary", "float", "double"];
/** Formats in their own right. A checked one has a like name, and another meaning. */
const NO_MISSPELLING =
  /^([su]int\d*|int(8|16|128)?|idn-(email|hostname)|.+-local|(unix|partial)-time|http-date|ipv[46]-?(cidr|network))$/;
/** Up to this length even a cubic pattern ends quickly. */
const SHORT_STRING = 1000;
const SLOW = {
  exponential:
    "can backtrack catastrophically: a short string could stall the server; make what is repeated match in only one way",
  polynomial: `can backtrack for long on a long string; set a maxLength of up to ${SHORT_STRING}`,
};

/** @param standsForRoot Whether it is a root, or what the `$ref` of a root leads to. */
export async function lint(location: Location, standsForRoot: boolean) {
  const { schema, keywords, document, steps } = location;
  if (!isObject(schema)) return;
  // The top of a shared part holds whatever its own format wants, even another kind of `$schema`.
  const isForeign = document.isSharedPart && steps.length === 0;
  if (isForeign && !/json-schema\.org/.test(stringifyExact(schema.$schema ?? ""))) return;
  const at = (...more: string[]) => [...steps, ...more];

  for (const keyword of Object.keys(schema).filter((key) => !Object.hasOwn(keywords, key))) {
    const reason = !(standsForRoot && keyword === STATUS_KEYWORD) && whyIgnored(keyword, location);
    if (reason && !isForeign) document.warn(at(keyword), reason);
  }
  if (steps.length === 0 && CONFIRM in schema && typeof schema[CONFIRM] !== "boolean") {
    document.error(at(CONFIRM), "must be true or false");
  }
  const named = typeof schema.$schema === "string" ? dialectNamed(schema.$schema) : "any";
  if (named !== "any" && named !== document.dialect) {
    const message = named
      ? "changes the dialect inside a schema; move this part to its own file"
      : `names a dialect that is not supported; use one of ${Object.values(DIALECTS).join(", ")}`;
    document.error(at("$schema"), message);
  }
  // Draft-04's meta-schema does not know it.
  if (document.dialect === "draft-04" && typeof (keywords.$ref ?? "") !== "string") {
    document.error(at("$ref"), "must be string");
  }
  if (typeof keywords.$recursiveRef === "string" && keywords.$recursiveRef !== "#") {
    document.error(at("$recursiveRef"), 'must be "#"');
  }

  const { format, pattern, patternProperties, properties, maxLength } = keywords;
  // Zod writes formats of its own, each with the pattern that enforces it.
  const hasPattern = [keywords, keywords.allOf]
    .flat()
    .some((part) => isObject(part) && part.pattern);
  if (typeof format === "string" && !FORMATS.has(format) && !hasPattern) {
    const [meant] = NO_MISSPELLING.test(format) ? [] : nearest(format, [...FORMATS.keys()], 1);
    const otherwise = /^u?int\d+$/.test(format) ? '; give "minimum" and "maximum"' : "";
    const hint = meant ? `; did you mean "${meant}"?` : otherwise;
    if (!HARMLESS_FORMATS.includes(format)) {
      document.warn(at("format"), `"${format}" is not a format that is checked${hint}`);
    }
  }
  if (typeof pattern === "string") {
    const isShort = typeof maxLength === "number" && maxLength <= SHORT_STRING;
    await lintPattern(pattern, location, at("pattern"), isShort);
  }
  for (const key of Object.keys(isObject(patternProperties) ? patternProperties : {})) {
    await lintPattern(key, location, at("patternProperties", key), false);
  }
  if (isObject(properties) && properties.additionalProperties === false) {
    document.warn(
      at("properties", "additionalProperties"),
      'is read as the name of a property; move it out of "properties"',
    );
  }
}

function whyIgnored(keyword: string, { document: { dialect }, steps }: Location) {
  if (ROOT_KEYWORDS.includes(keyword)) {
    return steps.length > 0 ? "is ignored below the root" : undefined;
  }
  const [ours = ""] = ROOT_KEYWORDS.toSorted((a, b) => typos(keyword, a) - typos(keyword, b));
  if (keyword.startsWith("x-echo") || typos(keyword, ours) <= 2) {
    return `is ignored; did you mean "${ours}"?`;
  }
  if (HARMLESS.test(keyword)) return undefined;
  if (KEYWORDS[dialect].has(keyword)) {
    if (ANNOTATIONS.includes(keyword) || keyword === "$schema") return undefined;
    return `is ignored beside $ref in ${dialect}; put the $ref in an allOf`;
  }
  const others = (Object.keys(KEYWORDS) as Dialect[]).filter((other) =>
    KEYWORDS[other].has(keyword),
  );
  if (others.length > 0) {
    return `is ignored in ${dialect}; it belongs to ${new Intl.ListFormat("en").format(others)}`;
  }
  if (keyword === "nullable") return 'is OpenAPI\'s and is ignored; add "null" to type';
  const [meant] = nearest(keyword, [...KEYWORDS[dialect]], 1);
  return `is not a keyword and is ignored${meant ? `; did you mean "${meant}"?` : ""}`;
}

async function lintPattern(written: string, { document }: Location, at: Steps, isShort: boolean) {
  const { source, fault } = translatePattern(written);
  if (fault) {
    document.error(at, fault);
    return;
  }
  if (/(?<!-)[\b]/.test(written)) {
    document.warn(at, "has a backspace, which is what \\b means in double quotes; write \\\\b");
  }
  // The analysis is slow to load, and only a repeat can backtrack.
  if (planFor(source).kind !== "unproven" || !/[*+]|,\}|\)\{/.test(source)) return;
  const growth = (await import("../patterns/backtracking.ts")).backtracking(source);
  const otherwise = "or do without lookaround, backreferences and counts over 1,000";
  if (!growth || (growth === "polynomial" && isShort)) return;
  document.warn(at, `${SLOW[growth]}, ${otherwise}`);
}
