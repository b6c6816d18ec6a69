import { type ErrorCode, errorEnvelope, type Failure, Refusal } from "../echo/errors.ts";
import { LIMITS } from "../echo/limits.ts";

const STATUS: Record<ErrorCode, number> = {
  INVALID_REQUEST: 400,
  UNAUTHORIZED: 401,
  FORBIDDEN: 403,
  NOT_FOUND: 404,
  SCHEMA_NOT_FOUND: 404,
  NOT_CONFIRMED: 409,
  LIMIT_EXCEEDED: 413,
  SCHEMA_VALIDATION_FAILED: 422,
  INVALID_SCHEMA_DEFINITION: 500,
  INTERNAL_ERROR: 500,
};

const DISCARD_MS = 2000;
const DISCARD_BYTES = 8 * LIMITS.bodyBytes;

/** A response whose body is JSON text already. */
export const jsonResponse = (text: string, status = 200, headers?: Record<string, string>) =>
  new Response(text, {
    status,
    headers: { "Content-Type": "application/json", "Cache-Control": "no-store", ...headers },
  });

export const valueResponse = <T>(value: T, status?: number) =>
  jsonResponse(JSON.stringify(value), status);

/** The error envelope, with a fitting status unless one is given. */
export function failureResponse(failure: Failure, status?: number): Response {
  const body = JSON.stringify(errorEnvelope(failure));
  if (failure.retry_after_ms === undefined) {
    return jsonResponse(body, status ?? STATUS[failure.code]);
  }
  const wait = { "Retry-After": `${Math.ceil(failure.retry_after_ms / 1000)}` };
  return jsonResponse(body, failure.code === "INTERNAL_ERROR" ? 503 : 429, wait);
}

/** A header that has one value. A proxy may have emptied it, or sent it twice. */
export function singleHeader(request: Request, name: string): string | undefined {
  const value = request.headers.get(name) ?? "";
  if (!value.includes(",")) return value || undefined;
  const copies = new Set(value.split(",").map((part) => part.trim()));
  copies.delete("");
  return copies.size > 1 ? value : [...copies][0];
}

/** The request's body, counted as it arrives: `Content-Length` may be absent. */
export async function readBody(request: Request, limit = LIMITS.bodyBytes): Promise<Uint8Array> {
  const declared = Number(request.headers.get("Content-Length") ?? Number.NaN);
  if (declared <= limit) return new Uint8Array(await request.arrayBuffer());
  const reader = request.body?.getReader();
  const chunks: Uint8Array[] = [];
  for (let size = 0; reader; ) {
    if (size > limit || declared > limit) {
      await discardRest(reader);
      throw new Refusal("LIMIT_EXCEEDED", `The request body is over the limit of ${limit} bytes.`);
    }
    const { done, value } = await reader.read();
    if (done) break;
    size += value.length;
    chunks.push(value);
  }
  return new Blob(chunks).bytes();
}

/** For a request that is answered without a look at its body. */
export async function discardUnread(request: Request): Promise<void> {
  if (request.body && !request.body.locked) await discardRest(request.body.getReader());
}

/** Many clients that are still sending see a broken pipe in place of the answer. */
async function discardRest(reader: ReadableStreamDefaultReader<Uint8Array>): Promise<void> {
  const deadline = scheduler.wait(DISCARD_MS);
  for (let size = 0; size < DISCARD_BYTES; ) {
    const chunk = await Promise.race([reader.read(), deadline]).catch(() => undefined);
    if (!chunk || chunk.done) return;
    size += chunk.value.length;
  }
}
