import { stringValue } from "../../echo/json-text.ts";
import { pointer } from "../../echo/text.ts";
import { type Token, tokens } from "./tokens.ts";

/** One line of indented JSON. */
export interface Line {
  depth: number;
  /** The RFC 6901 pointer of the value that the line starts or ends. */
  path: string;
  role: "value" | "open" | "close" | "folded";
  key?: Token;
  value: Token;
  comma: boolean;
  /** How many members a folded line hides. */
  hidden?: number;
}

const opens = ({ text }: Token) => text === "{" || text === "[";
const closes = ({ text }: Token) => text === "}" || text === "]";

/** Lays out valid JSON text lazily, so the top of a large payload costs little. */
export function* lines(text: string, folded: ReadonlySet<string> = new Set()): Generator<Line> {
  const stream = tokens(text);
  const parents: { path: string; index: number }[] = [];
  let ahead: Token | undefined = stream.next().value;

  function take(): Token {
    const token = ahead;
    if (!token) throw new SyntaxError("The JSON text ends too soon.");
    ahead = stream.next().value;
    return token;
  }

  function takeComma(): boolean {
    return ahead?.text === "," && Boolean(take());
  }

  function skipMembers(): number {
    let members = 1;
    for (let depth = 1; depth > 0; ) {
      const token = take();
      if (opens(token)) depth++;
      else if (closes(token)) depth--;
      else if (depth === 1 && token.text === ",") members++;
    }
    return members;
  }

  while (ahead) {
    if (closes(ahead)) {
      const path = parents.pop()?.path ?? "";
      yield { depth: parents.length, path, role: "close", value: take(), comma: takeComma() };
      continue;
    }
    const key = ahead.kind === "key" ? take() : undefined;
    if (key) take();
    const parent = parents.at(-1);
    const path = parent
      ? parent.path + pointer([key ? stringValue(key.text) : parent.index++])
      : "";
    const line = { depth: parents.length, path, key, value: take() };
    if (!opens(line.value)) {
      yield { ...line, role: "value", comma: takeComma() };
    } else if (closes(ahead)) {
      const value = { ...line.value, text: line.value.text + take().text };
      yield { ...line, value, role: "value", comma: takeComma() };
    } else if (folded.has(path)) {
      yield { ...line, role: "folded", hidden: skipMembers(), comma: takeComma() };
    } else {
      parents.push({ path, index: 0 });
      yield { ...line, role: "open", comma: false };
    }
  }
}

/** Indents valid JSON text, changing nothing but white space. */
export const indent = (text: string): string =>
  Array.from(
    lines(text),
    ({ depth, key, value, comma }) =>
      `${"  ".repeat(depth)}${key ? `${key.text}: ` : ""}${value.text}${comma ? "," : ""}`,
  ).join("\n");

/** Where `path` starts in valid JSON text. For a missing property, where its parent does. */
export function locate(text: string, path: string): { start: number; end: number } {
  let nearest = { start: 0, end: 0 };
  for (const line of lines(text)) {
    if (line.role === "close" || !`${path}/`.startsWith(`${line.path}/`)) continue;
    const { key, value } = line;
    nearest = { start: (key ?? value).start, end: value.start + value.text.length };
    if (line.path === path) break;
  }
  return nearest;
}
