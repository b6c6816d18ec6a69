// Finds the schema inside a tool definition or a response format of OpenAI, Anthropic, Gemini,
// Bedrock or MCP.
import { isObject, type Value, type ValueObject } from "../../echo/verdict/value.ts";
import { isRule, words } from "../dialects.ts";
import type { Steps } from "../pointers.ts";

/** Keys whose value is the schema. The first that is present counts. */
const INNER = words(`input_schema inputSchema parameters parametersJsonSchema parameters_json_schema
  schema responseSchema response_schema responseJsonSchema response_json_schema`);
/** Keys whose value is either the schema or a further wrapper. */
const EITHER = words("json_schema jsonSchema response_format responseFormat");
/** Keys whose value is a further wrapper, or a list of them. */
const OUTER = words(`function functions tools toolSpec toolConfig functionDeclarations
  function_declarations text format output_format output_config generationConfig generation_config
  config result`);
const WRAPPER_TYPES = ["function", "json_schema", "custom"];

export interface Wrapped {
  steps: Steps;
  /** The objects around the schema, innermost first. */
  wrappers: ValueObject[];
}

/** A wrapper, less the keys that it shares with JSON Schema. */
export const withoutLookalikes = (wrapper: ValueObject): ValueObject =>
  Object.fromEntries(
    Object.entries(wrapper).filter(
      ([key, value]) =>
        !(key === "type" && WRAPPER_TYPES.some((type) => type === value)) &&
        !(key === "format" && isObject(value)),
    ),
  );

export const hasRules = (value: ValueObject): boolean =>
  Object.keys(withoutLookalikes(value)).some(isRule);

/** Every schema that `value` wraps. None if it is a schema itself. */
export function wrappedIn(value: Value | undefined): Wrapped[] {
  const under = (key: string, found: Wrapped[]) =>
    found.map(({ steps, wrappers }) => ({
      steps: [key, ...steps],
      wrappers: isObject(value) ? [...wrappers, value] : wrappers,
    }));
  if (Array.isArray(value)) return value.flatMap((item, at) => under(`${at}`, wrappedIn(item)));
  // Where `name` is an object, this is a list of properties that has lost its `properties`.
  if (!isObject(value) || hasRules(value) || isObject(value.name)) return [];

  for (const key of [...INNER, ...EITHER]) {
    const inner = value[key];
    if (!isObject(inner) || (EITHER.includes(key) && !hasRules(inner))) continue;
    const isBedrock = Object.keys(inner).join() === "json" && isObject(inner.json);
    return under(key, [{ steps: isBedrock ? ["json"] : [], wrappers: [] }]);
  }
  return [...EITHER, ...OUTER].flatMap((key) => under(key, wrappedIn(value[key])));
}
