import { InMemoryTransport } from "@modelcontextprotocol/sdk/inMemory.js";
import { Server } from "@modelcontextprotocol/sdk/server/index.js";
import {
  type JSONRPCMessage,
  type JSONRPCRequest,
  ListResourceTemplatesRequestSchema,
  ReadResourceRequestSchema,
} from "@modelcontextprotocol/sdk/types.js";
import { CfWorkerJsonSchemaValidator } from "@modelcontextprotocol/sdk/validation/cfworker";
import { ProtocolFault, RESOURCE_NOT_FOUND, resultText } from "./json-rpc.ts";
import type { Options } from "./options.ts";
import { NO_SUCH_RESOURCE, readSchemaResource, resourceList } from "./resources.ts";
import { capabilitiesFor, instructionsFor, SERVER_INFO } from "./server-info.ts";
import { toolbox } from "./tools/index.ts";

// MCP up to 2025-11-25: the requests that touch no log, answered by SDK v1.

export function statefulServer(): Server {
  const server = new Server(SERVER_INFO, {
    capabilities: capabilitiesFor({}),
    // The default builds an Ajv for each server.
    jsonSchemaValidator: new CfWorkerJsonSchemaValidator(),
  });
  server.setRequestHandler(ListResourceTemplatesRequestSchema, () => ({ resourceTemplates: [] }));
  server.setRequestHandler(ReadResourceRequestSchema, ({ params }) => {
    const found = readSchemaResource(params.uri);
    if (!found) throw new ProtocolFault(RESOURCE_NOT_FOUND, NO_SUCH_RESOURCE);
    return found;
  });
  return server;
}

export type Exchange = (request: JSONRPCRequest, options: Options) => Promise<string>;

/** Connects `server`, and gives a function from a request to the text of its response. */
export async function connect(server: Server): Promise<Exchange> {
  const [ours, theirs] = InMemoryTransport.createLinkedPair();
  const waiting = new Map<unknown, (response: JSONRPCMessage) => void>();
  let lastId = 0;
  ours.onmessage = (response) => {
    if (!("id" in response)) return;
    waiting.get(response.id)?.(response);
    waiting.delete(response.id);
  };
  await server.connect(theirs);
  // Options come with each request, and the SDK would fix the lists and instructions for all.
  return async (request, options) => {
    if (request.method === "tools/list") {
      return resultText(request.id, JSON.stringify(toolbox.list(options)));
    }
    if (request.method === "resources/list") {
      return resultText(request.id, JSON.stringify(resourceList(options)));
    }
    // Callers that share a session may use one id at the same time.
    const id = ++lastId;
    const answered = new Promise<JSONRPCMessage>((resolve) => waiting.set(id, resolve));
    // A server without tasks ignores `task` (MCP 2025-11-25, Tasks); the SDK would fail on it.
    await ours.send({ ...request, id, params: { ...request.params, task: undefined } });
    const response = await answered;
    if (request.method === "initialize" && "result" in response) {
      response.result.capabilities = capabilitiesFor(options);
      response.result.instructions = instructionsFor(options);
    }
    return JSON.stringify({ ...response, id: request.id });
  };
}
