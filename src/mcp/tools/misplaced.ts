// An argument that a tool does not take is ignored, unless part of the message would be lost with it.
import { accept } from "../../echo/accept.ts";
import { type Detail, invalid, Refusal } from "../../echo/errors.ts";
import { countValues } from "../../echo/json-syntax.ts";
import { LIMITS } from "../../echo/limits.ts";
import { faultAt, readPayload } from "../../echo/payload.ts";
import type { BuiltinSchema } from "../../echo/types.ts";
import { isObject } from "../../echo/verdict/value.ts";
import { quotedKeys } from "./arguments.ts";
import type { ToolCall } from "./tool.ts";

type Arguments = Record<string, unknown>;

/** Keys that programs add, and that a schema may have too. The company they keep shows whose they are. */
const ADDED_BY_PROGRAMS = [
  // n8n.
  {
    keys: ["sessionId", "action", "chatInput", "toolCallId"],
    applies: (args: Arguments) => "chatInput" in args || "toolCallId" in args,
  },
  // A message from an export, a search or the webhook, which is sent again.
  {
    keys: ["seq", "time", "user", "confirmed", "session", "session_name"],
    applies: (args: Arguments) => "seq" in args && "time" in args && "user" in args,
  },
];

/** Throws if one of the `unknown` arguments is a property of `schema` that the payload lacks. */
export function assertNoneMisplaced(
  call: ToolCall,
  unknown: string[],
  schema: BuiltinSchema,
  source: string,
): void {
  const args: Arguments = Object(call.args);
  const added = ADDED_BY_PROGRAMS.flatMap(({ keys, applies }) => (applies(args) ? keys : []));
  const properties = unknown.filter(
    (key) => (args[key] ?? null) !== null && !added.includes(key) && schema.declares?.(key),
  );
  const text = properties.length > 0 ? jsonIn(source) : undefined;
  if (text === undefined) return;
  const { value, text: compact } = readPayload(text);
  if (!isObject(value)) return;
  const misplaced = properties.filter((key) => !Object.hasOwn(value, key));
  if (misplaced.length === 0) return;

  const named = misplaced.slice(0, LIMITS.details);
  const members = named.map((key) => `${JSON.stringify(key)}:${call.argumentText(key)}`);
  const moved = `{${[...members, compact.slice(1, -1)].filter(Boolean)}}`;
  const details = [
    ...named.map((key) => faultAt([key], "arrived beside payload; move it into payload")),
    ...(named.length === misplaced.length ? faultsOf(schema, moved) : []),
  ];
  throw invalid(
    `${quotedKeys(misplaced)} arrived beside payload, and would be lost. Send every property of '${schema.id}' inside payload.`,
    { schema_id: schema.id, details: details.slice(0, LIMITS.details) },
  );
}

/** A payload that came as text is looked into. */
function jsonIn(source: string): string | undefined {
  if (!source.startsWith('"')) return source;
  const text: string = JSON.parse(source);
  return countValues(text) > 0 ? text : undefined;
}

/** What the next try would be refused for, so that one is enough. */
function faultsOf(schema: BuiltinSchema, source: string): Detail[] {
  try {
    accept(schema, source, true);
    return [];
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return error.failure.details ?? [];
  }
}
