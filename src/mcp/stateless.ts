import {
  CLIENT_CAPABILITIES_META_KEY,
  CLIENT_INFO_META_KEY,
  createMcpHandler,
  type ListToolsResult,
  ResourceNotFoundError,
  SERVER_INFO_META_KEY,
  Server,
} from "@modelcontextprotocol/server";
import type { ErrorEnvelope } from "../echo/errors.ts";
import type { Answer, Channel } from "../log/echo-request.ts";
import { actionOf, canAsk, elicitation } from "./elicitation.ts";
import { type JsonRpcRequest, MISSING_CAPABILITY, ProtocolFault, resultText } from "./json-rpc.ts";
import type { Options } from "./options.ts";
import { NO_SUCH_RESOURCE, type Resource, readSchemaResource, resourceList } from "./resources.ts";
import { capabilitiesFor, instructionsFor, SERVER_INFO } from "./server-info.ts";
import type { EchoReply } from "./tool-result.ts";
import { toolResultText } from "./tool-result.ts";
import { toolbox } from "./tools/index.ts";
import { canShow } from "./view.ts";

// MCP 2026-07-28, which has no sessions: each request says who sends it and what it can do.

export const STATELESS_VERSION = "2026-07-28";

const QUESTION_KEY = "confirm";

/** Lists hold for everyone at one URL, and change only with a deploy. */
const LIST_CACHE = { ttlMs: 5 * 60_000, cacheScope: "public" } as const;

const stamp = { [SERVER_INFO_META_KEY]: SERVER_INFO };

/**
 * The SDK v2 handler. It answers all but `tools/call`, whose JSON text its messages cannot hold.
 * `readStored` gives the resource that is asked for, if that is a log or the view.
 */
export function statelessHandler(
  options: Options,
  readStored: () => Promise<Resource> | undefined,
) {
  const isDaily = options.sessionName === undefined;
  function server() {
    const made = new Server(SERVER_INFO, {
      capabilities: capabilitiesFor(options),
      instructions: instructionsFor(options, isDaily),
      cacheHints: {
        "server/discover": LIST_CACHE,
        "tools/list": LIST_CACHE,
        "resources/list": LIST_CACHE,
        "resources/templates/list": LIST_CACHE,
        "resources/read": { ttlMs: 0, cacheScope: "private" },
      },
    });
    made.setRequestHandler("tools/list", () => toolbox.list(options) as ListToolsResult);
    made.setRequestHandler("resources/list", () => resourceList(options, isDaily));
    made.setRequestHandler("resources/templates/list", () => ({ resourceTemplates: [] }));
    made.setRequestHandler("resources/read", async ({ params }) => {
      const found = (await readStored()) ?? readSchemaResource(params.uri);
      if (!found) throw new ResourceNotFoundError(params.uri, NO_SUCH_RESOURCE);
      return found;
    });
    return made;
  }
  return createMcpHandler(server, { legacy: "reject" });
}

export const clientOf = ({ params }: JsonRpcRequest): string | undefined =>
  Object(params?._meta?.[CLIENT_INFO_META_KEY]).name;

export const hasApps = ({ params }: JsonRpcRequest): boolean =>
  canShow(params?._meta?.[CLIENT_CAPABILITIES_META_KEY]);

export const channelOf = (request: JsonRpcRequest): Channel => ({
  carriesWideNumbers: true,
  canAsk: canAsk(request.params?._meta?.[CLIENT_CAPABILITIES_META_KEY]),
  answer: answerIn(request),
  via: { transport: "stateless-http", client: clientOf(request) },
});

/** A retry that lacks the answer is asked again (Multi Round-Trip Requests, Error Handling). */
function answerIn({ params }: JsonRpcRequest): Answer | undefined {
  const response: unknown = Object(params?.inputResponses)[QUESTION_KEY];
  if (typeof params?.requestState !== "string" || response === undefined) return undefined;
  return { token: params.requestState.slice(0, 100), action: actionOf(response) };
}

/** The response to a `tools/call`. */
export function replyText({ id }: JsonRpcRequest, reply: EchoReply, channel: Channel): string {
  if ("question" in reply) {
    const asking = {
      resultType: "input_required",
      inputRequests: { [QUESTION_KEY]: elicitation(reply.question) },
      requestState: reply.question.token,
      _meta: stamp,
    };
    return resultText(id, JSON.stringify(asking));
  }
  const envelope: ErrorEnvelope | undefined = reply.isError && JSON.parse(reply.json);
  // This revision demands an error of its own here. Our envelope goes along in its data.
  if (envelope?.error.code === "NOT_CONFIRMED" && !channel.canAsk) {
    const data = { requiredCapabilities: { elicitation: { form: {} } }, ...envelope };
    const message = `NOT_CONFIRMED: ${envelope.error.message}`;
    throw new ProtocolFault(MISSING_CAPABILITY, message, { id, data });
  }
  const stamped = { ...reply, meta: { ...reply.meta, ...stamp } };
  return resultText(id, toolResultText(stamped, { resultType: "complete" }));
}
