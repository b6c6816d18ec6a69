import {
  InitializeRequestSchema,
  ListResourcesRequestSchema,
  ListResourceTemplatesRequestSchema,
  ListToolsRequestSchema,
  PingRequestSchema,
  ReadResourceRequestSchema,
} from "@modelcontextprotocol/sdk/types.js";
import { clip } from "../echo/text.ts";
import { errorText, INVALID_PARAMS, type JsonRpcRequest } from "./json-rpc.ts";

const SCHEMAS = [
  InitializeRequestSchema,
  PingRequestSchema,
  ListToolsRequestSchema,
  ListResourcesRequestSchema,
  ListResourceTemplatesRequestSchema,
  ReadResourceRequestSchema,
];

/**
 * The error response to a request with bad params, if they are. It can go once the SDKs stop
 * reporting those as the server's own fault.
 */
export function invalidParams(request: JsonRpcRequest): string | undefined {
  const schema = SCHEMAS.find(({ shape }) => shape.method.value === request.method);
  const issues = schema?.safeParse(request).error?.issues.slice(0, 5);
  const faults = issues?.map(({ path, message }) => `${clip(path.join("."), 200)}: ${message}.`);
  return faults && errorText(request.id, INVALID_PARAMS, faults.join(" "));
}
