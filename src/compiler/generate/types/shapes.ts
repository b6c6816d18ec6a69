// Reduces a schema to the part that Zod and TypeScript can state. A rule that they would state
// differently is left out, so a shape may accept more than the server does, but never less.
import { itemAt, type Node } from "../../../echo/verdict/node.ts";
import {
  ALL_TYPES,
  digitsOf,
  type Numeric,
  type TypeName,
  typeOf,
} from "../../../echo/verdict/value.ts";
import { DEFINITIONS } from "../../dialects.ts";
import { type Graph, useCounts } from "../../resolve/graph.ts";
import type { Declaration, Scalar, Shape } from "./shape.ts";
import { zodOf } from "./zod.ts";

const UNKNOWN: Shape = { kind: "unknown" };

/** Keywords that hold only for one type of value, and that a shape carries. */
const TYPED =
  /^(properties|required|additionalProperties|(prefixI|i)tems|pattern|m..(Length|Items)|.*imum)$/;
const UNENFORCED =
  /^(format|multipleOf|uniqueItems|contains|m..Properties|dependent.*|patternProperties|propertyNames|unevaluated.*|not|if)$/;

const group = (kind: "union" | "all", members: Shape[]): Shape => {
  const [only = kind === "all" ? UNKNOWN : { kind: "never" }] = members;
  return members.length > 1 ? { kind, members } : only;
};

/** Whether a shape has one member for each type of value, as a schema with no `type` has. */
const isByType = (shape: Shape): shape is Shape & { kind: "union" } =>
  shape.kind === "union" && shape.members.map(({ kind }) => kind).join() === ALL_TYPES.join();

/** Parts with no `type` are joined type by type, where they would multiply. */
function intersection(parts: Shape[]): Shape {
  const typeless = parts.filter(isByType);
  if (typeless.length < 2) return group("all", parts);
  const members = ALL_TYPES.map((_, at) => {
    const alike = typeless.map((part) => itemAt(part.members, at));
    return group("all", [...new Map(alike.map((part) => [zodOf(part), part])).values()]);
  });
  return group("all", [group("union", members), ...parts.filter((part) => !isByType(part))]);
}

export class Shapes {
  /** The root first, then each definition and each part that is used twice. */
  readonly declarations: Declaration[] = [];
  /** What only the server enforces. */
  readonly unenforced = new Set<string>();
  readonly #graph: Graph;
  readonly #uses: number[];
  readonly #names = new Map<number, string>();
  readonly #newName: (hint: string) => string;

