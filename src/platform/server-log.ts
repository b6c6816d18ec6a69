import { type Failure, Refusal } from "../echo/errors.ts";
import { printable } from "../echo/printable.ts";

type Fields = Record<string, string | number | boolean | null | undefined>;

/** One line of JSON in the server's own log. Never pass a payload, a secret or a URL's query. */
export function logEvent(level: "info" | "warn" | "error", event: string, fields: Fields = {}) {
  console[level](printable(JSON.stringify({ level, event, ...fields })));
}

/** What to tell the caller about anything thrown. An unexpected error is logged, not shown. */
export function failureOf(error: unknown, fields: Fields = {}): Failure {
  if (error instanceof Refusal) return error.failure;
  const reference = crypto.randomUUID();
  logEvent("error", "internal_error", { reference, ...fields, ...describeError(error) });
  return {
    code: "INTERNAL_ERROR",
    message: `The server failed unexpectedly. Try again; an operator can find the cause in the server's log under the reference ${reference}.`,
    reference,
  };
}

export function describeError(error: unknown): Fields {
  if (!(error instanceof Error)) return { error: typeof error };
  // These quote the text or value that they could not handle.
  if (error.name === "SyntaxError" || error.name === "DataCloneError") return { error: error.name };
  const frames = error.stack?.split("\n").filter((line) => line.startsWith("    at "));
  return { error: `${error.name}: ${error.message}`, stack: frames?.slice(0, 5).join("").trim() };
}
