import {
  isJSONRPCRequest,
  JSONRPCErrorResponseSchema,
  type JSONRPCMessage,
  JSONRPCNotificationSchema,
  JSONRPCRequestSchema,
  JSONRPCResultResponseSchema,
} from "@modelcontextprotocol/sdk/types.js";
import type { Failure } from "../echo/errors.ts";
import { exactJson } from "../echo/json-value.ts";
import { LIMITS } from "../echo/limits.ts";
import { failureText, INVALID_REQUEST, idOf, ProtocolFault } from "./json-rpc.ts";
import { describeIssues } from "./params.ts";
import {
  argumentPath,
  assertFewValues,
  badBatch,
  type RequestBody,
  withoutNulls,
} from "./request-body.ts";

export interface Incoming {
  message: JSONRPCMessage;
  /** The JSON text of one argument, such as the payload, or of them all. */
  payloadSource(name?: string): string | undefined;
}

/** One JSON-RPC message or a batch of them, checked as a whole before any is acted on. */
export interface Inbound {
  batch: boolean;
  items: Incoming[];
}

export function inboundOf({ value, argumentText }: RequestBody): Inbound {
  const batch = Array.isArray(value);
  const messages: unknown[] = batch ? value : [value];
  if (messages.length === 0 || messages.length > LIMITS.batchMessages) throw badBatch();
  return {
    batch,
    items: messages.map((message, index) => ({
      message: checked(message, batch ? `Message ${index + 1} of the batch` : "The body"),
      payloadSource: (name) => argumentText(index, name),
    })),
  };
}

/** For RPC, where a message arrives as JavaScript values. */
export function bodyOfValue(value: unknown): RequestBody {
  assertFewValues(value);
  return {
    value: withoutNulls(value),
    argumentText(index, name) {
      const message: unknown = Array.isArray(value) ? value[index] : value;
      const found = argumentPath(name).reduce((outer, key) => Object(outer)[key], message);
      return found === undefined ? undefined : exactJson(found);
    },
  };
}

/** The replies to messages that could not be served at all. */
export const failAll = ({ items }: Inbound, failure: Failure): string[] =>
  items.flatMap(({ message }) => (isJSONRPCRequest(message) ? failureText(message, failure) : []));

function checked(message: unknown, what: string): JSONRPCMessage {
  const { error } = schemaFor(Object(message)).safeParse(message);
  if (!error) return message as JSONRPCMessage;
  const why = `${what} is not a valid JSON-RPC 2.0 message. ${describeIssues(error.issues)}`;
  throw new ProtocolFault(INVALID_REQUEST, why, { id: idOf(message) });
}

/** The kind that was meant, so that the refusal can name a field. */
function schemaFor(message: object) {
  if (!("method" in message)) {
    if ("error" in message) return JSONRPCErrorResponseSchema;
    if ("result" in message) return JSONRPCResultResponseSchema;
  }
  return "id" in message ? JSONRPCRequestSchema : JSONRPCNotificationSchema;
}
