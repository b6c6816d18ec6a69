import {
  InitializeRequestSchema,
  ListResourcesRequestSchema,
  ListResourceTemplatesRequestSchema,
  ListToolsRequestSchema,
  PingRequestSchema,
  ReadResourceRequestSchema,
} from "@modelcontextprotocol/sdk/types.js";
import { LIMITS } from "../echo/limits.ts";
import { clip } from "../echo/text.ts";
import { errorText, INVALID_PARAMS, type JsonRpcRequest, ProtocolFault } from "./json-rpc.ts";

const SCHEMAS = [
  InitializeRequestSchema,
  PingRequestSchema,
  ListToolsRequestSchema,
  ListResourcesRequestSchema,
  ListResourceTemplatesRequestSchema,
  ReadResourceRequestSchema,
];

/** SDK v2 walks `_meta` by recursion. A tool's arguments are left to the tool, and its envelope. */
export function assertShallow(value: unknown, depth = 0, path = ""): void {
  if (typeof value !== "object" || value === null || path === "/params/arguments") return;
  if (depth > LIMITS.payloadDepth) {
    const message = `The request nests deeper than the limit of ${LIMITS.payloadDepth} levels.`;
    throw new ProtocolFault(INVALID_PARAMS, message);
  }
  for (const [key, inner] of Object.entries(value)) {
    assertShallow(inner, depth + 1, depth < 2 ? `${path}/${key}` : "");
  }
}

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
