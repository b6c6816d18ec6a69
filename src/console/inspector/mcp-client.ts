import { EventSourceParserStream } from "eventsource-parser/stream";
import { Http } from "../../client/http.ts";
import { EchoError } from "../../client/index.ts";
import { VERSION } from "../../echo/version.ts";
import { consoleRoutes } from "../data/server.ts";

// Not the SDK's client: it parses and reprints JSON, which rounds wide numbers and reorders keys.

export const INSPECTOR = "echo-inspector";
const PROTOCOL = "2025-11-25";

export type Answer = "accept" | "decline" | "cancel";

/** Puts the server's question to the person. */
export type Ask = (question: string) => Promise<Answer>;

export interface ToolResult {
  isError?: boolean;
  content: { text?: string }[];
  _meta?: Record<string, unknown>;
}

type Token = { access_token: string };

interface RpcMessage {
  id?: string | number;
  method?: string;
  params?: { message?: string };
  result?: ToolResult;
  error?: { message: string };
}

let session: Promise<string> | undefined;
let lastId = 0;

/** The token is short-lived, and the client asks for another when it is refused. */
const mcp = new Http({
  url: location.origin,
  token: async () =>
    (await consoleRoutes.json<Token>("/console/token", { method: "POST" })).access_token,
  fetch: (url, init) => fetch(url, { ...init, credentials: "omit" }),
});

function post(body: string, sessionId?: string): Promise<Response> {
  const headers = {
    Accept: "application/json, text/event-stream",
    "MCP-Protocol-Version": PROTOCOL,
    ...(sessionId && { "Mcp-Session-Id": sessionId }),
  };
  return mcp.open("/mcp", { method: "POST", headers, body, type: /json|event-stream/ });
}

const rpc = (fields: object) => JSON.stringify({ jsonrpc: "2.0", ...fields });

async function initialize(): Promise<string> {
  const params = {
    protocolVersion: PROTOCOL,
    capabilities: { elicitation: { form: {} } },
    clientInfo: { name: INSPECTOR, version: VERSION },
  };
  const response = await post(rpc({ id: ++lastId, method: "initialize", params }));
  const sessionId = response.headers.get("Mcp-Session-Id") ?? "";
  await response.text();
  await post(rpc({ method: "notifications/initialized" }), sessionId);
  return sessionId;
}

async function postInSession(body: string) {
  session ??= initialize().catch((error) => {
    session = undefined;
    throw error;
  });
  const sessionId = await session;
  return { sessionId, response: await post(body, sessionId) };
}

async function* messagesOf(response: Response): AsyncGenerator<RpcMessage> {
  if (!response.headers.get("Content-Type")?.startsWith("text/event-stream")) {
    yield await response.json();
    return;
  }
  const text = response.body?.pipeThrough(new TextDecoderStream());
  const events = text?.pipeThrough(new EventSourceParserStream()).getReader();
  for (let read = await events?.read(); read?.value; read = await events?.read()) {
    if (read.value.data) yield JSON.parse(read.value.data);
  }
}

/** Calls a tool in this tab's one session. `args` is JSON text, and is sent as it stands. */
export async function callTool(name: string, args: string, ask?: Ask): Promise<ToolResult> {
  const params = `{"name":${JSON.stringify(name)},"arguments":${args}}`;
  const body = `{"jsonrpc":"2.0","id":${++lastId},"method":"tools/call","params":${params}}`;
  const { sessionId, response } = await postInSession(body).catch((error) => {
    if (!(error instanceof EchoError) || error.status !== 404) throw error;
    // The session was deleted or has expired, on which MCP has a client start another.
    session = undefined;
    return postInSession(body);
  });

  return new Promise((resolve, reject) => {
    // Not awaited: the server may give up waiting first, and its result says so.
    async function answer({ id, params }: RpcMessage) {
      const action = (await ask?.(params?.message ?? "")) ?? "cancel";
      const result = action === "accept" ? { action, content: {} } : { action };
      await post(rpc({ id, result }), sessionId);
    }
    resultOf(response, (question) => answer(question).catch(reject)).then(resolve, reject);
  });
}

async function resultOf(response: Response, onQuestion: (question: RpcMessage) => void) {
  for await (const message of messagesOf(response)) {
    if (message.result) return message.result;
    if (message.error) throw new Error(message.error.message);
    if (message.method === "elicitation/create") onQuestion(message);
  }
  throw new Error("The connection closed before the server answered.");
}

/** A result's JSON text, with the digits and key order that the server wrote. */
export const resultText = (result: ToolResult): string => result.content[0]?.text ?? "null";
