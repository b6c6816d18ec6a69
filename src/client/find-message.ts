import { textAt } from "../echo/json-text.ts";
import type { AnyPayloads, Echoed } from "./messages.ts";

export type FoundMessage<Payloads = AnyPayloads> = Echoed<Payloads> & {
  /** The payload's JSON as it was sent, if the library passed on the result's text block. */
  payload_text?: string;
  /** The session's id, if the library passed on `_meta`; `seq` likewise. */
  session?: string;
  seq?: number;
};

/**
 * Where libraries put a result, or a part of one. A call's arguments are in none of these. The
 * text block comes first, since only it keeps wide numbers.
 */
const WRAPPERS = [
  "content",
  "text",
  "output",
  "value",
  "result",
  "item",
  "structuredContent",
  "artifact",
  "data",
  "_meta",
  "meta",
  "tool_use_result",
  "part",
  "state",
];
const MAX_DEPTH = 8;

type Node = Record<string, unknown>;

/** What may hold a result, inside one event of a host or one object of a library. */
function partsOf(node: Node): unknown[] {
  // A model may quote a message in its own words, which hosts report beside the tools' results.
  const isProse =
    node.type === "agent_message" ||
    (node.type === "result" && "subtype" in node) ||
    (node.type === "message" && typeof node.content === "string") ||
    (node.type === "text" && "messageID" in node) ||
    node.type === "reasoning";
  if (isProse || node.isError === true) return [];
  // Elsewhere `payload` is a call's argument, and `message` is what a model or a person said.
  const inMastra = node.type === "tool-result" ? node.payload : undefined;
  const blocks: unknown = node.type === "user" ? Object(node.message).content : undefined;
  const inClaude = [blocks].flat().filter((block) => Object(block).type === "tool_result");
  return [...WRAPPERS.map((key) => node[key]), inMastra, ...inClaude];
}

/**
 * The message in a result of `echo` or of a typed tool, as an MCP SDK or an agent library hands it
 * over, or as a host prints it in JSON. Nothing for a refusal, a receipt, or anything else.
 */
export function findMessage<Payloads = AnyPayloads>(
  result: unknown,
): FoundMessage<Payloads> | undefined {
  let message: object | undefined;
  let place: object | undefined;

  function visit(given: unknown, depth: number): void {
    const value = typeof given === "string" ? parsed(given) : given;
    if (typeof value !== "object" || value === null || depth > MAX_DEPTH) return;
    const node: Node = Object(value);
    if ("ok" in node) {
      // Whatever it is, nothing inside it is the message.
      const { ok, schema_id, payload, ...others } = node;
      const isEnvelope = ok === true && typeof schema_id === "string" && payload !== undefined;
      if (!isEnvelope || Object.keys(others).length > 0) return;
      const exact = typeof given === "string" && { payload_text: textAt(given, ["payload"]) };
      message ??= { schema_id, payload, ...exact };
    } else if (typeof node["echo-mcp/seq"] === "number") {
      place ??= { session: node["echo-mcp/session"], seq: node["echo-mcp/seq"] };
    } else {
      for (const part of Array.isArray(value) ? value : partsOf(node)) visit(part, depth + 1);
    }
  }

  visit(result, 0);
  return message && ({ ...message, ...place } as FoundMessage<Payloads>);
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
