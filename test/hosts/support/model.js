// A scripted model behind the APIs of Anthropic, OpenAI and Google. It makes one tool call in each turn.
import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";

/** In place of a call: the API refuses the request, or never answers it. */
export const [CRASH, HANG] = ["crash", "hang"];

const event = (data) => `event: ${data.type}\ndata: ${JSON.stringify(data)}\n\n`;
const textOf = (content) =>
  typeof content === "string" ? content : content.map(({ text }) => text ?? "").join("\n");

/** For each route: the tool results in a request, and the stream that gives a call or a last word. */
const APIS = {
  "/v1/messages": {
    replies: ({ messages }) =>
      messages
        .flatMap(({ content }) => content)
        .filter(({ type }) => type === "tool_result")
        .map(({ content }) => textOf(content)),
    stream(id, call, text) {
      const usage = { input_tokens: 1, output_tokens: 1 };
      const message = { id, type: "message", role: "assistant", model: "m", content: [], usage };
      const [content_block, delta] = call
        ? [
            { type: "tool_use", id, name: `mcp__echo__${call.tool}`, input: {} },
            { type: "input_json_delta", partial_json: JSON.stringify(call.args) },
          ]
        : [
            { type: "text", text: "" },
            { type: "text_delta", text },
          ];
      return [
        { type: "message_start", message },
        { type: "content_block_start", index: 0, content_block },
        { type: "content_block_delta", index: 0, delta },
        { type: "content_block_stop", index: 0 },
        { type: "message_delta", delta: { stop_reason: call ? "tool_use" : "end_turn" }, usage },
        { type: "message_stop" },
      ].map(event);
    },
  },
  "/v1/responses": {
    replies: ({ input }) =>
      input.filter(({ type }) => type?.endsWith("call_output")).map(({ output }) => textOf(output)),
    stream(id, call, text) {
      const item = call
        ? {
            type: "function_call",
            call_id: id,
            namespace: "mcp__echo",
            name: call.tool,
            arguments: JSON.stringify(call.args),
          }
        : { type: "message", role: "assistant", content: [{ type: "output_text", text }] };
      return [
        { type: "response.created", response: { id } },
        { type: "response.output_item.done", item },
        { type: "response.completed", response: { id } },
      ].map(event);
    },
  },
  "/v1/chat/completions": {
    replies: ({ messages }) =>
      messages.filter(({ role }) => role === "tool").map(({ content }) => textOf(content)),
    stream(id, call, content) {
      const called = call && { name: `echo_${call.tool}`, arguments: JSON.stringify(call.args) };
      const tool_calls = [{ index: 0, id, type: "function", function: called }];
      const choices = [
        { index: 0, delta: { role: "assistant", ...(call ? { tool_calls } : { content }) } },
        { index: 0, delta: {}, finish_reason: call ? "tool_calls" : "stop" },
      ];
      const chunks = choices.map((choice) => JSON.stringify({ id, choices: [choice] }));
      return [...chunks, "[DONE]"].map((data) => `data: ${data}\n\n`);
    },
  },
  ":streamGenerateContent": {
    replies: ({ contents }) =>
      contents
        .flatMap(({ parts }) => parts)
        .flatMap(({ functionResponse }) => functionResponse?.response ?? [])
        .map(({ output, error }) => output ?? error),
    stream(id, call, text) {
      const functionCall = call && { id, name: `mcp_echo_${call.tool}`, args: call.args };
      const content = { role: "model", parts: [call ? { functionCall } : { text }] };
      return [`data: ${JSON.stringify({ candidates: [{ content, finishReason: "STOP" }] })}\n\n`];
    },
  },
};

/**
 * `calls` are `{ tool, args }`. Afterwards `replies` has what the model read of each, and
 * `requests` all that it was sent.
 */
export async function startModel(calls, lastWord) {
  const model = { requests: [], replies: [] };
  const server = createServer(async (request, response) => {
    const [path] = request.url.split("?");
    const api = APIS[Object.keys(APIS).find((route) => path.endsWith(route))];
    if (!api) return response.writeHead(404).end();
    const body = await json(request);
    model.requests.push(body);
    const replies = api.replies(body);
    if (replies.length > model.replies.length) model.replies = replies;
    if (calls[replies.length] === HANG) return;
    if (calls[replies.length] === CRASH) return response.writeHead(400).end();
    response.writeHead(200, { "Content-Type": "text/event-stream" });
    response.end(api.stream(`call_${replies.length}`, calls[replies.length], lastWord).join(""));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  model.url = `http://127.0.0.1:${server.address().port}`;
  model.stop = () => server.close().closeAllConnections();
  return model;
}
