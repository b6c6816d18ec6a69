// Providers take `anyOf` but not `allOf`, so unions are multiplied out and the rest is merged.
import { conjoined, itemAt, type Node } from "../../echo/verdict/node.ts";
import { ALL_TYPES, type TypeName } from "../../echo/verdict/value.ts";

/** A value has to match some node of each clause. */
export type Clauses = (readonly number[])[];

const MOST_ALTERNATIVES = 200;

export const isAnything = (node: Node): boolean => Object.keys(node).length === 0;

/** The types that all of `parts` allow. */
export function typesOf(parts: readonly Node[]): TypeName[] {
  let types = parts.find((part) => part.type)?.type ?? ALL_TYPES;
  for (const { type: allowed } of parts) {
    if (!allowed) continue;
    types = types.flatMap((type) => {
      if (allowed.includes(type)) return type;
      const other = { number: "integer", integer: "number" }[type as string];
      return allowed.some((name) => name === other) ? "integer" : [];
    });
  }
  return [...new Set(types)].filter((type) => type !== "integer" || !types.includes("number"));
}

export interface Expansion {
  /** The nodes that apply whichever alternative is taken. */
  shared: number[];
  /** For each alternative that some value may match, all the nodes that apply. */
  alternatives: number[][];
  /** False if a union had to be left out. */
  isWhole: boolean;
}

export function expand(nodes: readonly Node[], clauses: Clauses): Expansion {
  const isPossible = (indexes: number[]) => {
    const parts = indexes.map((index) => itemAt(nodes, index));
    return !parts.some((part) => part.never) && typesOf(parts).length > 0;
  };
  const unionsOf = (indexes: number[]): Clauses =>
    indexes
      .flatMap((index) => [itemAt(nodes, index).anyOf, itemAt(nodes, index).oneOf])
      .filter((union) => union !== undefined);

  const shared = conjoined(nodes, clauses.filter((clause) => clause.length === 1).flat());
  const open = [...clauses.filter((clause) => clause.length !== 1), ...unionsOf(shared)];
  const alternatives: number[][] = [];
  let room = MOST_ALTERNATIVES;
  let isWhole = true;
  const choose = (chosen: number[], [union, ...later]: Clauses): void => {
    if (!union) alternatives.push(chosen);
    else if (union.length - 1 > room) {
      isWhole = false;
      choose(chosen, later);
    } else {
      room -= union.length - 1;
      for (const branch of union) {
        const added = conjoined(nodes, [branch]).filter((index) => !chosen.includes(index));
        const next = [...chosen, ...added];
        if (isPossible(next)) choose(next, [...unionsOf(added), ...later]);
      }
    }
  };
  if (isPossible(shared)) choose(shared, open);
  return { shared, alternatives, isWhole };
}
