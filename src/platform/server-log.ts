import { type Failure, Refusal } from "../echo/errors.ts";
import { printable } from "../echo/printable.ts";
import { HostFault } from "./local-host.ts";
import { mayPass } from "./retry.ts";

type Fields = Record<string, string | number | boolean | null | undefined>;

/** One line of JSON in the server's own log. Never pass a payload, a secret or a URL's query. */
export function logEvent(level: "info" | "warn" | "error", event: string, fields: Fields = {}) {
  console[level](printable(JSON.stringify({ level, event, ...fields })));
}

const RETRY_AFTER_MS = 3000;

/** What to tell the caller about anything thrown. An unexpected error is logged, not shown. */
export const failureOf = (error: unknown, fields: Fields = {}): Failure =>
  explain(error, fields, "Try again.");

/** The same for an echo, whose caller cannot tell how far it got. */
export const echoFailureOf = (error: unknown, fields: Fields = {}): Failure =>
  explain(error, fields, "The message may have been logged, so sending it again could repeat it.");

function explain(error: unknown, fields: Fields, advice: string): Failure {
  if (error instanceof Refusal) return error.failure;
  const reference = crypto.randomUUID();
  logEvent("error", "internal_error", { reference, ...fields, ...describeError(error) });
  const outage = outageOf(error);
  return {
    code: "INTERNAL_ERROR",
    message: `${outage ?? "The server failed unexpectedly."} ${advice} An operator can find the cause in the server's log under the reference ${reference}.`,
    ...(outage && { retry_after_ms: RETRY_AFTER_MS }),
    reference,
  };
}

/** The cause in a caller's words, if it lies beneath this code. */
function outageOf(error: unknown): string | undefined {
  if (error instanceof HostFault) return error.message;
  if (/\bSQLITE_FULL\b/.test(Object(error).message)) return "The server's disk is full.";
  return mayPass(error) ? "The server's storage is unavailable for now." : undefined;
}

export function describeError(error: unknown): Fields {
  if (!(error instanceof Error)) return { error: typeof error };
  // These quote the text or value that they could not handle.
  if (error.name === "SyntaxError" || error.name === "DataCloneError") return { error: error.name };
  const frames = error.stack?.split("\n").filter((line) => line.startsWith("    at "));
  return { error: `${error.name}: ${error.message}`, stack: frames?.slice(0, 5).join("").trim() };
}
