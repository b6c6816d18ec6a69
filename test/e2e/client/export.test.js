import { beforeAll, describe, expect, test } from "vitest";
import { connectAgent } from "../../support/agent.js";
import { request } from "../../support/wire.js";
import { EXACT, job, useServer, VERSIONS } from "./support.js";

const context = useServer();
const { as } = context;
const COUNT = 302;

let agent;
const whole = {};
beforeAll(async () => {
  const { url, keys } = context.server;
  agent = await connectAgent(url, keys.alice);
  await agent.count(1, COUNT - 2);
  await agent.echo(EXACT);
  await agent.echo({ long: "調査\n".repeat(50_000) });
  for (const format of ["jsonl", "csv"]) {
    const path = `/api/sessions/${agent.id}/export?format=${format}`;
    whole[format] = await (await request({ url, key: keys.alice }, path)).text();
  }
});

test("no line of a stream or an export holds what a line reader splits on", async () => {
  const { url, keys } = context.server;
  const alice = { url, key: keys.alice };
  const payload = { "a\u2028": "b\u2029c\u0085\v\f\x1c\x1d\x1e\r\n \\u2028 \\\u2028" };
  const name = "a\u2028b";
  const { session } = await as("alice").emit("__schemaless__", payload, { session_name: name });
  await as("alice").endSession(session);
  const read = async (path) => (await request(alice, `/api/sessions/${session}/${path}`)).text();
  const [tail, jsonl, csv] = await Promise.all(
    ["tail?stop=end", "export", "export?format=csv"].map(read),
  );
  expect((tail + jsonl + csv.replaceAll("\r\n", "\n")).match(/[^\n -~]/g)).toBeNull();

  const [message, end] = tail.match(/(?<=^data: ).*/gm).map((data) => JSON.parse(data));
  const cell = /,"(.*)"\r\n$/.exec(csv)[1].replaceAll('""', '"');
  expect([message.payload, JSON.parse(jsonl).payload, JSON.parse(cell), end.name]).toEqual([
    payload,
    payload,
    payload,
    name,
  ]);
  const [followed] = await Array.fromAsync(as("alice").subscribe(session));
  expect(followed.payload_text).toBe(JSON.stringify(payload));
});

const textOf = ({ body }) => new Response(body).text();

/** A `fetch` whose exports stop after so many bytes, each time after more than the time before. */
function cutting(send, stop) {
  const sizes = [10, 60, 1000, 1001, 20_000, 100_000];
  return async (url, init) => {
    const response = await send(url, init);
    if (!url.includes("/export") || !response.ok || sizes.length === 0) return response;
    const start = (await response.bytes()).subarray(0, sizes.shift());
    const body = new ReadableStream({ start: (stream) => stream.enqueue(start), pull: stop });
    return new Response(body, response);
  };
}

describe.each(VERSIONS)("against %s", (_, options) => {
  describe.each(["jsonl", "csv"])("%s", (format) => {
    test("parts add up to the whole log, byte for byte", async () => {
      const log = await as("alice", options).exportLog(agent.id, { format, max_bytes: 500 });
      expect(log).toMatchObject({ total: COUNT, messages: 0, bytes: 0 });
      expect(await textOf(log)).toBe(whole[format]);
      expect(log).toMatchObject({ messages: COUNT, bytes: Buffer.byteLength(whole[format]) });
    });

    test.each([100, COUNT, COUNT + 1])("after %i gives what is to be appended", async (after) => {
      const log = await as("alice", options).exportLog(agent.id, { format, after });
      const lines = whole[format].split(/(?<=\n)/);
      expect(await textOf(log)).toBe(lines.slice(after + (format === "csv" ? 1 : 0)).join(""));
    });

    test.each([
      ["breaks", (stream) => stream.error(new Error("cut"))],
      ["ends early", (stream) => stream.close()],
    ])("a transfer that %s is resumed", async (_, stop) => {
      const client = as("alice", { fetch: cutting(options.fetch ?? fetch, stop) });
      expect(await textOf(await client.exportLog(agent.id, { format }))).toBe(whole[format]);
    });
  });

  test("it has the messages that were there when it began", async () => {
    const { id, emit } = await job(as("alice"), 1, 2, 3);
    const log = await as("alice", options).exportLog(id, { max_bytes: 1 });
    await emit(4);
    expect((await textOf(log)).match(/"seq":\d/g)).toEqual(['"seq":1', '"seq":2', '"seq":3']);
  });

  test("it never goes on in a later log of the same name", async () => {
    const { id, emit } = await job(as("alice"), 1, 2);
    const client = as("alice", { fetch: cutting(options.fetch ?? fetch, (s) => s.close()) });
    const log = await client.exportLog(id);
    await as("olga").eraseSession(id);
    for (const payload of [3, 4]) await emit(payload);
    await expect(textOf(log)).rejects.toMatchObject({ code: "ERASED" });
  });
});

const withoutBom = (url, init) =>
  new URL(url).searchParams.has("bom")
    ? Response.json(
        { ok: false, error: { code: "INVALID_REQUEST", message: "Unknown parameter 'bom'." } },
        { status: 400 },
      )
    : fetch(url, init);

test.each([...VERSIONS, ["version 0.2.0", { fetch: withoutBom }]])(
  "a CSV in parts has one byte-order mark, from %s",
  async (_, options) => {
    const asked = { format: "csv", bom: true, max_bytes: 5000 };
    const log = await as("alice", options).exportLog(agent.id, asked);
    const bytes = Buffer.concat(await Array.fromAsync(log.body));
    expect([bytes.toString() === `\ufeff${whole.csv}`, log.bytes]).toEqual([true, bytes.length]);
  },
);

test("the API puts a byte-order mark only at the start of a CSV", async () => {
  const { url, keys } = context.server;
  const get = (query) =>
    request({ url, key: keys.alice }, `/api/sessions/${agent.id}/export?bom=true&${query}`);
  const start = async (query) =>
    Buffer.from(await (await get(query)).bytes()).toString("hex", 0, 4);
  expect([await start("format=csv"), await start("format=csv&after=99")]).toEqual([
    "efbbbf73",
    Buffer.from("100,").toString("hex"),
  ]);
  expect((await (await get("format=jsonl")).json()).error.message).toBe("bom needs format=csv.");
});
