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

/** Swapping two neighbours is one edit. */
const edits = (a: string, b: string) => (a === b ? 0 : isSwap(a, b) ? 1 : distance(a, b));

export const typos = (word: string, meant: string): number => edits(fold(word), fold(meant));

function cost(a: string, b: string): number | undefined {
  const [short, long] = a.length <= b.length ? [a, b] : [b, a];
  const allowed = long.length / 3;
  const gap = long.length - short.length;
  const needed = gap > allowed ? gap : edits(a, b);
  if (needed <= allowed) return needed;
  // A part of a name, as "status" is of "stage_status", ranks after every misspelling.
  return short.length >= SHORTEST_PART && long.includes(short) ? LONGEST_WORD + gap : undefined;
}

/** The candidates that `word` was likely meant to be, best first. There may be none. */
export function nearest(word: string, candidates: readonly string[], max: number): string[] {
  if (word.length > LONGEST_WORD) return [];
  const folded = fold(word);
  return candidates
    .flatMap((candidate) => {
      const rank = cost(folded, fold(candidate));
      return rank === undefined ? [] : [{ candidate, rank }];
    })
    .sort((a, b) => a.rank - b.rank)
    .slice(0, max)
    .map(({ candidate }) => candidate);
}
