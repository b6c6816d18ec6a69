import type { Failure } from "../echo/errors.ts";
import { failedResult, toolResultText } from "./tool-result.ts";

export type RequestId = string | number;

export interface JsonRpcRequest {
  id: RequestId;
  method: string;
  params?: { _meta?: Record<string, unknown>; [name: string]: unknown };
}

export const PARSE_ERROR = -32700;
export const INVALID_REQUEST = -32600;
export const INVALID_PARAMS = -32602;
export const INTERNAL_ERROR = -32603;
export const SERVER_ERROR = -32000;
export const SESSION_NOT_FOUND = -32001;
export const RESOURCE_NOT_FOUND = -32002;

/** A fault in the use of the protocol, as opposed to a tool's refusal. */
export class ProtocolFault extends Error {
  readonly code: number;
  /** The HTTP status, when the fault is in the request as a whole. */
  readonly status: number;

  constructor(code: number, message: string, status = 400) {
    super(message);
    this.code = code;
    this.status = status;
  }
}

export function parseBody(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new ProtocolFault(PARSE_ERROR, "The request body is not valid JSON.");
  }
}

export const resultText = (id: RequestId, result: string) =>
  `{"jsonrpc":"2.0","id":${JSON.stringify(id)},"result":${result}}`;

export const errorText = (id: RequestId | null, code: number, message: string, data?: Failure) =>
  JSON.stringify({ jsonrpc: "2.0", id, error: { code, message, data } });

/** The reply to a request that could not be served: a tool call still gets its envelope. */
export const failureText = ({ id, method }: JsonRpcRequest, failure: Failure) =>
  method === "tools/call"
    ? resultText(id, toolResultText(failedResult(failure)))
    : errorText(id, INTERNAL_ERROR, failure.message, failure);
