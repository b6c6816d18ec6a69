// Helpers that walk text which JSON.parse has accepted, to keep what parsing loses.

export const QUOTE = 0x22;
export const COMMA = 0x2c;
export const OPEN_ARRAY = 0x5b;
export const CLOSE_ARRAY = 0x5d;
export const OPEN_OBJECT = 0x7b;
export const CLOSE_OBJECT = 0x7d;
export const SPACE = 0x20;
const BACKSLASH = 0x5c;

/** The index after the string that opens at `start`; 0 if it never closes. */
export function stringEnd(text: string, start: number): number {
  for (let quote = text.indexOf('"', start + 1); ; quote = text.indexOf('"', quote + 1)) {
    if (quote < 0) return 0;
    let before = quote - 1;
    while (text.charCodeAt(before) === BACKSLASH) before--;
    if ((quote - before) % 2 === 1) return quote + 1;
  }
}

/** The index after the number, `true`, `false` or `null` at `start`. */
export function scalarEnd(text: string, start: number): number {
  for (let at = start; ; at++) {
    const char = text.charCodeAt(at);
    if (!(char > SPACE) || char === COMMA || char === CLOSE_ARRAY || char === CLOSE_OBJECT) {
      return at;
    }
  }
}

function valueEnd(text: string, start: number): number {
  let depth = 0;
  let at = start;
  do {
    const char = text.charCodeAt(at);
    if (char === QUOTE) at = stringEnd(text, at);
    else if (char === OPEN_OBJECT || char === OPEN_ARRAY) {
      depth++;
      at++;
    } else if (char === CLOSE_OBJECT || char === CLOSE_ARRAY) {
      depth--;
      at++;
    } else at = depth === 0 ? scalarEnd(text, at) : at + 1;
  } while (depth > 0);
  return at;
}

export function skipSpace(text: string, start: number): number {
  let at = start;
  while (text.charCodeAt(at) <= SPACE) at++;
  return at;
}

/** The source text of each element of the array in `text`, or of the first `most`. */
export function elementTexts(text: string, most = Infinity): string[] {
  const elements: string[] = [];
  let at = skipSpace(text, skipSpace(text, 0) + 1);
  while (text.charCodeAt(at) !== CLOSE_ARRAY && elements.length < most) {
    const end = valueEnd(text, at);
    elements.push(text.slice(at, end));
    at = skipSpace(text, end);
    if (text.charCodeAt(at) === COMMA) at = skipSpace(text, at + 1);
  }
  return elements;
}

/** The source text of the value under `path`. Of repeated keys the last counts, as in JSON.parse. */
export function textAt(text: string, path: readonly string[]): string | undefined {
  const span = spanAt(text, path);
  return span && text.slice(...span);
}

/** The source text of the value at an RFC 6901 pointer. */
export function textAtPointer(json: string, pointer: string): string | undefined {
  let text: string | undefined = json.trim();
  for (const step of stepsOf(pointer)) {
    if (text === undefined) return undefined;
    const isIndex: boolean = text.startsWith("[") && /^(0|[1-9]\d*)$/.test(step);
    text = isIndex ? elementTexts(text, Number(step) + 1)[Number(step)] : textAt(text, [step]);
  }
  return text;
}

export const stepsOf = (pointer: string): string[] =>
  pointer
    .split("/")
    .slice(1)
    .map((step) => step.replaceAll("~1", "/").replaceAll("~0", "~"));

type Span = [start: number, end: number];

export const spanAt = (text: string, path: readonly string[]): Span | undefined =>
  find(text, skipSpace(text, 0), path).found;

function find(text: string, start: number, path: readonly string[]) {
  let found: Span | undefined;
  if (path.length === 0 || text.charCodeAt(start) !== OPEN_OBJECT) {
    const end = valueEnd(text, start);
    if (path.length === 0) found = [start, end];
    return { found, end };
  }
  let at = skipSpace(text, start + 1);
  while (text.charCodeAt(at) !== CLOSE_OBJECT) {
    const keyEnd = stringEnd(text, at);
    const key = stringValue(text.slice(at, keyEnd));
    at = skipSpace(text, skipSpace(text, keyEnd) + 1);
    if (key === path[0]) ({ found, end: at } = find(text, at, path.slice(1)));
    else at = valueEnd(text, at);
    at = skipSpace(text, at);
    if (text.charCodeAt(at) === COMMA) at = skipSpace(text, at + 1);
  }
  return { found, end: at + 1 };
}

export const stringValue = (token: string): string =>
  token.includes("\\") ? JSON.parse(token) : token.slice(1, -1);

/** What a search looks for in JSON text: `q` itself, and `q` as it is escaped inside a string. */
export const searchSpellings = (q: string): string[] => [
  ...new Set([q, JSON.stringify(q).slice(1, -1)]),
];
