// Says why no value can pass some nodes together. Where it gives no reason, a value may still not exist.
import { show } from "../../echo/verdict/messages.ts";
import { conjoined, itemAt, listedIn, type Node } from "../../echo/verdict/node.ts";
import { own, type TypeName, type Value } from "../../echo/verdict/value.ts";
import { circular } from "../circular.ts";
import { type Clauses, expand, typesOf } from "../resolve/alternatives.ts";
import type { Graph } from "../resolve/graph.ts";
import {
  isForbidden,
  itemOf,
  type Members,
  membersOf,
  prefixLength,
  propertyOf,
  tightest,
} from "../resolve/members.ts";
import { whyNoNumber, whyNoString } from "./scalars.ts";

const MOST_QUESTIONS = 100_000;

export type Accepts = (index: number, value: Value) => boolean;

export interface Reason {
  /** A predicate, whose subject is the part that no value can pass. */
  text: string;
  /** Where the cause lies, if not in the part itself. */
  cause?: "child" | "recursion";
}

const ENDLESS: Reason = { text: "nests without end; make one level optional", cause: "recursion" };
const FORBIDDEN: Reason = { text: "is forbidden" };

const SIZES: Partial<Record<TypeName, "Length" | "Items" | "Properties">> = {
  string: "Length",
  array: "Items",
  object: "Properties",
};

const because = (text: string | undefined): Reason | undefined => (text ? { text } : undefined);

/** Its methods throw a `RangeError` for a schema that is too large. */
export class Possibility {
  readonly graph: Graph;
  readonly accepts: Accepts;
  readonly #remember = circular<Reason | undefined>(ENDLESS, Boolean, MOST_QUESTIONS);

  constructor(graph: Graph, accepts: Accepts) {
    this.graph = graph;
    this.accepts = accepts;
  }

  parts = (indexes: readonly number[]): Node[] =>
    indexes.map((index) => itemAt(this.graph.nodes, index));

  /** Whether a value matches each of the clauses. */
  admits = (clauses: Clauses, value: Value): boolean =>
    clauses.every((clause) => clause.some((index) => this.accepts(index, value)));

