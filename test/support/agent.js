import { echoText, post, rpcText } from "./wire.js";

const BATCH = 100;

/**
 * An MCP session that sends payloads as JSON text, so a test chooses their digits and key order.
 * It speaks 2025-03-26, the revision with batches.
 */
export async function connectAgent(url, key, name = "test-agent") {
  const headers = {};
  async function send(body) {
    const response = await post({ url, key }, "/mcp", body, headers);
    if (!response.ok) throw new Error(`/mcp answered ${response.status}: ${await response.text()}`);
    headers["Mcp-Session-Id"] ??= response.headers.get("Mcp-Session-Id");
    return response.json();
  }
  const clientInfo = { name, version: "1.0.0" };
  const params = { protocolVersion: "2025-03-26", capabilities: {}, clientInfo };
  await send(rpcText(0, "initialize", JSON.stringify(params)));

  let lastId = 0;
  function call(payload, schemaId = "__schemaless__") {
    const text = typeof payload === "string" ? payload : JSON.stringify(payload);
    return echoText(++lastId, `{"schema_id":${JSON.stringify(schemaId)},"payload":${text}}`);
  }

  const agent = {
    /** The session's id in the log API, known from its first accepted message. */
    id: undefined,
    /** `payload` is JSON text, or a value that is not a string. */
    async echo(payload, schemaId) {
      const { result } = await send(call(payload, schemaId));
      agent.id ??= result._meta?.["echo-mcp/session"];
      return result;
    },
    /** Sends `{"n":first}` up to `{"n":last}`. */
    async count(first, last) {
      for (let from = first; from <= last; from += BATCH) {
        const length = Math.min(BATCH, last - from + 1);
        const calls = Array.from({ length }, (_, at) => call({ n: from + at }));
        const replies = await send(`[${calls}]`);
        const refused = replies.find(({ result }) => !result || result.isError);
        if (refused) throw new Error(`An echo was refused: ${JSON.stringify(refused)}`);
        agent.id ??= replies[0].result._meta["echo-mcp/session"];
      }
    },
  };
  return agent;
}
