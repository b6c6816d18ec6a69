import { join } from "node:path";
import * as v2 from "@modelcontextprotocol/client";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { SSEClientTransport } from "@modelcontextprotocol/sdk/client/sse.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { ElicitRequestSchema } from "@modelcontextprotocol/sdk/types.js";
import { afterAll, beforeAll, expect, test } from "vitest";
import { ROOT, startServer } from "../support/server.js";
import { getJson, logOf, MODERN } from "../support/wire.js";

const STAGE = "zenlix-agent-stage-v1";
const INFO = { name: "real-client", version: "1" };
const capabilities = { elicitation: { form: {} } };
const accept = () => ({ action: "accept", content: {} });

let server;
let alice;
let requestInit;

beforeAll(async () => {
  const schemas = join(ROOT, "test/fixtures/catalog");
  server = await startServer({ schemas, command: ["npm", "start", "--"], cwd: ROOT });
  alice = { url: server.url, key: server.keys.alice };
  requestInit = { headers: { Authorization: `Bearer ${alice.key}` } };
});
afterAll(() => server.stop());

async function sdkV1(Transport, path) {
  const client = new Client(INFO, { capabilities });
  client.setRequestHandler(ElicitRequestSchema, accept);
  await client.connect(new Transport(new URL(server.url + path), { requestInit }));
  return client;
}

async function sdkV2(mode) {
  const client = new v2.Client(INFO, { capabilities, versionNegotiation: { mode } });
  client.setRequestHandler("elicitation/create", accept);
  const url = new URL(`http://localhost:${server.port}/mcp`);
  await client.connect(new v2.StreamableHTTPClientTransport(url, { requestInit }));
  return client;
}

const echoWith = (client, schema_id, payload) =>
  client.callTool({ name: "echo", arguments: { schema_id, payload } });

test.each([
  ["SDK v1", "streamable-http", () => sdkV1(StreamableHTTPClientTransport, "/mcp")],
  ["SDK v1 over SSE", "sse", () => sdkV1(SSEClientTransport, "/sse")],
  ["SDK v2 in legacy mode", "streamable-http", () => sdkV2("legacy")],
  ["SDK v2 in auto mode", "stateless-http", () => sdkV2("auto")],
  ["SDK v2 pinned", "stateless-http", () => sdkV2({ pin: MODERN })],
])("%s lists, echoes, is refused and confirms", async (_, transport, connect) => {
  const client = await connect();
  expect(client.getInstructions()).toContain("list_schemas");
  // From here on the client checks each result, errors too, against the output schemas.
  expect((await client.listTools()).tools).toHaveLength(3);
  const { schemas } = (await client.callTool({ name: "list_schemas" })).structuredContent;
  for (const { schema_id } of [...schemas, { schema_id: "none" }]) {
    const { isError } = await client.callTool({ name: "get_schema", arguments: { schema_id } });
    expect(isError ?? false).toBe(schema_id === "none");
  }
  const refused = await echoWith(client, STAGE, { stage: 1 });
  expect(refused.structuredContent.error.details).toEqual([
    { path: "/stage", message: "must be string" },
  ]);
  expect((await echoWith(client, "__schemaless__", null)).structuredContent.payload).toBeNull();

  const { _meta } = await echoWith(client, "payment-v1", { amount: 5 });
  const session = _meta["echo-mcp/session"];
  expect((await logOf(alice, session)).at(-1)).toMatchObject({
    confirmed: true,
    payload: { amount: 5 },
  });
  expect(await getJson(alice, `/api/sessions/${session}`)).toMatchObject({
    transport,
    client: INFO.name,
  });
  const { contents } = await client.readResource({ uri: "echo://messages/latest" });
  expect(JSON.parse(contents[0].text).messages.at(-1).seq).toBe(_meta["echo-mcp/seq"]);
  await client.close();
});

test("clients go on after the server restarts", async () => {
  const http = await sdkV1(StreamableHTTPClientTransport, "/mcp");
  const sse = await sdkV1(SSEClientTransport, "/sse");
  const { _meta } = await echoWith(http, STAGE, { stage: "a" });
  await server.restart();
  expect((await echoWith(http, STAGE, { stage: "b" }))._meta).toEqual({
    ..._meta,
    "echo-mcp/seq": 2,
  });
  // This one reconnects after a moment, with no Last-Event-ID and no initialize.
  await expect
    .poll(() => sse.ping({ timeout: 2000 }), { timeout: 30_000, interval: 500 })
    .toEqual({});
  expect((await echoWith(sse, "payment-v1", { amount: 1 })).structuredContent.ok).toBe(true);
  await Promise.all([http.close(), sse.close()]);
});
