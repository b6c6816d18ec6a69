import { itemAt } from "../../echo/verdict/node.ts";
import type { Range } from "./characters.ts";
import type { Tree } from "./tree.ts";

const MOST_STEPS = 1_500;

/** Reads one character of `ranges`, or else none, and goes on to any of `next`. */
export interface Step {
  ranges?: Range[];
  assertion?: string;
  next: number[];
}

export class Unproven extends Error {}

/** Step 0 is the end, after which any text may follow. */
export function automaton(root: Tree): { steps: Step[]; start: number } {
  const steps: Step[] = [{ next: [] }];
  const add = (step: Step) => {
    if (steps.length >= MOST_STEPS) throw new Unproven();
    return steps.push(step) - 1;
  };
  const build = (tree: Tree, next: number): number => {
    if (tree.kind === "set") return add({ ranges: tree.ranges, next: [next] });
    if (tree.kind === "assertion") return add({ assertion: tree.text, next: [next] });
    if (tree.kind !== "repeat") {
      return tree.kind === "choice"
        ? add({ next: tree.parts.map((part) => build(part, next)) })
        : tree.parts.reduceRight((after, part) => build(part, after), next);
    }
    const { part, min } = tree;
    // Once a pattern has only more of one set to read, it has matched.
    const max = next === 0 && part.kind === "set" ? min : tree.max;
    let start = next;
    if (max === Infinity) {
      start = add({ next: [next] });
      itemAt(steps, start).next.push(build(part, start));
    } else {
      for (let count = min; count < max; count++) start = add({ next: [build(part, start), next] });
    }
    for (let count = 0; count < min; count++) start = build(part, start);
    return start;
  };
  return { steps, start: build(root, 0) };
}
