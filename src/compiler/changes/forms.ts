// Restates what some nodes ask of a value in one way, however their author spelt it.
import { branchesOf, itemAt, listedIn, type Node } from "../../echo/verdict/node.ts";
import { digitsOf, type TypeName, typeOf, type Value } from "../../echo/verdict/value.ts";
import type { Possibility } from "../check/possibility.ts";
import { limitOf } from "../check/scalars.ts";
import { type Clauses, expand, typesOf } from "../resolve/alternatives.ts";
import { isForbidden, itemOf, prefixLength, propertyOf, tightest } from "../resolve/members.ts";

/** One way for a value of one type to pass: all of `parts`, and none of `excluded`. */
export interface Form {
  type: TypeName;
  parts: Node[];
  excluded: number[];
  /** Unions that were too large to multiply out. */
  unions: Clauses;
}

/** A rule that is a schema: for a member of the value, or else for the value itself. */
export interface Slot {
  clauses: Clauses;
  step?: string;
  type?: TypeName;
}

/** The values that pass are some of `values`, and those of the forms. */
export function formsOf(clauses: Clauses, schema: Possibility, only?: TypeName) {
  const { nodes } = schema.graph;
  const { shared, alternatives, isWhole } = expand(nodes, clauses);
  const values: Value[] = [null, true, false];
  const forms: Form[] = [];
  for (const indexes of isWhole ? alternatives : [shared]) {
    const parts = schema.parts(indexes);
    const listed = listedIn(parts);
    for (const value of listed ?? []) values.push(value);
    const rivals = parts.flatMap(({ oneOf = [] }) => {
      const [taken, ...others] = oneOf.filter((branch) => indexes.includes(branch));
      if (taken === undefined) return [];
      return [
        ...others,
        ...oneOf.filter((other) => !indexes.includes(other) && !schema.whyNone([[taken], [other]])),
      ];
    });
    const excluded = [...parts.flatMap(({ not }) => not ?? []), ...rivals];
    const unions = isWhole
      ? []
      : [
          ...clauses.filter(({ length }) => length > 1),
          ...parts.flatMap(({ anyOf, oneOf }) => [anyOf ?? [], oneOf ?? []]),
        ];
    for (const type of listed ? [] : typesOf(only ? [{ type: [only] }, ...parts] : parts)) {
      if (type === "null" || type === "boolean" || schema.whyNo(type, parts)) continue;
      forms.push({ type, parts, excluded, unions });
    }
  }
  const kind = only === "integer" ? "number" : only;
  return { values: values.filter((value) => typeOf(value) === (kind ?? typeOf(value))), forms };
}

const set = (items: string[]) => [...new Set(items)].sort().join(", ") || undefined;

/** The rules that are not schemas, as text. */
export function factsOf({ type, parts }: Form, nodes: readonly Node[]): Record<string, unknown> {
  const size = (kind: "Length" | "Items" | "Properties") => ({
    [`min${kind}`]: tightest(`min${kind}`, parts) || undefined,
    [`max${kind}`]: tightest(`max${kind}`, parts),
  });
  const formats = parts.flatMap(({ format }) => format ?? []);
  const format = set(formats.filter((name) => name.startsWith("int") !== (type === "string")));
  if (type === "string")
    return {
      ...size("Length"),
      format,
      pattern: set(parts.flatMap(({ pattern }) => pattern ?? [])),
    };
  if (type === "array") {
    const positions = [...Array(prefixLength(parts) + 1).keys()];
    const maxItems = positions.find((at) => isForbidden(itemOf(parts, at), nodes));
    return {
      ...size("Items"),
      "evaluated items": evaluated(parts, nodes),
      maxItems: tightest("maxItems", [...parts, { maxItems }]),
      uniqueItems: parts.some((part) => part.uniqueItems) || undefined,
    };
  }
  if (type === "object") {
    const needs = parts.flatMap((part) => Object.entries(part.dependentRequired ?? {}));
    return {
      ...size("Properties"),
      "evaluated properties": evaluated(parts, nodes),
      dependentRequired: set(
        needs.flatMap(([name, others]) => others.map((other) => `${name} needs ${other}`)),
      ),
    };
  }
  const limit = (side: "minimum" | "maximum") => {
    const found = limitOf(parts, side, type === "integer");
    return found && `${digitsOf(found.value)}${found.isExclusive ? " (exclusive)" : ""}`;
  };
  const steps = parts
    .flatMap(({ multipleOf }) => multipleOf ?? [])
    .filter((step) => step !== 1 || type !== "integer");
  return {
    minimum: limit("minimum"),
    maximum: limit("maximum"),
    multipleOf: set(steps.map(digitsOf)),
    format,
  };
}

