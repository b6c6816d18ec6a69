import type { Failure } from "./shapes.ts";

export type ErrorCode =
  // The server's.
  | "INVALID_REQUEST"
  | "UNAUTHORIZED"
  | "FORBIDDEN"
  | "NOT_FOUND"
  | "SCHEMA_NOT_FOUND"
  | "SCHEMA_VALIDATION_FAILED"
  | "LIMIT_EXCEEDED"
  | "NOT_CONFIRMED"
  | "INTERNAL_ERROR"
  // The log that was being read is gone, though its name may have a new or a restored one.
  | "ERASED"
  // No answer, a broken one, or a proxy's word that the server is down.
  | "UNAVAILABLE"
  // What answered is not an Echo MCP server.
  | "UNEXPECTED_RESPONSE";

/** Every failure of the client, but an abort, which throws its signal's reason. */
export class EchoError extends Error {
  override readonly name = "EchoError";
  readonly code: ErrorCode;
  /** The answer's HTTP status; 0 if there was none. */
  readonly status: number;
  /** As the server gave it, with the `details` of a refused payload. */
  readonly failure: Failure;
  /** Whether the same request may succeed later. */
  readonly retryable: boolean;

  constructor(failure: Failure, status = 0, cause?: unknown) {
    const faults = failure.details?.map(({ path, message }) => `\n  ${path || "/"} ${message}`);
    super(failure.message + (faults?.join("") ?? ""), cause === undefined ? {} : { cause });
    this.code = failure.code as ErrorCode;
    this.status = status;
    this.failure = failure;
    this.retryable =
      mayPass(status) ||
      failure.retry_after_ms !== undefined ||
      ["UNAVAILABLE", "INTERNAL_ERROR"].includes(failure.code);
  }
}

export const mayPass = (status: number) => status >= 500 || status === 429 || status === 408;

export const hasCode = (error: unknown, code: ErrorCode): error is EchoError =>
  error instanceof EchoError && error.code === code;

export const isRetryable = (error: unknown): error is EchoError =>
  error instanceof EchoError && error.retryable;

export const erased = () =>
  new EchoError({ code: "ERASED", message: "The log was erased, or replaced by another." }, 404);

/** How a server that is older than this client refuses a parameter that it lacks. */
export const isUnknownParameter = (error: unknown) => unknownParameter(error) !== undefined;

/** The name of that parameter, or of such a field of a body. Before 0.4.0 only the words say it. */
export const unknownParameter = (error: unknown) =>
  hasCode(error, "INVALID_REQUEST")
    ? (error.failure.unknown ?? /^Unknown (?:parameter|field) '(.*?)'/.exec(error.message)?.[1])
    : undefined;