  /** @param newName Makes an unused identifier for a definition. */
  constructor(graph: Graph, rootName: string, newName: (hint: string) => string) {
    this.#graph = graph;
    this.#newName = newName;
    this.#uses = useCounts(graph.nodes);
    this.#names.set(0, rootName);
    for (const [index, name] of this.#names) {
      const shape = this.#shape(itemAt(graph.nodes, index), undefined);
      this.declarations.push({ name, description: this.#graph.description(index), shape });
    }
  }

  /** @param types What the value is already known to be. */
  #child(index: number | undefined, types?: TypeName[]): Shape {
    if (index === undefined) return UNKNOWN;
    const { steps } = itemAt(this.#graph.origins, index);
    const isDefinition = steps.length === 0 || DEFINITIONS.includes(steps.at(-2) ?? "");
    if (!isDefinition && this.#uses[index] === 1 && index !== 0) {
      return this.#shape(itemAt(this.#graph.nodes, index), types);
    }
    return this.#named(index);
  }

  #named(index: number): Shape {
    const { steps, document } = itemAt(this.#graph.origins, index);
    const name = this.#names.get(index) ?? this.#newName(steps.at(-1) ?? document.id);
    this.#names.set(index, name);
    return { kind: "named", name };
  }

  /** TypeScript lets a tuple be recursive only through a member that is a type's name. */
  #tupleMember(index: number | undefined): Shape {
    if (index === undefined) return UNKNOWN;
    const node = itemAt(this.#graph.nodes, index);
    const nests = node.items ?? node.prefixItems ?? node.allOf ?? node.anyOf ?? node.oneOf;
    return nests === undefined ? this.#child(index) : this.#named(index);
  }

  #shape(node: Node, known: TypeName[] | undefined): Shape {
    if (node.never) return { kind: "never" };
    const keywords = Object.keys(node);
    for (const keyword of keywords) if (UNENFORCED.test(keyword)) this.unenforced.add(keyword);
    if (node.oneOf) this.unenforced.add("oneOf (checked as anyOf)");

    const types = node.type ?? known;
    const parts = (node.allOf ?? []).map((child) => this.#child(child, types));
    for (const union of [node.anyOf, node.oneOf]) {
      const members = union?.map((child) => this.#child(child, types));
      if (members) parts.push(group("union", members));
    }
    const hasRules = keywords.some((keyword) => TYPED.test(keyword));
    if (hasRules || (node.type && !node.enum)) {
      const members = (types ?? ALL_TYPES).map((type) => this.#typed(type, node));
      parts.unshift(group("union", members));
    }
    if (node.enum) parts.unshift(this.#values(node));
    return intersection(parts);
  }

  #values({ enum: allowed = [], type }: Node): Shape {
    const values: Scalar[] = [];
    const loose = new Set<TypeName>();
    for (const value of allowed) {
      const kind = typeOf(value);
      const fitsInteger =
        type?.includes("integer") &&
        kind === "number" &&
        Number.isInteger(toDouble(value as Numeric));
      if (type && !type.includes(kind) && !fitsInteger) continue;
      if (typeof value === "symbol" || (typeof value === "object" && value !== null))
        loose.add(kind);
      else values.push(value);
    }
    if (loose.size > 0) this.unenforced.add("enum or const of objects, arrays or wide numbers");
    const exact: Shape[] = values.length > 0 ? [{ kind: "values", values }] : [];
    return group("union", [...exact, ...[...loose].map((kind) => this.#typed(kind, {}))]);
  }

  #typed(type: TypeName, node: Node): Shape {
    switch (type) {
      case "object":
        return this.#object(node);
      case "array": {
        const prefix = (node.prefixItems ?? []).map((child) => this.#tupleMember(child));
        const rest = node.prefixItems ? this.#tupleMember(node.items) : this.#child(node.items);
        return { kind: "array", node, prefix, rest };
      }
      case "string":
        return { kind: "string", node };
      case "number":
      case "integer":
        return { kind: "number", isInteger: type === "integer", bounds: boundsOf(node) };
      default:
        return { kind: type };
    }
  }

  #object({
    properties = {},
    required = [],
    additionalProperties,
    patternProperties,
  }: Node): Shape {
    const rest = patternProperties ? UNKNOWN : this.#child(additionalProperties);
    if (patternProperties && additionalProperties !== undefined) {
      this.unenforced.add("additionalProperties (beside patternProperties)");
    }
    const all = [...new Set([...Object.keys(properties), ...required])];
    // Zod and TypeScript both find such a member on every object, sent or not.
    const names = all.filter((name) => !(name in Object.prototype));
    for (const name of all)
      if (!names.includes(name)) this.unenforced.add(`the property "${name}"`);
    return {
      kind: "object",
      properties: names.map((name) => {
        const child = properties[name];
        return {
          name,
          shape: child === undefined ? rest : this.#child(child),
          required: required.includes(name),
          description: child === undefined ? undefined : this.#graph.description(child),
        };
      }),
      rest: names.length < all.length ? UNKNOWN : rest,
    };
  }
}

const toDouble = (value: Numeric) => Number(digitsOf(value));

/** A wide bound is rounded as a consumer's numbers are, so a number may come to equal it. */
function boundsOf(node: Node): Record<string, number> {
  const bounds: Record<string, number> = {};
  for (const keyword of ["minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum"] as const) {
    const bound = node[keyword];
    if (bound === undefined || !Number.isFinite(toDouble(bound))) continue;
    const isSafe = typeof bound === "number" && Math.abs(bound) <= Number.MAX_SAFE_INTEGER;
    bounds[isSafe ? keyword : keyword.replace("exclusiveM", "m")] = toDouble(bound);
  }
  return bounds;
}
