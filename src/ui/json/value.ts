import { stringValue } from "../../echo/json-text.ts";
import { tokens } from "./tokens.ts";

/** A JSON value with its digits and its key order, which `JSON.parse` would lose. */
export type Value = Scalar | List | Group;
export type Scalar = { kind: "string" | "number" | "literal"; text: string };
export type List = { kind: "list"; items: Value[] };
export type Group = { kind: "group"; members: Map<string, Value> };

export const isScalar = (value: Value): value is Scalar => "text" in value;

export const memberOf = (value: Value | undefined, key: string): Value | undefined =>
  value?.kind === "group" ? value.members.get(key) : undefined;

/** `json` must be valid. */
export function parseValue(json: string): Value {
  const root: List = { kind: "list", items: [] };
  const open: (List | Group)[] = [root];
  let key = "";
  function add(value: Value) {
    const parent = open.at(-1) ?? root;
    if (parent.kind === "list") parent.items.push(value);
    else parent.members.set(key, value);
    if (!isScalar(value)) open.push(value);
  }
  for (const { kind, text } of tokens(json)) {
    if (kind === "key") key = stringValue(text);
    else if (kind !== "punctuation")
      add({ kind, text: kind === "string" ? stringValue(text) : text });
    else if (text === "[") add({ kind: "list", items: [] });
    else if (text === "{") add({ kind: "group", members: new Map() });
    else if (text === "]" || text === "}") open.pop();
  }
  return root.items[0] ?? { kind: "literal", text: "null" };
}
