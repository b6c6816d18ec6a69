import { countValues } from "../echo/json-syntax.ts";
import { elementTexts, spanAt, textAt } from "../echo/json-text.ts";
import { LIMITS } from "../echo/limits.ts";
import { INVALID_REQUEST, idOf, PARSE_ERROR, ProtocolFault } from "./json-rpc.ts";

/** Where one argument is in a `tools/call` request, or all of them. */
export const argumentPath = (name?: string) =>
  name === undefined ? ["params", "arguments"] : ["params", "arguments", name];

const PAYLOAD_PATH = argumentPath("payload");

/** No optional field of the protocol lies deeper. */
const NULL_DEPTH = 8;

export interface RequestBody {
  /** One message or a batch, not yet checked. Never read a payload from here. */
  value: unknown;
  /** The JSON text of one argument of that message, or of them all, if it is there. */
  argumentText(index: number, name?: string): string | undefined;
}

const notJson = () => new ProtocolFault(PARSE_ERROR, "The request body is not valid JSON.");

export const badBatch = () =>
  new ProtocolFault(
    INVALID_REQUEST,
    `A batch must hold from 1 to ${LIMITS.batchMessages} messages.`,
  );

export function parseBody(text: string): RequestBody {
  if (text.length > LIMITS.payloadBytes) return parseAroundPayloads(text);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw notJson();
  }
  if (text.length > 2 * LIMITS.protocolValues) assertFewValues(value);
  const texts = Array.isArray(value) ? elementTexts(text, LIMITS.batchMessages) : [text];
  return {
    value: text.includes("null") ? withoutNulls(value) : value,
    argumentText: argumentsIn(texts),
  };
}

const argumentsIn = (messages: string[]) => (index: number, name?: string) =>
  textAt(messages[index] ?? "{}", argumentPath(name));

/** A payload that is over its limit must be refused as text: as values it could fill the heap. */
function parseAroundPayloads(text: string): RequestBody {
  if (countValues(text) === 0) throw notJson();
  const batch = /^\s*\[/.test(text);
  const texts = batch ? elementTexts(text, LIMITS.batchMessages + 1) : [text];
  if (texts.length > LIMITS.batchMessages) throw badBatch();
  const withoutPayload = (message: string) => {
    const span = spanAt(message, PAYLOAD_PATH);
    return span ? `${message.slice(0, span[0])}0${message.slice(span[1])}` : message;
  };
  const envelopes = `[${texts.map(withoutPayload)}]`;
  if (countValues(envelopes) > LIMITS.envelopeValues) {
    const message = `The request is over the limit of ${LIMITS.envelopeValues} values outside its payloads.`;
    throw new ProtocolFault(INVALID_REQUEST, message, { status: 413 });
  }
  const messages: unknown[] = JSON.parse(envelopes);
  assertFewValues(messages);
  return {
    value: withoutNulls(batch ? messages : messages[0]),
    argumentText: argumentsIn(texts),
  };
}

/** It counts the innermost values. A request that is only deep has a refusal of its own. */
export function assertFewValues(body: unknown): void {
  for (const message of Array.isArray(body) ? body : [body]) {
    const waiting: unknown[] = [message];
    let innermost = 1;
    for (const value of waiting) {
      if (typeof value !== "object" || value === null) continue;
      if (value === Object(message).params?.arguments) continue;
      const inner = Array.isArray(value) ? value : Object.values(value);
      innermost += Math.max(0, inner.length - 1);
      if (innermost > LIMITS.protocolValues) {
        const why = `The request is over the limit of ${LIMITS.protocolValues} values outside a tool's arguments.`;
        throw new ProtocolFault(INVALID_REQUEST, why, { id: idOf(message), status: 413 });
      }
      waiting.push(...inner);
    }
  }
}

/** Serializers in Go, Java and C# write null for an absent field. A tool's arguments stay as sent. */
export function withoutNulls(body: unknown): unknown {
  for (const message of Array.isArray(body) ? body : [body]) dropNulls(message, 0);
  return body;
}

function dropNulls(value: unknown, depth: number): void {
  if (typeof value !== "object" || value === null || depth > NULL_DEPTH) return;
  for (const [key, inner] of Object.entries(value)) {
    if (inner === null && !Array.isArray(value)) Reflect.deleteProperty(value, key);
    else if (depth !== 1 || key !== "arguments") dropNulls(inner, depth + 1);
  }
}
