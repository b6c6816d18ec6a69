import { isJSONRPCRequest } from "@modelcontextprotocol/sdk/types.js";
import { classifyInboundRequest } from "@modelcontextprotocol/server";
import type { Visit } from "../auth/principal.ts";
import { inboundOf } from "../mcp/inbound.ts";
import type { JsonRpcRequest } from "../mcp/json-rpc.ts";
import type { Options } from "../mcp/options.ts";
import { assertShallow, invalidParams } from "../mcp/params.ts";
import type { RequestBody } from "../mcp/request-body.ts";
import { asksForLatest, notedAsDaily, readLatest } from "../mcp/resources.ts";
import {
  channelOf,
  clientOf,
  hasApps,
  replyText,
  STATELESS_VERSION,
  statelessHandler,
} from "../mcp/stateless.ts";
import { toolbox } from "../mcp/tools/index.ts";
import { answer, type Logs } from "../mcp/tools/inquiry.ts";
import { asksForView, forHost, readView } from "../mcp/view.ts";
import { READ_TOOL } from "../mcp/view-shapes.ts";
import { derivedAddress, namedAddress } from "../platform/address.ts";
import { jsonResponse, singleHeader } from "../platform/http.ts";
import { forwardEcho, latestIn } from "../session/named-sessions.ts";
import { openToView, viewReader } from "../session/viewing.ts";
import { decodeHeader } from "./requests.ts";

const HEADERS = ["MCP-Protocol-Version", "Mcp-Method", "Mcp-Name"];

/** Serves MCP 2026-07-28. Gives nothing for a request of an earlier revision that needs a session. */
export async function serveStateless(
  request: Request,
  sent: RequestBody,
  asked: Options,
  visit: Visit,
): Promise<Response | undefined> {
  const { value: body, argumentText } = sent;
  const values = HEADERS.map((header) => singleHeader(request, header));
  const [version, method, name] = values;
  assertShallow(body);
  const route = classifyInboundRequest({
    httpMethod: "POST",
    body,
    // `initialize` negotiates from its body, whatever a newer client puts in the header.
    protocolVersionHeader: Object(body).method === "initialize" ? undefined : version,
    mcpMethodHeader: method,
    mcpNameHeader: name,
  });
  // Of a malformed envelope the SDK says only that it is one. This throws, and names the field.
  if (route.kind !== "modern") inboundOf(sent);
  if (route.kind === "legacy") {
    if (!asked.view || request.headers.has("Mcp-Session-Id") || !isViewsCall(body))
      return undefined;
    return jsonResponse(await callTool(body, asked, argumentText, visit));
  }

  const message = route.kind === "modern" && route.messageKind === "request" && route.message;
  const options = message ? forHost(asked, hasApps(message)) : asked;
  // The SDK has matched the first two headers with the body. It words every refusal.
  const isToolCall =
    message &&
    version === STATELESS_VERSION &&
    method === "tools/call" &&
    decodeHeader(name) === message.params?.name;
  if (isToolCall) return jsonResponse(await callTool(message, options, argumentText, visit));
  const refusal = message && invalidParams(message);
  if (refusal) return jsonResponse(refusal, 400);

  const readStored = () => {
    if (message && asksForView(message, options)) return readView(visit.env, message);
    return message && asksForLatest(message)
      ? readLatest(message, options, (sessionName) => latestMessages(visit, message, sessionName))
      : undefined;
  };
  const headers = new Headers({ "Content-Type": "application/json" });
  for (const [at, header] of HEADERS.entries()) if (values[at]) headers.set(header, values[at]);
  const { url, signal } = request;
  const tidied = new Request(url, { method: "POST", headers, signal });
  return statelessHandler(options, readStored).fetch(tidied, { parsedBody: body });
}

/** Hosts are reported to pass these on with no session's id (modelcontextprotocol/ext-apps#647). */
const isViewsCall = (body: unknown): body is JsonRpcRequest =>
  isJSONRPCRequest(body) &&
  body.method === "tools/call" &&
  (body.params?.name === READ_TOOL || body.params?.name === "get_schema");

async function callTool(
  request: JsonRpcRequest,
  options: Options,
  argumentText: RequestBody["argumentText"],
  visit: Visit,
): Promise<string> {
  const called = toolbox.call(request, options, (name) => argumentText(0, name));
  const channel = channelOf(request);
  if ("ask" in called) {
    return replyText(request, await answer(called, logsOf(visit, request)), channel);
  }
  if (!("message" in called)) return replyText(request, called, channel);
  const { message, sessionName: name } = called;
  const address = addressFor(visit, request, name);
  const opening = { user: visit.principal.user, name };
  const reply = await forwardEcho(visit.env, address, opening, {
    ...message,
    ...channel,
    terms: options.terms,
  });
  return replyText(request, "question" in reply ? reply : called.present(reply), channel);
}

function logsOf(visit: Visit, request: JsonRpcRequest): Logs {
  const { user } = visit.principal;
  const { via } = channelOf(request);
  return {
    open: (name) => openToView(visit.env, addressFor(visit, request, name), { user, name, ...via }),
    read: viewReader(visit.env, user),
  };
}

async function latestMessages(visit: Visit, request: JsonRpcRequest, name: string | undefined) {
  const json = await latestIn(visit.env, addressFor(visit, request, name), visit.principal.user);
  return name === undefined ? notedAsDaily(json) : json;
}

/** With no name, there is one session for each user, client and UTC day. */
function addressFor({ principal }: Visit, request: JsonRpcRequest, name: string | undefined) {
  const { user, clientId } = principal;
  if (name !== undefined) return namedAddress(user, name, "stateless-http");
  const day = new Date().toISOString().slice(0, 10);
  return derivedAddress([user, clientId, clientOf(request) ?? null, day]);
}
