import { describe, expect, test } from "vitest";
import { newAddress } from "../../src/platform/address.ts";
import {
  echoText,
  events,
  initializeText,
  logOf,
  modernRequest,
  post,
  request,
  rpcText,
  upTo,
} from "../support/wire.js";
import { rpcClient, sseClient, streamableClient, TRANSPORTS } from "./support/clients.js";
import { ANY, alice, bob } from "./support/front-door.js";
import { objectOf } from "./support/objects.js";

const ECHO = echoText(1, `{"schema_id":"${ANY}","payload":1}`);

describe("initialize", () => {
  async function opens(headers) {
    const response = await post(alice, "/mcp", initializeText({}, "2025-06-18"), headers);
    expect((await response.json()).result.protocolVersion).toBe("2025-06-18");
    const id = response.headers.get("Mcp-Session-Id");
    const { result } = await (await post(alice, "/mcp", ECHO, { "Mcp-Session-Id": id })).json();
    expect(result._meta).toEqual({ "echo-mcp/session": id, "echo-mcp/seq": 1 });
    return id;
  }

  test("with a stale, empty or foreign session id starts a new session", async () => {
    const ended = await streamableClient(alice);
    await request(alice, "/mcp", { method: "DELETE", headers: { "Mcp-Session-Id": ended.id } });
    const bobs = await streamableClient(bob);
    for (const stale of ["", "null", newAddress("streamable-http").id, ended.id, bobs.id]) {
      expect(await opens({ "Mcp-Session-Id": stale })).not.toBe(stale);
    }
    const mention = echoText(1, `{"schema_id":"${ANY}","payload":"initialize"}`);
    expect((await post(alice, "/mcp", mention, { "Mcp-Session-Id": ended.id })).status).toBe(404);
  });

  test.each(["2026-07-28", "2031-01-01", "1.0", ""])(
    "negotiates from its body under the version header '%s'",
    async (version) => {
      await opens({ "MCP-Protocol-Version": version });
      await opens({ "MCP-Protocol-Version": version, "Mcp-Session-Id": "stale" });
    },
  );
});

test("headers that a proxy has doubled or emptied mean what they did", async () => {
  const twice = (headers) =>
    Object.fromEntries(
      Object.entries(headers).map(([name, value]) => [name, `${value}, ${value}`]),
    );
  const { id } = await streamableClient(alice);
  const json = { "Content-Type": "application/json" };
  const session = { "Mcp-Session-Id": id, "MCP-Protocol-Version": "2025-11-25", ...json };
  const empty = { "MCP-Protocol-Version": "", "Echo-Session-Name": "", Accept: "" };
  for (const headers of [twice(session), { ...session, ...empty }]) {
    const { result } = await (await post(alice, "/mcp", ECHO, headers)).json();
    expect(result._meta["echo-mcp/session"]).toBe(id);
  }
  for (const [body, headers] of [
    modernRequest("tools/call", { name: "list_schemas" }, "{}"),
    modernRequest("tools/list"),
  ]) {
    const response = await post(alice, "/mcp", body, { ...twice(headers), "Mcp-Session-Id": "" });
    expect((await response.json()).result.resultType).toBe("complete");
  }
  const headers = twice({ "Last-Event-ID": 1 });
  const reader = events(await request(alice, `/api/sessions/${id}/tail`, { headers })).getReader();
  expect((await reader.read()).value.id).toBe("2");
  await reader.cancel();
  const ending = { method: "DELETE", headers: twice({ "Mcp-Session-Id": id }) };
  expect((await request(alice, "/mcp", ending)).status).toBe(204);
});

describe("null is absent", () => {
  test.each(TRANSPORTS.slice(0, 3))("on %s, and stays in a payload", async (_, connect) => {
    const client = await connect(alice);
    const _meta = { progressToken: null, "echo-mcp/idempotency-key": null };
    expect((await client.ask("tools/list", { cursor: null, _meta })).result.tools).toHaveLength(3);
    const listed = await client.ask("tools/call", { name: "list_schemas", task: null }, "null");
    expect(listed.result.isError).toBeUndefined();
    for (const payload of [null, { a: null, b: [null, { arguments: null }] }]) {
      const { body, session, seq } = await client.echo(ANY, payload, _meta);
      expect([body.payload, (await logOf(alice, session))[seq - 1].payload]).toEqual([
        payload,
        payload,
      ]);
    }
    await client.close();
  });

  test("in what Go, Java and C# write for a handshake, a notice and an answer", async () => {
    const params = {
      protocolVersion: "2025-11-25",
      capabilities: { roots: { listChanged: null }, sampling: null, elicitation: { url: null } },
      clientInfo: { name: "java", version: "1", title: null, icons: [{ src: "a:", sizes: null }] },
      _meta: null,
    };
    const opened = await post(alice, "/mcp", rpcText(0, "initialize", JSON.stringify(params)));
    const headers = { "Mcp-Session-Id": opened.headers.get("Mcp-Session-Id") };
    const blank = {
      jsonrpc: "2.0",
      id: null,
      method: null,
      params: null,
      result: null,
      error: null,
    };
    const send = (fields) => post(alice, "/mcp", JSON.stringify({ ...blank, ...fields }), headers);
    expect((await send({ method: "notifications/initialized" })).status).toBe(202);
    expect((await (await send({ id: 1, method: "ping" })).json()).result).toEqual({});

    const call = { name: "echo", arguments: { schema_id: "payment-v1", payload: { amount: 1 } } };
    const reader = events(await send({ id: 2, method: "tools/call", params: call })).getReader();
    const next = async () => JSON.parse((await reader.read()).value.data);
    await send({ id: (await next()).id, result: { action: "accept", content: null, _meta: null } });
    expect((await next()).result.structuredContent.ok).toBe(true);
  });

  test("over RPC", async () => {
    const { session } = await (await rpcClient(alice)).echo(ANY, 1);
    const reply = await objectOf(session).handleMcpMessage({
      jsonrpc: "2.0",
      id: 1,
      method: "ping",
      params: null,
    });
    expect(reply).toMatchObject({ id: 1, result: {} });
  });
});

