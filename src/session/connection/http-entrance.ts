import type { Failure } from "../../echo/errors.ts";
import { failAll, type Inbound, inboundOf } from "../../mcp/inbound.ts";
import { errorText, ProtocolFault, SERVER_ERROR } from "../../mcp/json-rpc.ts";
import { parseBody } from "../../mcp/request-body.ts";
import { sseEvent } from "../../platform/sse.ts";
import type { Posted } from "../calls.ts";
import type { Connection, Context, Replies } from "./connection.ts";
import type { ReplyStream } from "./reply-stream.ts";

// How a POST's body reaches the connection, and its replies the client.

export const TOO_MANY_UNREAD: Posted = {
  status: 429,
  body: errorText(
    null,
    SERVER_ERROR,
    "Too many replies are unread. Read the stream, then send this again.",
  ),
};

/** On legacy SSE the replies go to `stream`, and on Streamable HTTP into the response. */
export async function receivePost(
  connection: Connection,
  body: string,
  context: Context,
  stream: ReplyStream | undefined,
): Promise<Posted> {
  let inbound: Inbound;
  try {
    inbound = inboundOf(parseBody(body));
  } catch (error) {
    if (!(error instanceof ProtocolFault)) throw error;
    return { status: error.status, body: error.text };
  }
  const replies = await connection.receive(inbound, context);
  if (!stream) return streamableReply(replies, inbound.batch);
  for (const text of [...replies.now, ...replies.orphaned]) stream.send(text);
  for (const reply of replies.later) void reply.then((text) => stream.send(text));
  return {};
}

/** For the Worker, when the session could not answer: a failed write resets its object. */
export function failedPost(body: string, failure: Failure): Posted {
  const inbound = inboundOf(parseBody(body));
  return streamableReply({ now: failAll(inbound, failure), later: [] }, inbound.batch);
}

/** Plain JSON, unless a question must reach the client before its call can end. */
function streamableReply({ now, later }: Pick<Replies, "now" | "later">, batch: boolean): Posted {
  if (later.length === 0) return { body: batch && now.length > 0 ? `[${now}]` : now[0] };
  const { readable, writable } = new IdentityTransformStream();
  const writer = writable.getWriter();
  const send = async (text: string | Promise<string>) =>
    writer.write(new TextEncoder().encode(sseEvent(await text, { event: "message" })));
  Promise.all([...now, ...later].map(send))
    .then(() => writer.close())
    // The client has gone. Its answer may still come, and counts.
    .catch(() => {});
  return { body: readable };
}
