// What generators write around a schema.

import { stepsOf } from "../../echo/json-text.ts";
import { isObject, own, type Value, type ValueObject } from "../../echo/verdict/value.ts";
import { DIALECTS, ROOT_KEYWORDS } from "../dialects.ts";
import { percentDecoded } from "../pointers.ts";

/** What Effect 4's `Schema.toJsonSchemaDocument` writes. */
export interface EffectDocument {
  /** The schema as one piece. */
  root: ValueObject;
  /** The keyword under which `root` has the document's `definitions`. */
  container: string;
}

const EFFECT_DIALECTS: Record<string, string> = {
  "draft-2020-12": DIALECTS["2020-12"],
  "draft-07": `${DIALECTS["draft-07"]}#`,
  "draft-04": `${DIALECTS["draft-04"]}#`,
};

/** One without definitions is an ordinary wrapper. */
export function effectDocument(whole: Value): EffectDocument | undefined {
  if (!isObject(whole)) return undefined;
  const { dialect, schema, definitions } = whole;
  const $schema = typeof dialect === "string" ? own(EFFECT_DIALECTS, dialect) : undefined;
  if (!$schema || !isObject(schema) || !isObject(definitions)) return undefined;
  if (Object.keys(definitions).length === 0) return undefined;
  const container = dialect === "draft-2020-12" ? "$defs" : "definitions";
  const inside = schema[container];
  const parts = { ...(isObject(inside) ? inside : {}), ...definitions };
  return { root: withNamedRoot({ $schema, ...schema, [container]: parts }), container };
}

/**
 * A schema that has a name is written as a definition, and its root only refers to that. This
 * brings up what counts only at the root.
 */
export function withNamedRoot(root: ValueObject): ValueObject {
  if (typeof root.$ref !== "string" || !root.$ref.startsWith("#/")) return root;
  const [container = "", name = "", deeper] = stepsOf(percentDecoded(root.$ref));
  const parts = own(root, container);
  const named = isObject(parts) && deeper === undefined ? own(parts, name) : undefined;
  if (!isObject(parts) || !isObject(named)) return root;
  const members = Object.entries(named);
  const raised = members.filter(([key]) =>
    [...ROOT_KEYWORDS, "description", "deprecated"].includes(key),
  );
  const rest = Object.fromEntries(members.filter(([key]) => !ROOT_KEYWORDS.includes(key)));
  return { ...Object.fromEntries(raised), ...root, [container]: { ...parts, [name]: rest } };
}
