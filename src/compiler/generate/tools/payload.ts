// Writes the schema that a typed tool advertises. A rule that providers cannot take is put in words
// or left out, so the result may accept more than the server does, but never less.
import { OPEN_ARRAY, OPEN_OBJECT } from "../../../echo/portable.ts";
import { clip, utf8Length } from "../../../echo/text.ts";
import { conjuncts, itemAt, type Node } from "../../../echo/verdict/node.ts";
import type { TypeName } from "../../../echo/verdict/value.ts";
import { type Clauses, expand, isAnything, typesOf } from "../../resolve/alternatives.ts";
import type { Graph } from "../../resolve/graph.ts";
import { itemsOf, membersOf, tightest } from "../../resolve/members.ts";
import { type Advertised, CUT, described, noted } from "./advertised.ts";
import { inWords, listed, listedValues, number, string } from "./scalars.ts";

/** A model reads every tool's schema on every turn. */
export const MOST_TOOL_BYTES = 32_000;
/** OpenAI allows ten levels, and the arguments are the first. */
const DEEPEST = 9;
/** How many levels of a recursive part are written out. */
const MOST_REPEATS = 2;
/** Parts that turn out to be equal cost time and no bytes, so they have a bound of their own. */
const MOST_STEPS = 8_000;

const UNSTATED =
  /^(not|if|contains|dependent.*|propertyNames|patternProperties|m..Properties|unevaluatedItems)$/;
const FURTHER_RULES = "Further rules apply; get_schema has them all.";

interface Richness {
  depth: number;
  descriptionLength: number;
  mostValues: number;
}

const FULL = { descriptionLength: Infinity, mostValues: 500 };
const BRIEF = { descriptionLength: 120, mostValues: 50 };

/** From the richest to the plainest. */
const RICHNESSES: Richness[] = [
  { depth: DEEPEST, ...FULL },
  ...Array.from({ length: DEEPEST }, (_, less) => ({ depth: DEEPEST - less, ...BRIEF })),
  { depth: 1, descriptionLength: 0, mostValues: 10 },
  { depth: 0, descriptionLength: 0, mostValues: 10 },
];

export function advertisedPayload(graph: Graph): Advertised {
  for (const richness of RICHNESSES) {
    try {
      const schema = new Writer(graph, richness).root();
      if (utf8Length(JSON.stringify(schema)) <= MOST_TOOL_BYTES) return schema;
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
    }
  }
  const branches = typesOf(conjuncts(graph.nodes, 0)).map((type) => bare(type, "size"));
  return noted(union(branches) ?? OPEN_OBJECT, FURTHER_RULES);
}

const bare = (type: TypeName, cut?: Advertised[typeof CUT]): Advertised => {
  if (type !== "object" && type !== "array") return { type };
  return { ...(type === "object" ? OPEN_OBJECT : OPEN_ARRAY), [CUT]: cut };
};

function union(all: Advertised[]): Advertised | undefined {
  const isPlainList = (branch: Advertised) => branch.enum && !branch.description;
  const values = [...new Set(all.filter(isPlainList).flatMap((branch) => branch.enum ?? []))];
  const merged = all.map((branch) => (isPlainList(branch) ? { ...branch, enum: values } : branch));
  const branches = [...new Map(merged.map((branch) => [JSON.stringify(branch), branch])).values()];
  return branches.length > 1 ? { anyOf: branches } : branches[0];
}

class Writer {
  readonly #graph: Graph;
  readonly #nodes: Node[];
  readonly #richness: Richness;
  /** The objects and arrays that are being written, outermost first. */
  readonly #path: string[] = [];
  #steps = 0;
  #isWhole: boolean;

  constructor(graph: Graph, richness: Richness) {
    this.#graph = graph;
    this.#nodes = graph.nodes;
    this.#richness = richness;
    this.#isWhole = richness === RICHNESSES[0];
  }

