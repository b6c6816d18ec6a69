// JSON is shown from its text: parsing would round wide numbers and reorder integer-like keys.

export type TokenKind = "key" | "string" | "number" | "literal" | "punctuation";

export interface Token {
  kind: TokenKind;
  text: string;
  start: number;
}

const BACKSLASH = 0x5c;

function stringEnd(text: string, start: number): number {
  let at = start + 1;
  while (at < text.length && text[at] !== '"') at += text.charCodeAt(at) === BACKSLASH ? 2 : 1;
  return Math.min(at + 1, text.length);
}

/** The tokens of JSON text, less white space. The text may be cut short, as an excerpt is. */
export function* tokens(text: string): Generator<Token> {
  const next = /["{}[\],:]|[^\s"{}[\],:]+/g;
  const colon = /\s*:/y;
  for (let found = next.exec(text); found; found = next.exec(text)) {
    const start = found.index;
    if (found[0] === '"') {
      const end = stringEnd(text, start);
      next.lastIndex = end;
      colon.lastIndex = end;
      yield { kind: colon.test(text) ? "key" : "string", text: text.slice(start, end), start };
    } else {
      const kind = /^[-\d]/.test(found[0])
        ? "number"
        : /^[tfn]/.test(found[0])
          ? "literal"
          : "punctuation";
      yield { kind, text: found[0], start };
    }
  }
}

/** Why `text` is not JSON, or nothing if it is. */
export function syntaxFault(text: string): string | undefined {
  try {
    JSON.parse(text);
    return undefined;
  } catch (error) {
    return error instanceof Error ? error.message : String(error);
  }
}
