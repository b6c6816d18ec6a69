import { type Failure, Refusal } from "../../echo/errors.ts";
import { ANY_VALUE } from "../../echo/portable.ts";
import type { Json } from "../../echo/types.ts";
import type { Emission } from "../echo-request.ts";
import { label, META } from "../meta.ts";
import { chosenName, type Options } from "../options.ts";
import { outputSchema, STRING, type ToolCall } from "./tool.ts";

// What `echo` and the typed tools have in common.

export const EMITS = {
  outputSchema: outputSchema({ schema_id: STRING, payload: ANY_VALUE }),
  // Each call appends to a log.
  annotations: {
    readOnlyHint: false,
    destructiveHint: false,
    idempotentHint: false,
    openWorldHint: false,
  },
};

const SESSION_NAME = {
  type: "string",
  description: "A short name for the task at hand. Send the same one with all of its messages.",
};

export const namingArgument = ({ modelNames }: Options): Record<string, Json> =>
  modelNames ? { session_name: SESSION_NAME } : {};

/** Every part is read even when another is wrong, so that the operator sees what was refused. */
export function readEmission(call: ToolCall, readSchemaId: () => string): Emission {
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
  const schemaId = attempt(readSchemaId);
  const source = attempt(() => call.payloadSource() ?? missingPayload());
  const idempotencyKey = attempt(() =>
    label(call.meta?.[META.idempotencyKey], "An idempotency key"),
  );
  // If the call's own name is unusable, its refusal goes to the connection's.
  const sessionName = attempt(() => nameOf(call)) ?? attempt(() => chosenName({}, call.options));
  const message = failure
    ? { schemaId, source, failure }
    : { schemaId: String(schemaId), source: String(source), idempotencyKey };
  return { message, sessionName, present: (answer) => answer };
}

function nameOf({ args, meta, options }: ToolCall): string | undefined {
  const argument: unknown = options.modelNames ? Object(args).session_name : undefined;
  const isGiven = argument !== null && argument !== "";
  return chosenName(meta, options) ?? (isGiven ? label(argument, "session_name") : undefined);
}

function missingPayload(): never {
  throw new Refusal("INVALID_REQUEST", "payload is missing. Send the message under that key.");
}
