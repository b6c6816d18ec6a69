import { invalid, Refusal } from "./errors.ts";
import {
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  COMMA,
  OPEN_ARRAY,
  OPEN_OBJECT,
  QUOTE,
  SPACE,
  scalarEnd,
  stringEnd,
  stringValue,
} from "./json-text.ts";
import { LIMITS } from "./limits.ts";
import { clip, pointer, utf8Length } from "./text.ts";
import type { Json, Payload } from "./types.ts";
import { isWide } from "./wide-number.ts";

const COLON = 0x3a;

/** Where the scan is inside one open array (`step` is an index) or object (`step` is a key). */
interface Frame {
  step: string | number;
  keys: Set<string> | undefined;
  expectsKey: boolean;
}

/**
 * Makes a payload of JSON text, in one pass. The text is the sender's, less white space and
 * needless escapes, so key order and digits never pass through JavaScript values.
 *
 * @param value `JSON.parse(source)`, when the caller has it already.
 */
export function readPayload(source: string, value?: Json): Payload {
  const { text, bytes, hasWideNumbers } = compactPayload(source);
  // Parsed last: a few megabytes of small objects take tens of megabytes as values.
  return { text, value: value ?? JSON.parse(text), bytes, hasWideNumbers };
}

/** The same without the value, for a payload that is not to be judged. */
export function compactPayload(source: string): Omit<Payload, "value"> {
  const { text, firstWide } = scan(source);
  const bytes = utf8Length(text);
  if (bytes > LIMITS.payloadBytes) throw tooLarge();
  return { text, bytes, hasWideNumbers: firstWide !== undefined };
}

/** The path of the first number that a double cannot carry. */
export const firstWidePath = (payload: Payload): string | undefined => scan(payload.text).firstWide;

export const tooLarge = () =>
  new Refusal(
    "LIMIT_EXCEEDED",
    `The payload is over the limit of 1 MiB (${LIMITS.payloadBytes} bytes of UTF-8 JSON). Split it into several messages.`,
  );

export const tooDeep = () =>
  new Refusal(
    "LIMIT_EXCEEDED",
    `The payload nests deeper than the limit of ${LIMITS.payloadDepth} levels. Flatten it.`,
  );

export const faultAt = (steps: readonly (string | number)[], message: string) => ({
  path: clip(pointer(steps), LIMITS.pathLength),
  message,
});

function scan(source: string) {
  const frames: Frame[] = [];
  const here = (message: string) =>
    faultAt(
      frames.map(({ step }) => step),
      message,
    );
  let top: Frame | undefined;
  let firstWide: string | undefined;
  let text = "";
  let copied = 0;

  for (let at = 0, end = 0; at < source.length; at = end) {
    const char = source.charCodeAt(at);
    let replacement: string | undefined;
    end = at + 1;
    if (char === QUOTE) {
      end = stringEnd(source, at);
      const token = source.slice(at, end);
      // One spelling for each string, so that a search for "é" also finds a sender's "\u00e9".
      if (token.includes("\\u") || token.includes("\\/") || !token.isWellFormed()) {
        replacement = JSON.stringify(JSON.parse(token));
      }
      if (top?.keys && top.expectsKey) {
        top.step = stringValue(token);
        top.expectsKey = false;
        // Parsers disagree on which of the two counts, so no verdict would hold for all readers.
        if (top.keys.has(top.step)) {
          throw invalid("The payload repeats a key within one object.", {
            details: [here("appears more than once; send each key once")],
          });
        }
        top.keys.add(top.step);
      }
    } else if (char === OPEN_OBJECT || char === OPEN_ARRAY) {
      top = { step: 0, keys: char === OPEN_OBJECT ? new Set() : undefined, expectsKey: true };
      if (frames.push(top) > LIMITS.payloadDepth) throw tooDeep();
    } else if (char === CLOSE_OBJECT || char === CLOSE_ARRAY) {
      frames.pop();
      top = frames.at(-1);
    } else if (char === COMMA && top) {
      if (top.keys) top.expectsKey = true;
      else top.step = Number(top.step) + 1;
    } else if (char <= SPACE) {
      while (source.charCodeAt(end) <= SPACE) end++;
      replacement = "";
    } else if (char !== COLON) {
      end = scalarEnd(source, at);
      const isNumber = char < COLON;
      if (isNumber && firstWide === undefined && isWide(source.slice(at, end))) {
        firstWide = here("").path;
      }
    }
    if (replacement !== undefined) {
      text += source.slice(copied, at) + replacement;
      copied = end;
    }
    // The rest cannot make it fit, and would only take memory.
    if (text.length + (end - copied) > LIMITS.payloadBytes) throw tooLarge();
  }
  return { text: text + source.slice(copied), firstWide };
}