test.each([
  [{ jsonrpc: "1.0" }, "jsonrpc"],
  [{ params: [] }, "params"],
  [{ params: { _meta: 5 } }, "params._meta"],
  [{ method: 5 }, "method"],
  [{ method: undefined }, "method"],
  [{ extra: 1 }, "extra"],
])("a refusal of %j names %s and keeps the id, on every transport", async (change, field) => {
  const message = { jsonrpc: "2.0", id: "r-1", method: "ping", ...change };
  const text = JSON.stringify(message);
  const [http, sse] = [await streamableClient(alice), await sseClient(alice)];
  const { session } = await (await rpcClient(alice)).echo(ANY, 1);
  const responses = [
    await http.send(text),
    await sse.send(text),
    await post(alice, "/mcp", text),
    await post(alice, "/mcp", text, modernRequest("ping")[1]),
  ];
  expect(responses.map(({ status }) => status)).toEqual([400, 400, 400, 400]);
  for (const reply of [
    ...(await Promise.all(responses.map((response) => response.json()))),
    await objectOf(session).handleMcpMessage(JSON.parse(text)),
  ]) {
    expect(reply).toMatchObject({ id: "r-1", error: { message: expect.stringContaining(field) } });
  }
  await sse.close();
});

test("every stream tells a proxy not to buffer it, and a tail declares its charset", async () => {
  const client = await streamableClient(alice, { onElicit: () => {} });
  const types = [];
  for (const response of [
    await request(alice, "/sse"),
    await request(alice, `/api/sessions/${client.id}/tail`),
    await client.send(echoText(1, '{"schema_id":"payment-v1","payload":{"amount":1}}')),
  ]) {
    types.push(response.headers.get("Content-Type"));
    expect(response.headers.get("X-Accel-Buffering")).toBe("no");
    await response.body.cancel();
  }
  const STREAM = "text/event-stream";
  expect(types).toEqual([STREAM, `${STREAM}; charset=utf-8`, STREAM]);
  const exported = await request(alice, `/api/sessions/${client.id}/export`);
  expect(exported.headers.get("X-Accel-Buffering")).toBe("no");
});

describe.each(TRANSPORTS.slice(0, 3))("a body of nearly 4 MiB on %s", (_, connect) => {
  const tiny = (separator) =>
    `[${Array(Math.floor(4e6 / (2 + separator.length)))
      .fill("{}")
      .join(separator)}]`;

  /** The length of the longest text that was parsed into objects meanwhile. */
  async function longestParsed(work) {
    const parse = JSON.parse;
    let longest = 0;
    JSON.parse = (text, ...rest) => {
      const value = parse(text, ...rest);
      if (typeof value === "object") longest = Math.max(longest, text.length);
      return value;
    };
    await work().finally(() => {
      JSON.parse = parse;
    });
    return longest;
  }

  test("is refused without being parsed, wherever its bulk is", async () => {
    const client = await connect(alice);
    const longest = await longestParsed(async () => {
      for (const payload of [tiny(","), tiny(" , "), JSON.stringify(tiny(","))]) {
        const { error } = await client.call("echo", `{"schema_id":"${ANY}","payload":${payload}}`);
        expect(error.message).toContain("1 MiB");
      }
      for (const rest of [`"other":${tiny(",")}`, `"payload":${tiny(",")},"payload":1`]) {
        const { error } = await client.ask("tools/call", { name: "echo" }, `{${rest}}`);
        expect(error.message).toContain("outside its payloads");
      }
      const broken = await client.ask("tools/call", { name: "echo" }, `{"payload":${tiny(",")}]}`);
      expect(broken.error.code).toBe(-32700);
    });
    expect(longest).toBeLessThan(10_000);
    await client.close();
  });

  test("is taken if its payload is small without its white space", async () => {
    const client = await connect(alice);
    const text = `{"schema_id":"${ANY}","payload":{"a":${" ".repeat(4e6)}[null, 1e400]}}`;
    expect((await client.call("echo", text)).raw).toContain('"payload":{"a":[null,1e400]}');
    await client.close();
  });
});

describe("a request with very many values outside a tool's arguments is refused", () => {
  const clientInfo = { name: "a", version: "1", icons: Array(240_000).fill({}) };
  const experimental = Object.fromEntries(upTo(20_000).map((n) => [n, 0]));
  const opening = (more) =>
    rpcText(
      1,
      "initialize",
      JSON.stringify({ protocolVersion: "2025-11-25", capabilities: {}, ...more }),
    );
  const modern = () =>
    modernRequest("tools/list")[0].replace(/"version":/, `"icons":[${Array(9000).fill("{}")}],$&`);

  test.each([
    ["icons", () => opening({ clientInfo })],
    ["experimental", () => opening({ capabilities: { experimental } })],
    ["icons in _meta", modern],
  ])("%s", async (_, body) => {
    const response = await post(alice, "/mcp", body());
    expect([response.status, await response.json()]).toMatchObject([
      413,
      { id: expect.anything(), error: { message: expect.stringContaining("5000 values") } },
    ]);
  });

  test("and one with as many in its payload is not", async () => {
    expect((await (await streamableClient(alice)).echo(ANY, clientInfo)).seq).toBe(1);
  });
});
