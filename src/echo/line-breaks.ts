// JSON may hold U+0085, U+2028 and U+2029 as they are, but line readers such as Python's
// `splitlines` split on them. It has an escape for every other line break.

import { printable } from "./printable.ts";

const BREAK = /[\u0085\u2028\u2029]/g;
const ESCAPE = /\\(?:u(0085|202[89])|\\)/g;

/** Compact JSON with the same value, which every reader takes for one line. */
export const escapeLineBreaks = (json: string): string => json.replace(BREAK, printable);

/** Gives a payload the spelling that the log has. */
export const unescapeLineBreaks = (json: string): string =>
  json.includes("\\u")
    ? json.replace(ESCAPE, (pair, code?: string) =>
        code ? String.fromCharCode(Number.parseInt(code, 16)) : pair,
      )
    : json;
