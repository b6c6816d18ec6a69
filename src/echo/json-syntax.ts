import {
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  COMMA,
  OPEN_ARRAY,
  OPEN_OBJECT,
  QUOTE,
  skipSpace,
  stringEnd,
} from "./json-text.ts";
import { clip } from "./text.ts";

const SCALAR = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null/y;

// biome-ignore lint/suspicious/noControlCharactersInRegex: JSON has none but these three.
const STRAY_CONTROL = /[\0-\x08\v\f\x0e-\x1f]/;

// biome-ignore lint/suspicious/noControlCharactersInRegex: a string must escape them.
const ESCAPE_OR_FAULT = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})|([\\\0-\x1f])/g;

const SHOWN = 24;

/**
 * How many values `text` holds, or 0 if it is not JSON. It builds none of them: four megabytes of
 * small objects would take most of an isolate's memory.
 */
export function countValues(text: string): number {
  return STRAY_CONTROL.test(text) ? 0 : scan(text).count;
}

/** Where `text` stops being JSON, in words that follow "the text". Nothing if it is JSON. */
export function syntaxFault(text: string): string | undefined {
  const stray = text.search(STRAY_CONTROL);
  const { count, stop } = scan(stray < 0 ? text : text.slice(0, stray));
  if (count > 0 && stray < 0) return undefined;
  if (stop >= text.length) return "is not valid JSON, since it ends too soon";
  // A model cannot count characters, so it is shown the place too.
  const place = JSON.stringify(clip(text.slice(stop), SHOWN));
  return `is not valid JSON from character ${stop + 1}, at ${place}`;
}

/** `count` is 0 if the text is not JSON, and `stop` is then the first index that cannot be. */
export function scan(text: string): { count: number; stop: number } {
  const closers = new Uint8Array(text.length);
  let depth = 0;
  let at = skipSpace(text, 0);
  const broken = () => ({ count: 0, stop: at });

  function passString(): boolean {
    if (text.charCodeAt(at) !== QUOTE) return false;
    const end = stringEnd(text, at);
    const token = text.slice(at, end || undefined);
    const isValid = end > 0 && parses(token);
    at = isValid ? skipSpace(text, end) : at + validLength(token);
    return isValid;
  }

  function passScalar(): boolean {
    SCALAR.lastIndex = at;
    if (!SCALAR.test(text)) return false;
    at = skipSpace(text, SCALAR.lastIndex);
    return true;
  }

  for (let count = 1; ; count++) {
    if (closers[depth - 1] === CLOSE_OBJECT) {
      if (!passString() || text[at] !== ":") return broken();
      at = skipSpace(text, at + 1);
    }
    const char = text.charCodeAt(at);
    if (char === OPEN_ARRAY || char === OPEN_OBJECT) {
      closers[depth++] = char === OPEN_ARRAY ? CLOSE_ARRAY : CLOSE_OBJECT;
      at = skipSpace(text, at + 1);
      if (text.charCodeAt(at) !== closers[depth - 1]) continue;
    } else if (!(char === QUOTE ? passString() : passScalar())) return broken();
    for (; text.charCodeAt(at) === closers[depth - 1]; depth--) at = skipSpace(text, at + 1);
    if (depth === 0) return at === text.length ? { count, stop: at } : broken();
    if (text.charCodeAt(at) !== COMMA) return broken();
    at = skipSpace(text, at + 1);
  }
}

function parses(token: string): boolean {
  try {
    JSON.parse(token);
    return true;
  } catch {
    return false;
  }
}

/** How much of a string's token comes before a bad escape or a bare control character. */
function validLength(token: string): number {
  for (const match of token.matchAll(ESCAPE_OR_FAULT)) if (match[1]) return match.index;
  return token.length;
}
