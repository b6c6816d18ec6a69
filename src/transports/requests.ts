import { Buffer } from "node:buffer";
import type { Visit } from "../auth/principal.ts";
import type { Transport } from "../contract/transport.ts";
import {
  errorText,
  PARSE_ERROR,
  ProtocolFault,
  SERVER_ERROR,
  SESSION_NOT_FOUND,
} from "../mcp/json-rpc.ts";
import { type Options, readOptions } from "../mcp/options.ts";
import { type Address, parseId } from "../platform/address.ts";
import { catalog } from "../platform/catalog.ts";
import { failureResponse, jsonResponse, readBody, singleHeader } from "../platform/http.ts";
import { failureOf } from "../platform/server-log.ts";
import { sseResponse } from "../platform/sse.ts";
import type { Posted } from "../session/calls.ts";

// What the MCP routes have in common: reading a request, and answering one.

// `fatal`, since a replacement character would change the payload.
const utf8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: false });

export async function readMessageText(request: Request): Promise<string> {
  const bytes = await readBody(request);
  if (!/^application\/json\s*([;,]|$)/i.test(request.headers.get("Content-Type") ?? "")) {
    throw new ProtocolFault(SERVER_ERROR, "Content-Type must be application/json.", {
      status: 415,
    });
  }
  try {
    return utf8.decode(bytes);
  } catch {
    throw new ProtocolFault(PARSE_ERROR, "The request body is not valid UTF-8.");
  }
}

/** A header's value may be wrapped in Base64 (Streamable HTTP, Value Encoding). */
export function decodeHeader(value: string | undefined): string | undefined {
  const encoded = value?.match(/^=\?base64\?([A-Za-z0-9+/]*={0,2})\?=$/)?.[1];
  return encoded === undefined ? value : Buffer.from(encoded, "base64").toString();
}

/** Not `singleHeader`: a name may hold commas, and it decides a stored id. */
export const nameInHeader = (request: Request) =>
  decodeHeader(request.headers.get("Echo-Session-Name") || undefined);

export function optionsOf(request: Request, { origin }: Visit): Options | undefined {
  const inUrl = request.url.includes("?")
    ? readOptions(new URL(request.url).searchParams, catalog, origin)
    : undefined;
  const sessionName = nameInHeader(request);
  return sessionName === undefined ? inUrl : { ...inUrl, sessionName };
}

/** No `Accept`, or a wildcard, takes anything (RFC 9110 §12.5.1). */
export const acceptsStream = (request: Request): boolean =>
  /text\/(event-stream|\*)|\*\/\*/i.test(singleHeader(request, "Accept") ?? "*/*");

/** The same for an unknown session as for another user's. */
export const noSuchSession = () =>
  new ProtocolFault(SESSION_NOT_FOUND, "Session not found. Start a new one.", { status: 404 });

export function addressOn(transport: Transport, id: string): Address | undefined {
  const address = parseId(id);
  return address?.transport === transport ? address : undefined;
}

export function postedResponse(posted: Posted | undefined, headers?: Record<string, string>) {
  if (!posted) throw noSuchSession();
  const { status, body } = posted;
  if (body === undefined) return new Response(null, { status: 202 });
  return typeof body === "string" ? jsonResponse(body, status, headers) : sseResponse(body);
}

/** A request that failed as a whole, as a JSON-RPC error. */
export function faultResponse(error: unknown): Response {
  if (error instanceof ProtocolFault) return jsonResponse(error.text, error.status);
  const failure = failureOf(error);
  return new Response(
    errorText(null, SERVER_ERROR, failure.message, failure),
    failureResponse(failure),
  );
}

export const methodNotAllowed = (allow: string) =>
  jsonResponse(errorText(null, SERVER_ERROR, `Use ${allow}.`), 405, { Allow: allow });
