// Reads JSON as people save it, and keeps where each value stands for messages.

import { readFileSync, statSync } from "node:fs";
import jsonc from "jsonc-parser";
import { clip } from "../../echo/text.ts";
import { LARGEST_EXPONENT } from "../../echo/verdict/numbers.ts";
import { toDecimal } from "../../echo/wide-number.ts";
import type { Steps } from "../pointers.ts";
import { decode, Unreadable } from "./decode.ts";

export const DEEPEST = 200;
export const TOO_DEEP = `The file nests deeper than ${DEEPEST} levels.`;
const YAML_START = /^\s*(---|%YAML|- |['$\w][\w'-]*:\s|"[^"]*":[ \t]+[a-z])/;

export interface JsonNode extends jsonc.Node {
  children?: JsonNode[];
  /** A number in JSON's grammar, where the text has it in another. */
  digits?: string;
}

/** A value that may not be what its author meant. */
export interface Doubt {
  offset: number;
  message: string;
}

export interface JsonFile {
  /** What the offsets in `tree` count in. */
  text: string;
  tree: JsonNode;
  doubts?: Doubt[];
  /** Nobody sees `text`, so its lines mean nothing. */
  isGenerated?: boolean;
}

/** @throws {Unreadable} */
export function readText(path: string): string {
  let bytes: Buffer;
  try {
    // Reading a pipe or a device might never end.
    if (!statSync(path).isFile()) throw new Error("it is not a regular file");
    bytes = readFileSync(path);
  } catch (error) {
    throw new Unreadable(`The file cannot be read: ${(error as Error).message}.`);
  }
  return decode(bytes);
}

/** @throws {Unreadable} */
export function readJsonFile(path: string): JsonFile {
  const text = readText(path);
  try {
    return parseJson(text);
  } catch (error) {
    if (!YAML_START.test(text.replace(/^\s*#.*/gm, ""))) throw error;
    throw new Unreadable("The file is YAML. Name it <id>.yaml.", text, 0);
  }
}

export function parseJson(text: string): JsonFile {
  if (text.trim() === "") throw new Unreadable("The file is empty.");
  let depth = 0;
  const open = (offset: number) => {
    if (++depth > DEEPEST) throw new Unreadable(TOO_DEEP, text, offset);
  };
  const close = () => depth--;
  const options = { allowTrailingComma: true };
  jsonc.visit(
    text,
    {
      onObjectBegin: open,
      onArrayBegin: open,
      onObjectEnd: close,
      onArrayEnd: close,
      // Only the first counts: the rest mostly follow from it.
      onError(code, offset, length) {
        const cause = syntaxCause(
          jsonc.printParseErrorCode(code),
          text.slice(offset, offset + length),
        );
        throw new Unreadable(`Invalid JSON: ${cause}.`, text, offset);
      },
    },
    options,
  );
  const tree = jsonc.parseTree(text, [], options);
  if (!tree) throw new Unreadable("The file holds no JSON value.");
  return { text, tree };
}

const CAUSES: Record<string, string> = {
  InvalidEscapeCharacter: "a string has an unknown escape; write a backslash as \\\\",
  InvalidCharacter: "a string holds a raw tab or control character; escape it",
  UnexpectedEndOfString: "a string is not closed on its line",
  EndOfFileExpected: "there is more after the end of the schema; a file holds one JSON value",
};

function syntaxCause(code: string, token: string): string {
  const found = token === "" ? "the end of the file" : clip(token, 40);
  if (token === "-") return "a minus sign needs digits after it; JSON has no -Infinity";
  if (code !== "InvalidSymbol") {
    const words = code.replace(/(?<=.)[A-Z]/g, " $&").toLowerCase();
    return CAUSES[code] ?? `${words}, at ${found}`;
  }
  if (/^['‘’“”„]/.test(token)) return `${found} needs straight double quotes`;
  if (/^(True|False|None)$/.test(token)) return `${found} is Python; write the file with json.dump`;
  if (/^(NaN|Infinity)$/.test(token)) return `${found} is not a JSON number; leave the keyword out`;
  if (token.startsWith("`")) return "remove the Markdown code fence";
  if (token.startsWith("#")) return "a comment starts with //, not #";
  const invisible = /[\p{Z}\p{C}]/u.exec(token)?.[0].codePointAt(0);
  if (invisible === undefined) return `unexpected ${found}; keys and strings need double quotes`;
  const name = invisible.toString(16).toUpperCase().padStart(4, "0");
  return `the invisible character U+${name} is not JSON white space; remove it`;
}

/** Compact JSON with the author's key order and digits. `fault` hears of what is ambiguous. */
export function compact(
  { text }: JsonFile,
  start: jsonc.Node,
  fault: (offset: number, message: string) => void,
): string {
  const write = (node: JsonNode): string => {
    const children = node.children ?? [];
    if (node.type === "array") return `[${children.map(write).join()}]`;
    if (node.type === "property") return children.map(write).join(":");
    if (node.type === "object") {
      const keys = new Set<string>();
      for (const { children: [key] = [], offset } of children) {
        if (keys.has(key?.value)) fault(offset, `The key "${key?.value}" is repeated. Keep one.`);
        keys.add(key?.value);
      }
      return `{${children.map(write).join()}}`;
    }
    if (node.type !== "number") return JSON.stringify(node.value);
    const token = node.digits ?? text.slice(node.offset, node.offset + node.length);
    if (Math.abs(toDecimal(token).exponent) <= LARGEST_EXPONENT) return token;
    fault(node.offset, `The exponent of ${clip(token, 40)} is too large to judge exactly.`);
    return "1";
  };
  return write(start);
}

/** The value at `steps`, or the nearest above it that exists. */
export function nodeAt(start: jsonc.Node, steps: Steps): jsonc.Node {
  let node = start;
  for (const step of steps) {
    const child = jsonc.findNodeAtLocation(node, [node.type === "array" ? Number(step) : step]);
    if (!child) break;
    node = child;
  }
  return node;
}

export function lineAndColumn(text: string, offset: number) {
  const lines = text.slice(0, offset).split(/\r\n?|\n/);
  return { line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
}
