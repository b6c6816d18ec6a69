import { isJSONRPCRequest, SUPPORTED_PROTOCOL_VERSIONS } from "@modelcontextprotocol/sdk/types.js";
import type { Visit } from "../auth/principal.ts";
import { idOf, ProtocolFault, SERVER_ERROR } from "../mcp/json-rpc.ts";
import type { Options } from "../mcp/options.ts";
import { invalidParams } from "../mcp/params.ts";
import { parseBody } from "../mcp/request-body.ts";
import { newAddress } from "../platform/address.ts";
import { jsonResponse, singleHeader } from "../platform/http.ts";
import { echoFailureOf } from "../platform/server-log.ts";
import { callSession, postTo } from "../session/calls.ts";
import { failedPost } from "../session/connection/http-entrance.ts";
import { clientIn } from "../session/connection/memory.ts";
import { admitNewSession } from "../session/named-sessions.ts";
import {
  acceptsStream,
  addressOn,
  methodNotAllowed,
  noSuchSession,
  optionsOf,
  postedResponse,
  readMessageText,
} from "./requests.ts";
import { serveStateless } from "./stateless-http.ts";

const SESSION_HEADER = "Mcp-Session-Id";

/** `/mcp`, with sessions and without. */
export async function streamableHttp(request: Request, visit: Visit): Promise<Response> {
  if (request.method === "POST") return post(request, visit);
  optionsOf(request, visit);
  const id = singleHeader(request, SESSION_HEADER);
  const ends = request.method === "DELETE";
  if (ends && id === undefined) throw sessionRequired(null);
  if (id !== undefined) {
    const address = addressOn("streamable-http", id);
    const { user } = visit.principal;
    const found =
      address &&
      (await callSession(visit.env, address, async (stub, isRetry) => {
        if (!ends) return stub.isOpenTo(user);
        // The first try may have ended it, and `end` knows no ended session.
        return isRetry ? stub.endLog({ user, role: "agent" }) : stub.end(user);
      }));
    if (!found) throw noSuchSession();
    if (ends) return new Response(null, { status: 204 });
  }
  // The server never speaks first, so it offers no stream of its own (Streamable HTTP, GET).
  return methodNotAllowed("POST, DELETE");
}

async function post(request: Request, visit: Visit): Promise<Response> {
  const text = await readMessageText(request);
  const options = optionsOf(request, visit);
  const id = singleHeader(request, SESSION_HEADER);
  const version = singleHeader(request, "MCP-Protocol-Version");
  const isStatefulVersion = version === undefined || SUPPORTED_PROTOCOL_VERSIONS.includes(version);
  // The session parses the body, so the usual call is parsed once.
  if (id !== undefined && isStatefulVersion) {
    const posted = await forward(id, text, options, request, visit);
    // A client that keeps its session's id may be starting again, and then looks for an id.
    const mayOpen = text.includes('"initialize"');
    if (posted || !mayOpen) return postedResponse(posted, mayOpen ? { [SESSION_HEADER]: id } : {});
  }

  const body = parseBody(text);
  const opens = Object(body.value).method === "initialize";
  if (!opens && id !== undefined && isStatefulVersion) throw noSuchSession();
  const stateless = await serveStateless(request, body, options ?? {}, visit);
  if (stateless) return stateless;
  const message = body.value;
  if (!opens || !isJSONRPCRequest(message)) {
    if (id === undefined) throw sessionRequired(message);
    const why = `MCP-Protocol-Version must be one of ${SUPPORTED_PROTOCOL_VERSIONS.join(", ")}.`;
    throw new ProtocolFault(SERVER_ERROR, why, { id: idOf(message) });
  }
  const refusal = invalidParams(message);
  if (refusal) return jsonResponse(refusal, 400);

  const { env, principal } = visit;
  await admitNewSession(env, principal.user);
  const address = newAddress("streamable-http");
  const posted = await callSession(env, address, (stub) =>
    stub.initialize(principal.user, text, options, clientIn(message)),
  );
  return postedResponse(posted, { [SESSION_HEADER]: address.id });
}

async function forward(
  id: string,
  text: string,
  options: Options | undefined,
  request: Request,
  { env, principal }: Visit,
) {
  const address = addressOn("streamable-http", id);
  if (!address) return undefined;
  return postTo(env, address, principal.user, text, acceptsStream(request), options).catch(
    (error) => failedPost(text, echoFailureOf(error, { session: id })),
  );
}

const sessionRequired = (message: unknown) =>
  new ProtocolFault(SERVER_ERROR, `Send initialize first, then its ${SESSION_HEADER} header.`, {
    id: idOf(message),
  });
