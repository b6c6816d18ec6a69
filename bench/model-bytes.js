// What a model reads before its first valid message, and after each one, with the shipped schemas.
import { startServer } from "../test/support/server.js";
import { streamableClient } from "../test/support/wire.js";
import { withServers } from "./support/servers.js";

const SCHEMA = "zenlix-agent-stage-v1";
const PAYLOADS = {
  "a stage event": { stage: "retrieval", stage_status: "start" },
  "100 KB of text": { stage: "report", extra: { text: "x".repeat(100_000) } },
};

async function measure({ server }) {
  const rows = {};
  for (const query of ["", "tools=typed", `schemas=${SCHEMA}`]) {
    const client = await streamableClient({ url: server.url, key: server.keys.alice }, { query });
    const { tools } = (await client.ask("tools/list")).result;
    // Clients show a model these three parts of a tool, and the text block of a result.
    const shown = tools.map(({ name, description, inputSchema }) => ({
      name,
      description,
      inputSchema,
    }));
    const calls = query ? [] : [["list_schemas"], ["get_schema", `{"schema_id":"${SCHEMA}"}`]];
    let results = "";
    for (const call of calls) results += (await client.call(...call)).result.content[0].text;
    const texts = { instructions: client.instructions, tools: JSON.stringify(shown), results };
    const sizes = Object.entries(texts).map(([part, text]) => [part, Buffer.byteLength(text)]);
    rows[query || "no option"] = {
      calls: calls.length,
      ...Object.fromEntries(sizes),
      total: sizes.reduce((sum, [, size]) => sum + size, 0),
    };
  }

  const results = {};
  for (const query of ["", "result=receipt"]) {
    const client = await streamableClient({ url: server.url, key: server.keys.alice }, { query });
    const row = {};
    for (const [name, payload] of Object.entries(PAYLOADS)) {
      const { result } = await client.echo(SCHEMA, payload);
      row[name] = Buffer.byteLength(result.content[0].text);
    }
    results[query || "no option"] = row;
  }
  return { bytes_before_a_first_message: rows, bytes_of_a_result: results };
}

export const modelBytes = () => withServers({ server: startServer }, measure);
