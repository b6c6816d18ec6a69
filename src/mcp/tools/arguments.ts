// Says what is wrong with a call's arguments as a whole. Nothing here repairs them.
import type { Catalog } from "../../echo/catalog.ts";
import { invalid, type Refusal } from "../../echo/errors.ts";
import { syntaxFault } from "../../echo/json-syntax.ts";
import { clip } from "../../echo/text.ts";
import { isObject } from "../../echo/verdict/value.ts";

export type Parameter = "schema_id" | "payload";

const MOST_KEYS = 20;
const SEARCHED_VALUES = 200;

/** Enough of some keys to know them by, however many and however long they are. */
export const someKeys = (keys: string[]) => keys.slice(0, MOST_KEYS).map((key) => clip(key, 100));

export const quotedKeys = (keys: string[]) =>
  someKeys(keys)
    .map((key) => JSON.stringify(key))
    .join(", ") + (keys.length > MOST_KEYS ? ` and ${keys.length - MOST_KEYS} more` : "");

export function schemaIdIn(args: unknown): string | undefined {
  const id: unknown = Object(args).schema_id;
  return typeof id === "string" && id !== "" ? id : undefined;
}

/** The refusal of arguments in which the `lacking` ones of `parameters` are missing or unusable. */
export function badArguments(
  catalog: Catalog,
  args: unknown,
  parameters: Parameter[],
  lacking: Parameter[],
): Refusal {
  const needsId = parameters.includes("schema_id");
  const id = needsId ? (schemaIdIn(args) ?? knownIdIn(args, catalog)) : undefined;
  const samples = { schema_id: JSON.stringify(clip(id ?? "<id>", 200)), payload: "<the message>" };
  const shape = `{${parameters.map((name) => `"${name}":${samples[name]}`)}}`;
  const advice = needsId && id === undefined ? " Call list_schemas for the ids." : "";
  return invalid(`${whatArrived(args, lacking)} Send ${shape} as the arguments.${advice}`);
}

function whatArrived(args: unknown, lacking: Parameter[]): string {
  if (args === undefined || args === null) return "No arguments arrived.";
  if (!isObject(args)) {
    const fault = typeof args === "string" && syntaxFault(args);
    return `The arguments arrived as ${kindOf(args)}, not as an object.${fault ? ` That text ${fault}.` : ""}`;
  }
  const missing = lacking.filter((name) => args[name] === undefined);
  const keys = Object.keys(args);
  return [
    missing.length < lacking.length &&
      `schema_id must be a non-empty string, but ${kindOf(args.schema_id)} arrived.`,
    missing.length > 0 && `${missing.join(" and ")} ${missing.length > 1 ? "are" : "is"} missing.`,
    keys.length > 0 ? `The keys that arrived: ${quotedKeys(keys)}.` : "No keys arrived.",
  ]
    .filter(Boolean)
    .join(" ");
}

function kindOf(value: unknown): string {
  if (typeof value === "string") return value === "" ? "empty text" : "text";
  if (typeof value !== "object") return `a ${typeof value}`;
  if (value === null) return "null";
  return Array.isArray(value) ? "an array" : "an object";
}

/** A real id that came in the wrong place: under another key, in a wrapper, or inside text. */
function knownIdIn(args: unknown, catalog: Catalog): string | undefined {
  const values = [args];
  for (const value of values) {
    if (typeof value === "string") {
      const id = catalog.find(value) ? value : /schema_?id\W+([^"'\\]+)/i.exec(value)?.[1];
      if (id !== undefined && catalog.find(id)) return id;
    } else if (typeof value === "object" && value !== null) {
      values.push(...Object.values(value).slice(0, SEARCHED_VALUES - values.length));
    }
  }
  return undefined;
}
