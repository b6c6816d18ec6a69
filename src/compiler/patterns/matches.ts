// Finds a string that several patterns all match, by running their automata side by side.
import { itemAt } from "../../echo/verdict/node.ts";
import { automaton, Unproven } from "./automaton.ts";
import { includes, type Range } from "./characters.ts";
import { type Tree, treeOf } from "./tree.ts";

const MOST_STATES = 20_000;
const ANY: Range[] = [[0, 0x10ffff]];
const PREFIX: Tree = { kind: "repeat", part: { kind: "set", ranges: ANY }, min: 0, max: Infinity };
const READABLE = [..."a1A"].map((char) => char.charCodeAt(0));

/**
 * The shortest such string, or `null` if there is certainly none. Lookaround and `\b` are passed
 * over, so the string may not match. `undefined` if the search is too large.
 */
export function shortestMatch(patterns: readonly string[], minLength = 0, maxLength = Infinity) {
  try {
    const trees = patterns.flatMap((source) => treeOf(source) ?? []);
    const automata = trees.map((tree) => automaton({ kind: "sequence", parts: [PREFIX, tree] }));
    const seen = new Set<string>();
    let states = [{ at: automata.map(({ start }) => start), text: "", hasEnded: false }];
    for (let length = 0; length <= maxLength && states.length > 0; length++) {
      const longer: typeof states = [];
      for (const { at, text, hasEnded } of states) {
        const key = [...at, hasEnded, Math.min(length, minLength || 1)].join();
        if (seen.has(key)) continue;
        if (seen.add(key).size > MOST_STATES) return undefined;
        if (length >= minLength && at.every((index) => index === 0)) return text;
        const steps = at.map((index, nth) => itemAt(itemAt(automata, nth).steps, index));
        const idle = steps.findIndex(({ ranges }, nth) => !ranges && at[nth] !== 0);
        const { assertion, next = [] } = steps[idle] ?? {};
        for (const index of assertion === "^" && length > 0 ? [] : next) {
          states.push({ at: at.with(idle, index), text, hasEnded: hasEnded || assertion === "$" });
        }
        const code =
          idle < 0 && !hasEnded ? shared(steps.map(({ ranges = ANY }) => ranges)) : undefined;
        if (code === undefined) continue;
        const moved = steps.map(({ next: [index = 0] }) => index);
        longer.push({ at: moved, text: text + String.fromCodePoint(code), hasEnded });
      }
      states = longer;
    }
    return null;
  } catch (error) {
    if (error instanceof Unproven) return undefined;
    throw error;
  }
}

/** Sets that overlap do so at the first character of one of their ranges. */
const shared = (sets: Range[][]) =>
  [...READABLE, ...sets.flat().map(([first]) => first)].find((code) =>
    sets.every((ranges) => includes(ranges, code)),
  );
