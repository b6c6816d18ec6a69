import { searchSpellings } from "./json-text.ts";

/** Up to this length, the engine's own search has no slow case worth avoiding. */
const SHORT = 16;

/** A way to rewrite text before it is searched. */
export interface Rewrite {
  apply(text: string): string;
  /** The parts that may change. Each gives alone what it gives in its place. */
  parts: RegExp;
  /** Whether the text is also searched as it was. */
  isOptional?: true;
}

/** `\u6771` in JSON that is itself a string of the payload, up to three strings deep. */
const INNER_ESCAPE = /(?:\\\\){1,4}u[\da-fA-F]{4}/g;

const UNESCAPE: Rewrite = {
  apply: (text) =>
    text.includes("\\\\u")
      ? text.replace(INNER_ESCAPE, (code) =>
          String.fromCharCode(Number.parseInt(code.slice(-4), 16)),
        )
      : text,
  parts: INNER_ESCAPE,
  isOptional: true,
};

/** Both ways, so that σ, ς and Σ are one letter, and so are ß, ẞ and SS. */
const FOLD_CASE: Rewrite = {
  apply: (text) => text.toLowerCase().toUpperCase(),
  parts: /\P{ASCII}/gu,
};

/** Nothing below U+0300 changes when it is composed. */
const MAY_COMPOSE = /[\u0300-\uffff]/;

/** What joins the letter before it: accents, Hangul's vowels and finals, two vowels of Kirat Rai. */
const JOINER = String.raw`[\p{M}\u1160-\u11ff\u{16d67}\u{16d68}]`;
const JOINERS = new RegExp(`.${JOINER}{0,30}`, "suy");

/** Sorting a letter's accents takes quadratic time, so text is composed in pieces of this size. */
const PIECE = 512;

function composed(text: string): string {
  let result = "";
  for (let start = 0, end = 0; start < text.length; start = end) {
    JOINERS.lastIndex = start + PIECE;
    end = JOINERS.test(text) ? JOINERS.lastIndex : text.length;
    result += text.slice(start, end).normalize();
  }
  return result;
}

/** Three times as quick as `replaceAll` in text that holds little else. */
const withPlainI = (text: string, dotted: string) => text.split(dotted).join("I");

/** After `FOLD_CASE`: one spelling for each accented letter, and I for the Turkish İ. */
const COMPOSE: Rewrite = {
  apply: (text) => (MAY_COMPOSE.test(text) ? withPlainI(composed(text), "İ") : text),
  parts: new RegExp(String.raw`.${JOINER}+|\P{ASCII}`, "gsu"),
  isOptional: true,
};

/** All that `COMPOSE` can do for a term in ASCII, at far less cost. */
const UNDOT: Rewrite = {
  apply: (text) => withPlainI(text, "I\u0307"),
  parts: /I\u0307/g,
  isOptional: true,
};

/** What to do to a payload's JSON text, in order, and what to look for in the outcome. */
export function searchPlan(q: string, ignoreCase = false) {
  const spellings = searchSpellings(q);
  // No writer of JSON escapes plain words, so the commonest search reads each payload once.
  if (!ignoreCase)
    return { rewrites: /^[\w .,:-]*$/.test(q) ? [] : [UNESCAPE], needles: spellings };
  const folded = spellings.map(FOLD_CASE.apply);
  const needles = [...new Set([...folded, ...folded.map(COMPOSE.apply)])];
  const isAscii = needles.every((needle) => /^\p{ASCII}*$/u.test(needle));
  return { rewrites: [UNESCAPE, FOLD_CASE, isAscii ? UNDOT : COMPOSE], needles };
}

/** Whether a payload's JSON text holds `q`, in time that does not depend on the length of `q`. */
export function matcher(q: string, ignoreCase = false): (payload: string) => boolean {
  const { rewrites, needles } = searchPlan(q, ignoreCase);
  const finders = needles.map(finder);
  function holds(text: string, step: number): boolean {
    const rewrite = rewrites[step];
    if (!rewrite) return finders.some((finds) => finds(text));
    const next = rewrite.apply(text);
    if (rewrite.isOptional && next !== text && holds(text, step + 1)) return true;
    return holds(next, step + 1);
  }
  return (payload) => holds(payload, 0);
}

/** Knuth-Morris-Pratt, from the first place where the needle's start is. */
function finder(needle: string): (text: string) => boolean {
  if (needle.length <= SHORT) return (text) => text.includes(needle);
  const start = needle.slice(0, SHORT);
  const borders = new Int32Array(needle.length);
  const extend = (matched: number, char: number) => {
    let length = matched;
    while (length > 0 && needle.charCodeAt(length) !== char) length = borders[length - 1] ?? 0;
    return needle.charCodeAt(length) === char ? length + 1 : 0;
  };
  for (let at = 1; at < needle.length; at++) {
    borders[at] = extend(borders[at - 1] ?? 0, needle.charCodeAt(at));
  }
  return (text) => {
    let matched = 0;
    for (let at = text.indexOf(start); at >= 0 && at < text.length; at++) {
      matched = extend(matched, text.charCodeAt(at));
      if (matched === needle.length) return true;
    }
    return false;
  };
}
