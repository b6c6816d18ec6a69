import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, expect, test } from "vitest";
import { throwawayServer } from "../support/throwaway.js";
import {
  echoText,
  getJson,
  logOf,
  modernClient,
  modernRequest,
  post,
  rpcText,
  sseClient,
  streamableClient,
  upTo,
} from "../support/wire.js";

const ANY = "__schemaless__";
const MiB = 1024 * 1024;
const args = (payloadText) => `{"schema_id":"${ANY}","payload":${payloadText}}`;

let server;
let alice;

beforeAll(async () => {
  server = await throwawayServer({ env: { RATE_LIMIT: "2" } });
  alice = { url: server.url, key: server.keys.alice };
});
afterAll(() => server.stop());

const chunked = (text) => {
  const bytes = Buffer.from(text);
  const count = Math.ceil(bytes.length / 65_535);
  return ReadableStream.from(upTo(count).map((n) => bytes.subarray((n - 1) * 65_535, n * 65_535)));
};

const faultOf = async (response) => [response.status, (await response.json()).error.message];

test.each([streamableClient, sseClient])(
  "a bad body gets a clear answer and logs nothing (%#)",
  async (connect) => {
    const client = await connect(alice);
    const padded = (size) => echoText(1, args("1")).padEnd(size);
    const [before, after] = echoText(1, args('"@"'))
      .split("@")
      .map((part) => Buffer.from(part));
    const ping = rpcText(1, "ping");
    for (const [body, status, message] of [
      [padded(4 * MiB + 1), 413, "4194304 bytes"],
      [chunked(padded(4 * MiB + 1)), 413, "4194304 bytes"],
      [padded(12 * MiB), 413, "4194304 bytes"],
      [Buffer.concat([before, Buffer.from([0xc3, 0x28]), after]), 400, "UTF-8"],
      ["", 400, "not valid JSON"],
      ['{"jsonrpc":"2.0"', 400, "not valid JSON"],
      ["[".repeat(100_000) + "]".repeat(100_000), 400, "JSON-RPC"],
      [`[${echoText(1, args("1"))},7]`, 400, "JSON-RPC"],
      ["[]", 400, "batch"],
      [`[${Array(50_000).fill(ping)}]`, 400, "100 messages"],
    ]) {
      expect(await faultOf(await client.send(body))).toEqual([
        status,
        expect.stringContaining(message),
      ]);
    }
    expect((await client.echo(ANY, 1)).seq).toBe(1);
    await client.close();
  },
);

test.each([streamableClient, sseClient, modernClient])(
  "100,000 levels are over the limit (%#)",
  async (connect) => {
    const client = await connect(alice);
    const deep = `${'{"a":['.repeat(50_000)}${"]}".repeat(50_000)}`;
    for (const text of [deep, JSON.stringify(deep)]) {
      const { error } = await client.call("echo", args(text));
      expect([error.code, error.message]).toEqual([
        "LIMIT_EXCEEDED",
        expect.stringContaining("128"),
      ]);
    }
    expect((await client.call("echo", `{"schema_id":${deep},"payload":1}`)).error.code).toBe(
      "INVALID_REQUEST",
    );
    expect((await client.call("echo", `{"other":${deep},${args("1").slice(1)}`)).seq).toBe(1);
    await client.close();
  },
);

test("deep capabilities are refused, and a task that was not offered is ignored", async () => {
  const [body, headers] = modernRequest("tools/list", {}, undefined, { onElicit: true });
  const deep = `"elicitation":${'{"a":'.repeat(20_000)}1${"}".repeat(20_000)}`;
  const response = await post(alice, "/mcp", body.replace('"elicitation":{}', deep), headers);
  expect(await faultOf(response)).toEqual([400, expect.stringContaining("128 levels")]);
  const client = await streamableClient(alice);
  expect((await client.ask("tools/list", { task: { ttl: 1 } })).result.tools).toHaveLength(3);
});

test("a chunked body of exactly 4 MiB arrives whole, whatever its chunks split", async () => {
  const client = await streamableClient(alice);
  const payload = "🎉é".repeat(100_000);
  const text = echoText(1, args(JSON.stringify(payload)));
  const response = await client.send(chunked(text + " ".repeat(4 * MiB - Buffer.byteLength(text))));
  expect((await response.json()).result.structuredContent.payload === payload).toBe(true);
});

test("a burst of large echoes over SSE is all answered", async () => {
  const client = await sseClient(alice);
  const replies = await Promise.all(upTo(20).map(() => client.echo(ANY, "x".repeat(MiB - 2))));
  expect(replies.map(({ seq }) => seq).sort((a, b) => a - b)).toEqual(upTo(20));
  await client.close();
});

test("a batch is answered in order, and its replies are bounded", async () => {
  const client = await streamableClient(alice);
  const notice = '{"jsonrpc":"2.0","method":"notifications/initialized"}';
  expect((await client.send(`[${notice}]`)).status).toBe(202);
  const small = await client.send(
    `[ ${echoText("a", args("1e400"))} , ${notice}, ${echoText("b", args("[2]"))} ]`,
  );
  expect(await small.text()).toMatch(
    /^\[.*"id":"a".*"payload":1e400.*"id":"b".*"payload":\[2\].*\]$/,
  );

  await client.echo(ANY, "x".repeat(MiB - 2));
  const reads = upTo(100).map((id) =>
    rpcText(id, "resources/read", '{"uri":"echo://messages/latest"}'),
  );
  const replies = await (await client.send(`[${reads}]`)).json();
  expect(replies.filter(({ result }) => result)).toHaveLength(8);
  expect(replies[99].error.data.code).toBe("LIMIT_EXCEEDED");
});

test("requests outside the protocol say what is missing", async () => {
  const { id } = await streamableClient(alice);
  const ping = rpcText(1, "ping");
  for (const [body, headers, status, message] of [
    [ping, {}, 400, "initialize first"],
    [rpcText(1, "initialize"), {}, 400, "clientInfo"],
    [ping, { "Mcp-Session-Id": id, "MCP-Protocol-Version": "1999-01-01" }, 400, "2025-11-25"],
    [ping, { "Mcp-Session-Id": id, "Content-Type": "text/plain" }, 415, "application/json"],
  ]) {
    const response = await post(alice, "/mcp", body, headers);
    expect(await faultOf(response)).toEqual([status, expect.stringContaining(message)]);
  }
});

test("past its burst a session is told how long to wait, and then goes on", async () => {
  const [client, other] = [await streamableClient(alice), await streamableClient(alice)];
  const batch = upTo(60).map((id) => echoText(id, args(`${id}`)));
  const results = (await (await client.send(`[${batch}]`)).json()).map(({ result }) => result);
  const accepted = results.filter(({ isError }) => !isError).length;
  expect(results.slice(0, 20).some(({ isError }) => isError)).toBe(false);
  const { error } = results.findLast(({ isError }) => isError).structuredContent;
  expect(error.code).toBe("LIMIT_EXCEEDED");
  expect(error.message).toContain(`2 echoes a second. Wait ${error.retry_after_ms} ms`);
  expect((await other.echo(ANY, 0)).seq).toBe(1);
  await sleep(error.retry_after_ms + 500);
  expect((await client.echo(ANY, 0)).seq).toBe(accepted + 1);
  expect(await logOf(alice, client.id)).toHaveLength(accepted + 1);
  expect((await getJson(alice, `/api/sessions/${client.id}`)).rejection_count).toBeLessThan(10);
});
