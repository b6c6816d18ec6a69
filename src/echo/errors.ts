export const ERROR_CODES = [
  "INVALID_REQUEST",
  "SCHEMA_NOT_FOUND",
  "SCHEMA_VALIDATION_FAILED",
  "LIMIT_EXCEEDED",
  "NOT_CONFIRMED",
  "INVALID_SCHEMA_DEFINITION",
  "INTERNAL_ERROR",
] as const;

/** Codes that only HTTP routes answer with; a tool result never carries one. */
type HttpErrorCode = "UNAUTHORIZED" | "FORBIDDEN" | "NOT_FOUND";

export type ErrorCode = (typeof ERROR_CODES)[number] | HttpErrorCode;

/** One fault. `path` is an RFC 6901 pointer into the payload. */
export interface Detail {
  path: string;
  message: string;
}

export interface Failure {
  code: ErrorCode;
  message: string;
  schema_id?: string;
  details?: Detail[];
  /** The parameter or field that the route does not know. */
  unknown?: string;
  /** For an echo that is well formed, but at odds with its session. */
  reason?: "session_ended" | "key_reused";
  /** For a rate limit, or a failure of the platform: how long to wait. */
  retry_after_ms?: number;
  /** For `INTERNAL_ERROR`: what to search the server's log for. */
  reference?: string;
}

export interface ErrorEnvelope {
  ok: false;
  error: Failure;
}

/** A refusal that the caller can act on. Anything else that is thrown is the server's fault. */
export class Refusal extends Error {
  readonly failure: Failure;

  constructor(code: ErrorCode, message: string, more?: Omit<Failure, "code" | "message">) {
    super(message);
    this.failure = { code, message, ...more };
  }
}

export const invalid = (message: string, more?: Omit<Failure, "code" | "message">) =>
  new Refusal("INVALID_REQUEST", message, more);

export const errorEnvelope = (error: Failure): ErrorEnvelope => ({ ok: false, error });

/** The envelope of an accepted message. `payload` is JSON text. */
export const acceptedJson = (schemaId: string, payload: string): string =>
  `{"ok":true,"schema_id":${JSON.stringify(schemaId)},"payload":${payload}}`;