/** What `unevaluated*` passes over. Even a member with no rules of its own counts. */
function evaluated(parts: Node[], nodes: readonly Node[]): string | undefined {
  const found = new Set(
    parts.filter((part) => "unevaluatedItems" in part || "unevaluatedProperties" in part),
  );
  const members: string[] = [];
  for (const node of found) {
    const { properties, patternProperties, prefixItems } = node;
    members.push(...Object.keys({ ...properties, ...patternProperties, ...prefixItems }));
    members.push(...["items", "additionalProperties"].filter((keyword) => keyword in node));
    for (const child of branchesOf(node).concat(node.if ?? [])) found.add(itemAt(nodes, child));
  }
  return set(members);
}

/** @param other The form that this is compared with. Both get a slot for a member that either names. */
export function slotsOf({ type, parts, excluded, unions }: Form, other: Form, schema: Possibility) {
  const slots = new Map<string, Slot>([["not", { clauses: [excluded], type }]]);
  const add = (name: string, child: number | undefined, where: Omit<Slot, "clauses">) => {
    if (child !== undefined)
      slots.set(name, { ...where, clauses: [...(slots.get(name)?.clauses ?? []), [child]] });
  };
  const both = [...parts, ...other.parts];
  for (const [nth, union] of unions.entries()) {
    for (const [at, branch] of union.entries())
      add(`branch ${at} of ${union.length} in union ${nth}`, branch, { type });
  }
  const outline = (index = 0) => schema.graph.outline(index);
  const conditions = parts
    .filter((part) => part.if !== undefined)
    .sort((a, b) => outline(a.if).localeCompare(outline(b.if)));
  conditions.forEach((part, nth) => {
    for (const keyword of ["if", "then", "else"] as const)
      add(`${keyword} ${nth + 1}`, part[keyword], { type });
  });
  if (type === "array") {
    const prefix = prefixLength(both);
    const most = tightest("maxItems", both) ?? Infinity;
    for (let at = 0; at <= prefix && at < most; at++) {
      slots.set(`item ${at}`, { clauses: itemOf(parts, at), step: at < prefix ? `${at}` : "*" });
    }
    let nth = 0;
    for (const { contains, minContains = 1, maxContains, unevaluatedItems } of parts) {
      if (contains !== undefined)
        add(`contains ${++nth} ${minContains} ${maxContains}`, contains, { step: "*" });
      add("unevaluatedItems", unevaluatedItems, { step: "*" });
    }
  }
  if (type !== "object") return slots;
  for (const step of new Set(both.flatMap((part) => Object.keys(part.properties ?? {})))) {
    slots.set(`property ${step}`, { clauses: propertyOf(parts, step), step });
  }
  for (const { patternProperties = {}, dependentSchemas = {}, ...part } of parts) {
    const patterns = Object.keys(patternProperties).sort();
    add(`others than ${patterns}`, part.additionalProperties, { step: "*" });
    for (const pattern of patterns)
      add(`pattern ${pattern}`, patternProperties[pattern], { step: "*" });
    for (const [name, child] of Object.entries(dependentSchemas))
      add(`dependentSchemas ${name}`, child, { type });
    add("propertyNames", part.propertyNames, { type: "string" });
    add("unevaluatedProperties", part.unevaluatedProperties, { step: "*" });
  }
  return slots;
}