  root(): Advertised {
    const schema = this.#write([[0]]) ?? noted(OPEN_OBJECT, "No value conforms.");
    return noted(schema, this.#isWhole ? undefined : FURTHER_RULES);
  }

  /** `undefined` where no value conforms. */
  #write(clauses: Clauses): Advertised | undefined {
    const { shared, alternatives, isWhole } = expand(this.#nodes, clauses);
    this.#isWhole &&= isWhole;
    const branches = alternatives.flatMap((indexes) => {
      const parts = indexes.map((index) => itemAt(this.#nodes, index));
      if (parts.some((part) => Object.keys(part).some((keyword) => UNSTATED.test(keyword)))) {
        this.#isWhole = false;
      }
      const description = this.#description(indexes.slice(shared.length));
      return typesOf(parts)
        .flatMap((type) => this.#typed(type, parts, indexes) ?? [])
        .map((branch, nth) => (nth === 0 ? described(branch, description) : branch));
    });
    const schema = union(branches);
    return schema && described(schema, this.#description(shared));
  }

  #description(indexes: number[]): string | undefined {
    const { descriptionLength } = this.#richness;
    const [text] = indexes.flatMap((index) => this.#graph.description(index) ?? []);
    return text && descriptionLength > 0 ? clip(text, descriptionLength) : undefined;
  }

  #typed(type: TypeName, parts: Node[], indexes: number[]): Advertised | undefined {
    if (++this.#steps > MOST_STEPS) throw new RangeError("The schema is too large.");
    const values = listedValues(parts, type);
    if (values?.length === 0) return undefined;
    if (type !== "object" && type !== "array") {
      if (values) return listed(type, values, this.#richness.mostValues);
      if (type === "string") return string(parts);
      return type === "number" || type === "integer" ? number(type, parts) : { type };
    }
    if (values) return noted(bare(type), inWords(values));

    const shaping = type === "object" ? /^(p|.*P)roperties$/ : /^(i|prefixI)tems$/;
    const own = indexes.filter((_, at) =>
      Object.keys(itemAt(parts, at)).some((k) => shaping.test(k)),
    );
    const key = `${type} ${own.sort()}`;
    if (own.length > 0 && this.#path.length >= this.#richness.depth) {
      this.#isWhole = false;
      return bare(type, "size");
    }
    if (this.#path.filter((outer) => outer === key).length >= MOST_REPEATS) {
      return noted(bare(type, "recursion"), "Has the same form as the one that it is nested in.");
    }
    this.#path.push(key);
    const schema = type === "object" ? this.#object(parts) : this.#array(parts);
    this.#path.pop();
    return schema;
  }

  #isFree = (clauses: Clauses) =>
    clauses.every((clause) => clause.some((index) => isAnything(itemAt(this.#nodes, index))));

  #object(parts: Node[]): Advertised | undefined {
    const members = membersOf(parts, this.#nodes);
    const required = [...new Set(parts.flatMap((part) => part.required ?? []))];
    const properties: [string, Advertised][] = [];
    for (const [name, clauses] of members.properties) {
      const schema = this.#write(clauses);
      if (schema) properties.push([name, schema]);
      else if (required.includes(name)) return undefined;
    }
    const rest = this.#isFree(members.rest) || (this.#write(members.rest) ?? false);
    // Where the author is silent a client's strict mode may close the object, unless that empties it.
    const isSilent = members.rest.length === 0 && properties.length > 0;
    return {
      type: "object",
      properties: properties.length > 0 || !rest ? Object.fromEntries(properties) : undefined,
      required: required.length > 0 ? required : undefined,
      additionalProperties: isSilent ? undefined : rest,
    };
  }

  #array(parts: Node[]): Advertised {
    const clauses = itemsOf(parts);
    const items = this.#isFree(clauses) ? OPEN_ARRAY.items : this.#write(clauses);
    const ends = ({ items: rest, prefixItems = [] }: Node) =>
      rest !== undefined && itemAt(this.#nodes, rest).never ? { maxItems: prefixItems.length } : {};
    const schema = {
      type: "array",
      items: items ?? { type: "string" },
      minItems: tightest("minItems", parts),
      maxItems: items ? tightest("maxItems", [...parts, ...parts.map(ends)]) : 0,
    };
    const positions = parts
      .find((part) => part.prefixItems)
      ?.prefixItems?.map((child) => {
        const description = this.#description([child]);
        const types = typesOf(conjuncts(this.#nodes, child)).join(" or ");
        return description ? `${types} (${description})` : types;
      });
    if (positions) this.#isWhole = false;
    const unique = parts.some((part) => part.uniqueItems) ? "Items are unique." : undefined;
    return noted(noted(schema, positions && `In order: ${positions.join(", ")}.`), unique);
  }
}
