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
