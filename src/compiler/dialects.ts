import { STATUS_KEYWORD } from "../echo/status.ts";
import { CHILD_LISTS, CHILD_MAPS, ONE_CHILD } from "../echo/verdict/node.ts";
import { isNumeric, isObject, type Value, type ValueObject } from "../echo/verdict/value.ts";
import type { Steps } from "./pointers.ts";

export const DIALECTS = {
  "2020-12": "https://json-schema.org/draft/2020-12/schema",
  "2019-09": "https://json-schema.org/draft/2019-09/schema",
  "draft-07": "http://json-schema.org/draft-07/schema",
  "draft-06": "http://json-schema.org/draft-06/schema",
  "draft-04": "http://json-schema.org/draft-04/schema",
} as const;

export type Dialect = keyof typeof DIALECTS;

export const CONFIRM = "x-echo-confirm";

/** Echo's own keywords, which count only at the root. */
export const ROOT_KEYWORDS = [CONFIRM, STATUS_KEYWORD];

export const isDeprecated = (schema: Value): boolean =>
  isObject(schema) && schema.deprecated === true;

const DEFAULT_DIALECT: Dialect = "2020-12";

const STANDARD_URI =
  /^(?:https?:\/\/)?(?:www\.)?json-schema\.org\/(?:(?:draft[-/]?)?0?(\d|\d{4}-\d\d)\/?)?(?:(?:hyper-)?schema)?(?:\.json)?\/?#?\/?$/i;
const OPENAPI_URI = /^https:\/\/spec\.openapis\.org\/oas\/3\.[1-9]\/dialect\//;

/** `"any"` for `http://json-schema.org/schema#`, which meant whichever draft was the latest. */
export function dialectNamed(uri: Value | undefined): Dialect | "any" | undefined {
  if (typeof uri !== "string") return undefined;
  if (OPENAPI_URI.test(uri)) return "2020-12";
  const [isStandard, version] = STANDARD_URI.exec(uri.trim()) ?? [];
  if (version === undefined) return isStandard ? "any" : undefined;
  // Draft-05 kept the meta-schema of draft-04.
  const names = [version, `draft-0${version.replace("5", "4")}`];
  return (Object.keys(DIALECTS) as Dialect[]).find((dialect) => names.includes(dialect));
}

/** The dialect that a root names. Where it names none, a form that 2020-12 forbids can tell. */
export function dialectOf(root: Value): Dialect {
  const named = dialectNamed(isObject(root) ? root.$schema : undefined);
  if (named && named !== "any") return named;
  const all = [root].filter(isObject);
  for (const schema of all) {
    for (const [, child] of subschemas(schema)) if (isObject(child)) all.push(child);
  }
  const hasFlag = ({ exclusiveMinimum, exclusiveMaximum }: ValueObject) =>
    [exclusiveMinimum, exclusiveMaximum].some((bound) => typeof bound === "boolean");
  if (named && all.some(hasFlag)) return "draft-04";
  // TypeBox and Zod 3 close their tuples. A bare list may be a slip for "each item is this".
  const isTuple = ({ items, additionalItems, maxItems }: ValueObject) =>
    Array.isArray(items) && (named || additionalItems !== undefined || maxItems === items.length);
  const isLatest = (schema: ValueObject) => "prefixItems" in schema || "$dynamicRef" in schema;
  return all.some(isTuple) && !all.some(isLatest) ? "2019-09" : DEFAULT_DIALECT;
}

/** Draft-07 and earlier. */
export const isNumbered = (dialect: Dialect): boolean => dialect.startsWith("draft-");

export const idKeyword = (dialect: Dialect): string => (dialect === "draft-04" ? "id" : "$id");

export const words = (text: string): string[] => text.trim().split(/\s+/);

/** Keywords that never change a verdict, and that describe a value to its reader. */
export const ANNOTATIONS = words(`title description default examples deprecated readOnly writeOnly
  contentEncoding contentMediaType $comment`);

