import type { Catalog } from "../../echo/catalog.ts";
import { type Failure, Refusal } from "../../echo/errors.ts";
import { shortText } from "../../echo/given.ts";
import { ANY_VALUE } from "../../echo/portable.ts";
import { clip } from "../../echo/text.ts";
import type { Json } from "../../echo/types.ts";
import { isObject } from "../../echo/verdict/value.ts";
import type { EchoMessage, MalformedEcho } from "../../log/echo-request.ts";
import { META } from "../meta.ts";
import { chosenName, type Options } from "../options.ts";
import type { ToolResult } from "../tool-result.ts";
import { badArguments, type Parameter, schemaIdIn, someKeys } from "./arguments.ts";
import { assertNoneMisplaced } from "./misplaced.ts";
import { outputSchema, STRING, type ToolCall } from "./tool.ts";

// What `echo` and the typed tools have in common.

/** What a tool call asks to have logged, and where. */
export interface Emission {
  message: EchoMessage | MalformedEcho;
  /** None means the caller's own session. */
  sessionName: string | undefined;
  /** Makes the tool's result of what the session answered. */
  present(answer: ToolResult): ToolResult;
}

/** More than a rejection keeps. */
const EXCERPT_LENGTH = 4000;

export const emits = ({ receipt }: Options) => ({
  outputSchema: outputSchema({
    schema_id: STRING,
    ...(receipt ? { session: STRING, seq: { type: "integer" } } : { payload: ANY_VALUE }),
  }),
  // Each call appends to a log. Codex asks for approval unless a tool is neither destructive nor
  // open to the world.
  annotations: {
    readOnlyHint: false,
    destructiveHint: false,
    idempotentHint: false,
    openWorldHint: false,
  },
  // Claude Code hides any other tool until its model searches for it.
  _meta: { "anthropic/alwaysLoad": true },
});

export const IF_NOT_APPROVED = "If the code is NOT_CONFIRMED, do not call again: tell the person.";

/** Some hosts show no instructions, so this says it all. */
const SESSION_NAME = {
  type: "string",
  description:
    "The name that you were given for this task. If none, make one that no other run will have: topic, date, time and four random characters. Send the same one with all of the task's messages.",
};

export const namingArgument = ({ modelNames }: Options): Record<string, Json> =>
  modelNames ? { session_name: SESSION_NAME } : {};

/**
 * Every part is read even when another is wrong, so that the operator sees what was refused.
 * `ownId` is a typed tool's schema.
 */
export function readEmission(call: ToolCall, catalog: Catalog, ownId?: string): Emission {
  const { args, meta, options } = call;
  let failure: Failure | undefined;
  function attempt<T>(read: () => T): T | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      failure ??= error.failure;
      return undefined;
    }
  }
  const parameters: Parameter[] = ownId === undefined ? ["schema_id", "payload"] : ["payload"];
  const taken = [...parameters, ...Object.keys(namingArgument(options))];
  const unknown = Object.keys(isObject(args) ? args : {}).filter((key) => !taken.includes(key));

  const schemaId = ownId ?? schemaIdIn(args);
  let source = attempt(() => call.argumentText("payload"));
  if (schemaId === undefined || source === undefined) {
    const given = { schema_id: schemaId, payload: source };
    const lacking = parameters.filter((name) => given[name] === undefined);
    failure ??= badArguments(catalog, args, parameters, lacking).failure;
    source = attempt(() => clip(call.argumentText() ?? "", EXCERPT_LENGTH)) || source;
  } else {
    const [schema, text] = [catalog.find(schemaId), source];
    if (schema) attempt(() => assertNoneMisplaced(call, unknown, schema, text));
  }
  const idempotencyKey = attempt(() =>
    shortText(meta?.[META.idempotencyKey], "An idempotency key"),
  );
  // If the call's own name is unusable, its refusal goes to the connection's.
  const fixedName =
    attempt(() => chosenName(meta, options)) ?? attempt(() => chosenName({}, options));
  const mayRename = options.modelNames === true && fixedName === undefined;
  const sessionName = mayRename ? attempt(() => modelsName(args)) : fixedName;

  const message = failure
    ? { schemaId, source, failure }
    : { schemaId: String(schemaId), source: String(source), idempotencyKey, mayRename };
  function present(answer: ToolResult): ToolResult {
    if (answer.isError) return answer;
    const ignored = unknown.length > 0 && { [META.ignored]: someKeys(unknown) };
    const json = options.receipt ? receiptText(String(schemaId), answer) : answer.json;
    return { json, meta: { ...answer.meta, ...ignored } };
  }
  return { message, sessionName, present };
}

export function modelsName(args: unknown): string | undefined {
  const name: unknown = Object(args).session_name;
  return name === null || name === "" ? undefined : shortText(name, "session_name");
}

const receiptText = (schema_id: string, { meta }: ToolResult) =>
  JSON.stringify({ ok: true, schema_id, session: meta?.[META.session], seq: meta?.[META.seq] });