  whyNone(clauses: Clauses): Reason | undefined {
    return this.#remember(JSON.stringify(clauses.toSorted()), () => {
      const { shared, alternatives } = expand(this.graph.nodes, clauses);
      if (alternatives.some((indexes) => !this.whyNoneOfAll(indexes))) return undefined;
      return this.whyNoneOfAll(alternatives[0] ?? shared) ?? FORBIDDEN;
    });
  }

  /** For nodes that all apply. It does not look into their unions. */
  whyNoneOfAll(indexes: number[]): Reason | undefined {
    const parts = this.parts(indexes);
    if (parts.some((part) => part.never)) return FORBIDDEN;
    const listed = listedIn(parts);
    if (listed) {
      const passes = (value: Value) => indexes.every((index) => this.accepts(index, value));
      return listed.some(passes) ? undefined : { text: "refuses every value that it lists" };
    }
    let first: Reason | undefined;
    for (const type of typesOf(parts)) {
      const reason = this.whyNo(type, parts) ?? because(this.#whyExcluded(type, indexes));
      if (!reason) return undefined;
      first ??= reason;
    }
    return first ?? { text: "must have two types at once" };
  }

  /** By the keywords of one type. */
  whyNo(type: TypeName, parts: Node[]): Reason | undefined {
    const size = SIZES[type];
    const [min = 0, max = Infinity] = size
      ? [tightest(`min${size}`, parts), tightest(`max${size}`, parts)]
      : [];
    if (min > max) return { text: `has a min${size} of ${min} and a max${size} of ${max}` };
    if (type === "object") return this.#whyNoObject(parts, min, max);
    if (type === "array") return this.#whyNoArray(parts, min, max);
    if (type === "string") return because(whyNoString(parts));
    return type === "number" || type === "integer"
      ? because(whyNoNumber(parts, type === "integer"))
      : undefined;
  }

  /** All that the parts ask of a property. */
  property(parts: Node[], name: string, members = membersOf(parts, this.graph.nodes)): Clauses {
    const isNamed = parts.every(
      ({ propertyNames }) => propertyNames === undefined || this.accepts(propertyNames, name),
    );
    const isSealed = (members.properties.get(name) ?? members.rest).some(
      ({ length }) => length === 0,
    );
    return isNamed && !isSealed ? propertyOf(parts, name) : [[]];
  }

  /** @param need What the parts do with the property. */
  whyNoProperty(need: string, name: string, parts: Node[], members: Members): Reason | undefined {
    const subject = `${need} ${show(name)}`;
    const isClosedTo = (part: Node) =>
      own(part.properties, name) === undefined &&
      !part.patternProperties &&
      isForbidden(propertyOf([part], name), this.graph.nodes);
    if (!parts.some(isClosedTo))
      return this.#whyNoMember(subject, this.property(parts, name, members));
    const isJoined = parts.some((part) => own(part.properties, name) !== undefined);
    const advice = isJoined
      ? " in another part; close only the whole, with unevaluatedProperties"
      : "";
    return { text: `${subject}, which additionalProperties forbids${advice}` };
  }

  #whyNoObject(parts: Node[], min: number, max: number): Reason | undefined {
    const members = membersOf(parts, this.graph.nodes);
    const required = new Set(parts.flatMap((part) => part.required ?? []));
    for (const name of required) {
      const reason = this.whyNoProperty("requires", name, parts, members);
      if (reason) return reason;
    }
    if (required.size > max) return { text: "requires more properties than its maxProperties" };
    const isShort = min > members.properties.size && this.whyNone(members.rest);
    return isShort ? { text: "allows fewer properties than its minProperties" } : undefined;
  }

  #whyNoArray(parts: Node[], min: number, max: number): Reason | undefined {
    const prefix = prefixLength(parts);
    for (let at = 0; at < min && at <= prefix; at++) {
      const reason = this.#whyNoMember(`requires item ${at}`, itemOf(parts, at));
      if (reason) return reason;
    }
    const items = prefix === 0 ? itemOf(parts, 0) : [];
    for (const { contains, minContains = 1, maxContains = max } of parts) {
      if (contains === undefined || minContains === 0) continue;
      if (minContains > Math.min(max, maxContains))
        return { text: "must contain more items than it may" };
      const reason = this.#whyNoMember("must contain an item", [...items, [contains]]);
      if (reason) return reason;
    }
    const choices = listedIn(this.parts(conjoined(this.graph.nodes, items.flat())));
    const isShort = choices && choices.length < min && parts.some((part) => part.uniqueItems);
    return isShort ? { text: "requires more unique items than there are values" } : undefined;
  }

  #whyNoMember(need: string, clauses: Clauses): Reason | undefined {
    const reason = this.whyNone(clauses);
    if (!reason) return undefined;
    const isChilds = reason !== FORBIDDEN && clauses.some((clause) => this.whyNone([clause]));
    const cause = reason.cause ?? (isChilds ? "child" : undefined);
    return { text: `${need}, which ${reason.text}`, cause };
  }

  #whyExcluded(type: TypeName, indexes: number[]): string | undefined {
    const parts = this.parts(indexes);
    const required = parts.flatMap((part) => part.required ?? []);
    const isImplied = (index: number) => {
      const node = itemAt(this.graph.nodes, index);
      const { type: types, required: names = [], allOf, ...others } = node;
      if (types && !typesOf([{ type: types }, { type: [type] }]).includes(type)) return false;
      if (type === "object" && !names.every((name) => required.includes(name))) return false;
      const isTwin = (own: number) => this.graph.outline(own) === this.graph.outline(index);
      return Object.keys(others).length === 0 || indexes.some(isTwin);
    };
    const alwaysPasses = (index: number) => conjoined(this.graph.nodes, [index]).every(isImplied);
    if (parts.some(({ not }) => not !== undefined && alwaysPasses(not))) {
      return 'has a "not" that refuses all that it allows';
    }
    const overlaps = ({ oneOf = [] }: Node) => oneOf.filter(alwaysPasses).length > 1;
    return parts.some(overlaps) ? "always matches two branches of its oneOf; use anyOf" : undefined;
  }
}
