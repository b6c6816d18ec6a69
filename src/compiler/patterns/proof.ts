// Proves a pattern safe for a backtracking engine. Such an engine tries each way of reading each
// prefix of a string, so its time is linear if there are never more than a few ways.
import { itemAt } from "../../echo/verdict/node.ts";
import { automaton, Unproven } from "./automaton.ts";
import { includes } from "./characters.ts";
import type { Tree } from "./tree.ts";

const MOST_WAYS = 64;
const MOST_WORK = 200_000;

function isAnchored(tree: Tree | undefined): boolean {
  if (tree?.kind === "choice") return tree.parts.every(isAnchored);
  if (tree?.kind === "sequence") return isAnchored(tree.parts[0]);
  return tree?.kind === "assertion" && tree.text === "^";
}

/** Assertions are taken to hold, which can only add ways. */
function explore(tree: Tree) {
  const { steps, start } = automaton(tree);
  const restarts = isAnchored(tree) ? [] : [start];
  let work = 0;

  /** The steps that can read next, each as often as there are ways to it. */
  const waysFrom = (from: number[]): number[] => {
    const ways: number[] = [];
    for (const pending = [...from]; pending.length > 0; ) {
      const index = pending.pop() ?? 0;
      const { ranges, next } = itemAt(steps, index);
      if (ranges || index === 0) ways.push(index);
      else pending.push(...next);
      if (++work > MOST_WORK) throw new Unproven();
    }
    // The first character of each word in a list is one try, however long the list is.
    if (ways.length - new Set(ways).size > MOST_WAYS) throw new Unproven();
    return ways.sort((a, b) => a - b);
  };

  const states = new Map([["", waysFrom([start])]]);
  for (const ways of states.values()) {
    const readers = ways.map((index) => itemAt(steps, index));
    // Whatever sets overlap, they do so at the first character of one of their ranges.
    for (const code of new Set(
      readers.flatMap(({ ranges = [] }) => ranges.map(([first]) => first)),
    )) {
      const moved = readers.filter(({ ranges = [] }) => includes(ranges, code));
      if (moved.length > MOST_WAYS) throw new Unproven();
      const next = waysFrom([...moved.flatMap((step) => step.next), ...restarts]);
      states.set(next.join(), next);
    }
  }
}

export function isProvenLinear(tree: Tree): boolean {
  try {
    explore(tree);
    return true;
  } catch (error) {
    if (error instanceof Unproven) return false;
    throw error;
  }
}