// Later dialects only reserve `dependencies`; ignoring it would accept what its author forbade.
const SHARED = words(`$schema $ref $defs definitions type enum format minimum maximum
  exclusiveMinimum exclusiveMaximum multipleOf minLength maxLength pattern items minItems maxItems
  uniqueItems properties patternProperties additionalProperties required minProperties
  maxProperties dependencies allOf anyOf oneOf not`);

const SINCE_06 = words("$id const contains propertyNames");
const SINCE_07 = [...SINCE_06, "if", "then", "else"];
const SINCE_2019 = words(`$anchor $vocabulary contentSchema dependentRequired dependentSchemas
  minContains maxContains unevaluatedItems unevaluatedProperties`).concat(SINCE_07);

const keywords = (...more: string[]) => new Set([...SHARED, ...ANNOTATIONS, ...more]);

export const KEYWORDS: Record<Dialect, ReadonlySet<string>> = {
  "2020-12": keywords(...SINCE_2019, "prefixItems", "$dynamicRef", "$dynamicAnchor"),
  "2019-09": keywords(...SINCE_2019, "additionalItems", "$recursiveRef", "$recursiveAnchor"),
  "draft-07": keywords(...SINCE_07, "additionalItems"),
  "draft-06": keywords(...SINCE_06, "additionalItems"),
  "draft-04": keywords("id", "additionalItems"),
};

const NAMING = /^(\$schema|\$?id|\$vocabulary|\$\w*[aA]nchor|\$defs|definitions|contentSchema)$/;

/** Whether a keyword can refuse a value, in some dialect. */
export const isRule = (keyword: string): boolean =>
  !ANNOTATIONS.includes(keyword) &&
  !NAMING.test(keyword) &&
  Object.values(KEYWORDS).some((known) => known.has(keyword));

/** In draft-04 and OpenAPI 3.0, `exclusiveMinimum` is a flag on `minimum`. */
export function withNumericBounds(schema: ValueObject): ValueObject {
  const restated = { ...schema };
  for (const [bound, flag] of [
    ["minimum", "exclusiveMinimum"],
    ["maximum", "exclusiveMaximum"],
  ] as const) {
    const limit = schema[bound];
    if (schema[flag] === false) delete restated[flag];
    if (schema[flag] !== true || !isNumeric(limit)) continue;
    restated[flag] = limit;
    delete restated[bound];
  }
  return restated;
}

export const REFERENCES = ["$ref", "$dynamicRef", "$recursiveRef"] as const;
export const DEFINITIONS = ["$defs", "definitions"];

/** The keywords of a schema that take effect in its dialect. */
export function effective(schema: Value, dialect: Dialect): ValueObject {
  if (!isObject(schema)) return {};
  // Draft-07 core, section 8.3: all that stands beside `$ref` is ignored.
  const onlyRef = isNumbered(dialect) && schema.$ref !== undefined;
  const applies = (keyword: string) =>
    onlyRef ? keyword === "$ref" || DEFINITIONS.includes(keyword) : KEYWORDS[dialect].has(keyword);
  return Object.fromEntries(Object.entries(schema).filter(([keyword]) => applies(keyword)));
}

const HOLD_ONE = new Set<string>([...ONE_CHILD, "additionalItems", "contentSchema"]);
const HOLD_LIST = new Set<string>([...CHILD_LISTS, "items"]);
const HOLD_MAP = new Set<string>([...CHILD_MAPS, ...DEFINITIONS, "dependencies"]);

export const isSchema = (value: Value | undefined): value is boolean | ValueObject =>
  typeof value === "boolean" || isObject(value);

/** The subschemas directly under some keywords. Whatever has the wrong shape is passed over. */
export function subschemas(keywords: ValueObject): [Steps, Value][] {
  return Object.entries(keywords).flatMap(([keyword, value]): [Steps, Value][] => {
    if (HOLD_ONE.has(keyword) && isSchema(value)) return [[[keyword], value]];
    const holdsMany = Array.isArray(value)
      ? HOLD_LIST.has(keyword)
      : isObject(value) && HOLD_MAP.has(keyword);
    return Object.entries(holdsMany ? Object(value) : {})
      .filter((member): member is [string, Value] => isSchema(member[1] as Value))
      .map(([key, child]) => [[keyword, key], child]);
  });
}
