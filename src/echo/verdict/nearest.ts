import { distance } from "fastest-levenshtein";

const LONGEST_WORD = 256;
const SHORTEST_PART = 4;

/** Case and separators are the commonest slips, so they count for nothing. */
const fold = (word: string) => word.toLowerCase().replace(/[\s_.-]/g, "");

function isSwap(a: string, b: string): boolean {
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  return b === a.slice(0, at) + a.charAt(at + 1) + a.charAt(at) + a.slice(at + 2);
}

/** Edits between two words, where swapping two neighbours is one edit. */
export function typos(word: string, candidate: string): number {
  const [a, b] = [fold(word), fold(candidate)];
  if (a === b) return 0;
  return isSwap(a, b) ? 1 : distance(a, b);
}

function cost(word: string, candidate: string): number | undefined {
  const [a, b] = [fold(word), fold(candidate)];
  const [short, long] = a.length <= b.length ? [a, b] : [b, a];
  const edits = typos(a, b);
  if (edits <= long.length / 3) return edits;
  // A part of a name, as "status" is of "stage_status", ranks after every misspelling.
  return short.length >= SHORTEST_PART && long.includes(short) ? LONGEST_WORD + edits : undefined;
}

/** The candidates that `word` was likely meant to be, best first. There may be none. */
export function nearest(word: string, candidates: readonly string[], max: number): string[] {
  if (word.length > LONGEST_WORD) return [];
  return candidates
    .flatMap((candidate) => {
      const rank = cost(word, candidate);
      return rank === undefined ? [] : [{ candidate, rank }];
    })
    .sort((a, b) => a.rank - b.rank)
    .slice(0, max)
    .map(({ candidate }) => candidate);
}
