import { Refusal } from "../echo/errors.ts";
import { exactJson } from "../echo/json-value.ts";
import { VERSION } from "../echo/version.ts";
import { backoff, retrying } from "./backoff.ts";
import { EchoError, hasCode } from "./errors.ts";
import type { CallOptions, Http } from "./http.ts";
import type { Terms } from "./queries.ts";

// MCP 2026-07-28 needs no handshake, so a message is one request.
const PROTOCOL = "2026-07-28";
const HEADERS = {
  Accept: "application/json, text/event-stream",
  "MCP-Protocol-Version": PROTOCOL,
  "Mcp-Method": "tools/call",
  "Mcp-Name": "echo",
};

const RETRIES = 3;
/** A caller who would have to wait longer than this is told instead. */
const LONGEST_WAIT_MS = 5000;

export interface EmitOptions extends CallOptions {
  /** The session's name. Without one, the message goes to a session for the day. */
  session_name?: string;
  /** Random by default, which is what makes the client's own retries safe. */
  idempotencyKey?: string;
}

export interface SendOptions extends EmitOptions, Terms {
  /** The session's name. */
  session_name: string;
}

/** Where a message was logged. */
export interface Sent {
  /** The session's id. */
  session: string;
  seq: number;
}

export interface Receipt<Payload = unknown> extends Sent {
  payload: Payload;
}

/** Refuses what `JSON.stringify` would change or drop, such as `NaN` or a `Map`. */
export function payloadText(payload: unknown): string {
  try {
    return exactJson(payload);
  } catch (error) {
    throw error instanceof Refusal ? new EchoError(error.failure) : error;
  }
}

/** `text` is spliced into the request, so it must be one JSON value and nothing more. */
export function checkedText(text: string): string {
  try {
    JSON.parse(text);
    return text;
  } catch {
    throw new EchoError({ code: "INVALID_REQUEST", message: "The payload is not JSON text." });
  }
}

export async function emit<Payload>(
  http: Http,
  client: string,
  schemaId: string,
  text: string,
  { session_name, idempotencyKey = randomKey(), signal }: EmitOptions = {},
): Promise<Receipt<Payload>> {
  const meta = JSON.stringify({
    "io.modelcontextprotocol/protocolVersion": PROTOCOL,
    "io.modelcontextprotocol/clientInfo": { name: client, version: VERSION },
    "io.modelcontextprotocol/clientCapabilities": {},
    "echo-mcp/session-name": session_name,
    "echo-mcp/idempotency-key": idempotencyKey,
  });
  const args = `{"schema_id":${JSON.stringify(schemaId ?? null)},"payload":${text}}`;
  const body = `{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"echo","_meta":${meta},"arguments":${args}}}`;
  const call = { method: "POST", headers: HEADERS, body, signal } as const;
  return briefly(async () => receiptOf<Payload>(await http.json("/mcp", call)), signal);
}

export async function send(
  http: Http,
  client: string,
  schema_id: string,
  text: string,
  options: SendOptions,
): Promise<Sent> {
  const { session_name, idempotencyKey = randomKey(), labels, silent_after, signal } = options;
  const fields = { schema_id, session_name, idempotency_key: idempotencyKey, labels, silent_after };
  const body = `${JSON.stringify(fields).slice(0, -1)},"payload":${text}}`;
  const attempt = () => http.json<Sent>("/api/messages", { method: "POST", body, signal });
  const { session, seq } = await briefly(attempt, signal).catch((error) => {
    if (!hasCode(error, "NOT_FOUND")) throw error;
    // An older server lacks the route, but an echo reaches the same log.
    if (Object.keys(labels ?? {}).length === 0 && !silent_after) {
      return emit(http, client, schema_id, text, { session_name, idempotencyKey, signal });
    }
    const message = "Labels and silent_after need a server of version 0.4.0 or later.";
    throw new EchoError({ code: "INVALID_REQUEST", message }, error.status);
  });
  return { session, seq };
}

const briefly = <T>(attempt: () => Promise<T>, signal?: AbortSignal) =>
  retrying(attempt, { retries: RETRIES, waitMs: shortWait, signal });

function shortWait(failures: number, error: EchoError): number | undefined {
  const ms = backoff(failures, error);
  return ms > LONGEST_WAIT_MS ? undefined : ms;
}

function receiptOf<Payload>(reply: unknown): Receipt<Payload> {
  const { result, error } = Object(reply);
  const envelope = result?.structuredContent;
  if (envelope?.ok === true) {
    const { "echo-mcp/session": session, "echo-mcp/seq": seq } = result._meta;
    return { session, seq, payload: envelope.payload };
  }
  const message = error?.message ?? "The answer is not a result of echo.";
  throw new EchoError(envelope?.error ?? { code: "UNEXPECTED_RESPONSE", message }, 200);
}

// `crypto.randomUUID` is missing from pages that are served over plain HTTP.
const randomKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");
