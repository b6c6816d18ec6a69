import { Refusal } from "../echo/errors.ts";
import { LIMITS } from "../echo/limits.ts";

/** Our keys in `_meta`. */
export const META = {
  session: "echo-mcp/session",
  seq: "echo-mcp/seq",
  decoded: "echo-mcp/decoded",
  confirmed: "echo-mcp/confirmed",
  ignored: "echo-mcp/ignored-arguments",
  idempotencyKey: "echo-mcp/idempotency-key",
  sessionName: "echo-mcp/session-name",
} as const;

/** Our keys in the `props` of `addMcpServer`. */
export const PROPS = {
  /** Connection options, as a URL's query. */
  options: "echo-mcp/options",
  /** True if the caller takes questions, whatever its client declares. */
  canAsk: "echo-mcp/can-ask",
} as const;

/** The one field of the confirmation form. */
export const APPROVAL_FIELD = "approve";

/** A short text that the caller may choose, if it gave one. */
export function label(value: unknown, what: string): string | undefined {
  if (value === undefined) return undefined;
  if (typeof value === "string" && value && value.length <= LIMITS.nameLength) return value;
  throw new Refusal(
    "INVALID_REQUEST",
    `${what} must be a string of 1 to ${LIMITS.nameLength} characters.`,
  );
}
