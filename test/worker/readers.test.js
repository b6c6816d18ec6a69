import { afterEach, describe, expect, test, vi } from "vitest";
import { checksum } from "../../src/platform/address.ts";
import {
  echoText,
  events,
  getJson,
  initializeText,
  post,
  postJson,
  request,
  upTo,
} from "../support/wire.js";
import { libraryClient, modernClient, streamableClient } from "./support/clients.js";
import { ANY, alice, bob, erase, listedIds, olga, STAGE, unique } from "./support/front-door.js";
import { rowsWritten } from "./support/meter.js";
import { evict, objectOf, wakeAt } from "./support/objects.js";
import { DAY, eventually, HOUR } from "./support/time.js";

afterEach(() => vi.useRealTimers());

/** A named session that a reader has opened, and a writer that has yet to use it. */
async function job(who = alice) {
  const name = unique("job");
  const { id, created_at } = await postJson(who, "/api/sessions", { name });
  const writer = await streamableClient(who, { query: `session_name=${name}` });
  return { id, name, created_at, base: `/api/sessions/${id}`, writer };
}

const holder = async (who, base, body) => ({
  ...alice,
  key: (await postJson(who, `${base}/read-tokens`, body)).token,
});

const statusOf = async (who, path, init) => {
  const response = await request(who, path, init);
  await response.body?.cancel();
  return response.status;
};

const READS = ["", "/messages", "/tail"];
const OPENED = [...READS, "/schemas"];
const readsOf = (who, base) => Promise.all(READS.map((path) => statusOf(who, base + path)));

describe("POST /api/sessions", () => {
  test("makes the session empty, once, and its first message says its transport", async () => {
    const { id, name, base, created_at, writer } = await job();
    await eventually(() => listedIds(alice, `name=${name}`)).toEqual([id]);
    expect(await writer.echo(ANY, 1)).toMatchObject({ session: id, seq: 1 });
    await (await modernClient(alice, { name })).echo(ANY, 2);
    const details = { id, created_at, message_count: 2, transport: "streamable-http" };
    expect(await postJson(alice, "/api/sessions", { name })).toMatchObject(details);
    expect((await getJson(alice, base)).client).toBe("test-client");
    expect((await postJson(bob, "/api/sessions", { name })).id).not.toBe(id);
  });

  test("an empty one is erased after 24 idle hours, and asking again is a use", async () => {
    const { id, name, base } = await job();
    const start = Date.now();
    vi.setSystemTime(start + 20 * HOUR);
    await postJson(alice, "/api/sessions", { name });
    await wakeAt(start + 25 * HOUR, id);
    expect(await statusOf(alice, base)).toBe(200);
    await wakeAt(start + 45 * HOUR, id);
    expect([await statusOf(alice, base), await listedIds(olga, `name=${name}`)]).toEqual([404, []]);
  });

  test.each(["", "{", "[]", "{}", '{"name":""}', '{"name":7}', '{"name":"a","nmae":1}'])(
    "refuses the body '%s'",
    async (body) => {
      const response = await post(alice, "/api/sessions", body);
      expect([response.status, (await response.json()).error.code]).toEqual([
        400,
        "INVALID_REQUEST",
      ]);
    },
  );
});

describe("ending", () => {
  test.each([
    ['{"outcome":"failed"}', "Unknown field 'outcome'. This route takes none."],
    ["failed", "must be a JSON object"],
  ])("with the body %s is refused, and ends nothing", async (body, words) => {
    const { base } = await job();
    const response = await post(alice, `${base}/end`, body);
    expect([response.status, (await response.json()).error.message]).toEqual([
      400,
      expect.stringContaining(words),
    ]);
    expect((await getJson(alice, base)).ended_at).toBeNull();
  });

  test("is for the owner or an operator, can be repeated, and refuses later messages", async () => {
    const { base, writer } = await job();
    const key = { "echo-mcp/idempotency-key": "k" };
    await writer.echo(ANY, 1, key);
    const end = (who) => statusOf(who, `${base}/end`, { method: "POST" });
    expect([await end(bob), await end(alice)]).toEqual([404, 204]);
    const { ended_at } = await getJson(alice, base);
    await scheduler.wait(5);
    expect([await end(olga), (await getJson(alice, base)).ended_at]).toEqual([204, ended_at]);
    expect((await writer.echo(ANY, 2)).error).toMatchObject({
      code: "INVALID_REQUEST",
      message: expect.stringContaining("ended"),
    });
    expect((await writer.echo(ANY, 1, key)).seq).toBe(1);
    expect(await getJson(alice, base)).toMatchObject({ message_count: 1, rejection_count: 1 });
  });

  test("stops a tail that asks for it after the last message, and no other", async () => {
    const { id, base, writer } = await job();
    const tail = (query) => request(alice, `${base}/tail${query}`);
    const all = async (response) => Array.fromAsync(events(response));
    const [early, endless] = [all(await tail("?stop=end")), events(await tail("")).getReader()];
    for (const n of upTo(3)) await writer.echo(ANY, n);
    await evict(objectOf(id));
    await postJson(alice, `${base}/end`);
    for (const seen of [await early, await all(await tail("?stop=end"))]) {
      expect(seen.map(({ id: seq, event }) => event ?? seq)).toEqual(["1", "2", "3", "end"]);
      const session = { id, message_count: 3, ended_at: expect.stringMatching(/Z$/) };
      expect(JSON.parse(seen[3].data)).toMatchObject(session);
    }
    expect(await all(await tail("?stop=end&after=3"))).toMatchObject([{ event: "end" }]);
    for (const _ of upTo(3)) await endless.read();
    expect(await Promise.race([endless.read(), scheduler.wait(200)])).toBeUndefined();
    await endless.cancel();
  });

  test("a connection's own session ends as by an MCP DELETE", async () => {
    const client = await streamableClient(alice);
    await postJson(alice, `/api/sessions/${client.id}/end`);
    expect((await client.send(echoText(1, "{}"))).status).toBe(404);
  });
});

describe("a log that is erased while its writer goes on", () => {
  test.each([
    ["text/event-stream", "event: erased\nid: 0\ndata: {}\n\n"],
    ["*/*", "id: 0\n\n"],
  ])("sets a follower that accepts %s back to the start", async (Accept, last) => {
    const { id, base, writer } = await job();
    await writer.echo(ANY, 1);
    const tail = await request(alice, `${base}/tail?after=1`, { headers: { Accept } });
    await erase(olga, id);
    await writer.echo(ANY, 2);
    expect(await tail.text()).toBe(`: connected\n\n${last}`);
  });

  test("is gone for a reader who says which log it means", async () => {
    const { id, base, created_at, writer } = await job();
    const paths = ["messages", "tail", "export"].map(
      (to) => `${base}/${to}?created_at=${created_at}`,
    );
    const statuses = () => Promise.all(paths.map((path) => statusOf(alice, path)));
    expect(await statuses()).toEqual([200, 200, 200]);
    const tail = await request(alice, `${base}/tail`);
    expect(tail.headers.get("Echo-Created-At")).toBe(created_at);
    await erase(olga, id);
    await tail.text();
    await writer.echo(ANY, 1);
    expect(await statuses()).toEqual([404, 404, 404]);
  });
});

describe("a read token", () => {
  test("opens the reading of one log, as a bearer or in the URL, and nothing else", async () => {
    const [{ id, base }, other] = [await job(), await job()];
    const reader = await holder(olga, base);
    const inUrl = (path, init) =>
      reader.fetch(
        `${reader.url}${path}${path.includes("?") ? "&" : "?"}token=${reader.key}`,
        init,
      );
    expect(await readsOf(reader, base)).toEqual([200, 200, 200]);
    expect((await (await inUrl(`${base}/messages?limit=1`)).json()).messages).toEqual([]);
    expect((await (await inUrl(`${base}/`)).json()).id).toBe(id);

    const { paths } = await getJson(olga, "/api/openapi.json");
    const described = Object.entries(paths).flatMap(([path, { parameters: _, ...methods }]) =>
      Object.keys(methods).map((method) => [
        method.toUpperCase(),
        path.replace("{id}", id).replace("{user}", "alice"),
      ]),
    );
    const closed = [
      ...described.filter(
        ([method, path]) => method !== "GET" || !OPENED.includes(path.replace(base, "")),
      ),
      ...OPENED.map((path) => ["GET", other.base + path]),
      ...["/api/openapi.json", "/mcp", "/sse"].map((path) => ["GET", path]),
      ...["/mcp", "/sse/message"].map((path) => ["POST", path]),
    ];
    expect(closed.length).toBeGreaterThanOrEqual(30);
    for (const [method, path] of closed) {
      const init = { method, body: method === "POST" ? initializeText() : undefined };
      const statuses = [await statusOf(reader, path, init), (await inUrl(path, init)).status];
      expect([method, path, statuses]).toEqual([method, path, [401, 401]]);
    }
    expect(await statusOf(reader, "/console", { redirect: "manual" })).toBe(303);
  });

  test("is the only credential that a URL carries", async () => {
    const { base } = await job();
    expect((await alice.fetch(`${alice.url}${base}?token=${alice.key}`)).status).toBe(401);
  });

  test("works from any origin, where a key does not", async () => {
    const { base } = await job();
    const reader = await holder(alice, base);
    for (const Origin of ["https://shop.example", "null"]) {
      const asked = { Origin, "Access-Control-Request-Headers": "authorization" };
      for (const [response, status] of [
        [
          await reader.fetch(`${reader.url}${base}/tail`, { method: "OPTIONS", headers: asked }),
          204,
        ],
        [await request(reader, `${base}/messages`, { headers: { Origin } }), 200],
        [
          await request({ ...reader, key: reader.key.slice(0, 20) }, base, { headers: { Origin } }),
          401,
        ],
        [await reader.fetch(`${reader.url}${base}?token=wrong`, { headers: { Origin } }), 401],
      ]) {
        const { headers } = response;
        expect([response.status, headers.get("Access-Control-Allow-Origin")]).toEqual([
          status,
          Origin,
        ]);
        expect(headers.has("Access-Control-Allow-Credentials")).toBe(false);
      }
      expect(await statusOf(alice, base, { headers: { Origin } })).toBe(403);
    }
  });

  test("lasts an hour, or as long as asked up to 7 days", async () => {
    const { base, writer } = await job();
    await writer.echo(ANY, 1);
    const start = Date.now();
    vi.setSystemTime(start);
    const { token, expires_at } = await postJson(alice, `${base}/read-tokens`);
    expect(Date.parse(expires_at)).toBe(start + HOUR);
    const week = await holder(alice, base, { ttl_seconds: 7 * 86_400 });
    vi.setSystemTime(start + HOUR);
    expect(await readsOf({ ...alice, key: token }, base)).toEqual([401, 401, 401]);
    expect(await readsOf(week, base)).toEqual([200, 200, 200]);
    vi.setSystemTime(start + 7 * DAY);
    expect(await readsOf(week, base)).toEqual([401, 401, 401]);
    for (const ttl_seconds of [0, -1, 1.5, "60", 7 * 86_400 + 1]) {
      const response = await post(alice, `${base}/read-tokens`, JSON.stringify({ ttl_seconds }));
      expect((await response.json()).error.message).toContain("ttl_seconds");
    }
    expect((await post(bob, `${base}/read-tokens`, "{}")).status).toBe(404);
  });

  test("closes its tail as it expires", async () => {
    const { base, writer } = await job();
    const { token, expires_at } = await postJson(alice, `${base}/read-tokens`, { ttl_seconds: 2 });
    const text = (await request({ ...alice, key: token }, `${base}/tail`)).text();
    await scheduler.wait(Date.parse(expires_at) - Date.now());
    await writer.echo(ANY, "too late");
    expect(await text).not.toContain("too late");
  });

  test("can last as long as the log, and comes with a link", async () => {
    const { id, base, writer } = await job();
    await writer.echo(ANY, 1);
    const { token, expires_at, url } = await libraryClient(alice).createReadToken(id, {
      lasting: true,
    });
    expect([expires_at, url]).toEqual([null, `http://localhost/watch/${id}#${token}`]);
    vi.setSystemTime(Date.now() + 20 * DAY);
    expect(await readsOf({ ...alice, key: token }, base)).toEqual([200, 200, 200]);
    const both = await post(alice, `${base}/read-tokens`, '{"lasting":true,"ttl_seconds":3600}');
    expect([both.status, (await both.json()).error.message]).toEqual([
      400,
      expect.stringContaining("not both"),
    ]);
  });

  test("is stopped with all the others of its log, and so is its open tail", async () => {
    const [{ id, base }, other] = [await job(), await job()];
    const readers = [await holder(olga, base), await holder(alice, base, { lasting: true })];
    const spared = await holder(alice, other.base);
    const tail = await request(readers[1], `${base}/tail`);
    await expect(libraryClient(bob).stopReadTokens(id)).rejects.toMatchObject({ status: 404 });
    await libraryClient(alice).stopReadTokens(id);
    expect(await tail.text()).not.toContain("erased");
    for (const reader of readers) expect(await readsOf(reader, base)).toEqual([401, 401, 401]);
    expect(await readsOf(spared, other.base)).toEqual([200, 200, 200]);
    expect(await readsOf(await holder(alice, base), base)).toEqual([200, 200, 200]);
  });

  test("opens the schemas that its log has used, and no other", async () => {
    const { id, base, writer } = await job();
    const reader = libraryClient(await holder(alice, base));
    await writer.echo("count-v1", "refused");
    expect(await reader.getSessionSchemas(id)).toEqual([]);
    await writer.echo(STAGE, { stage: "plan" });
    await writer.echo(ANY, 1);
    const { schema, schema_text } = await libraryClient(alice).getSchema(STAGE);
    expect(new Set(await reader.getSessionSchemas(id))).toEqual(
      new Set([
        { schema_id: STAGE, schema, schema_text },
        { schema_id: ANY, schema: null, schema_text: "null" },
      ]),
    );
  });

  test("stops when its log is erased, and never opens a later one of that name", async () => {
    const { id, base, writer } = await job();
    const reader = await holder(alice, base);
    const tail = await request(reader, `${base}/tail`);
    await erase(olga, id);
    expect(await readsOf(reader, base)).toEqual([404, 404, 404]);
    expect((await writer.echo(ANY, "later")).session).toBe(id);
    expect(await readsOf(reader, base)).toEqual([404, 404, 404]);
    expect(await tail.text()).not.toContain("later");
    const { created_at } = await getJson(alice, base);
    expect(await statusOf(reader, `${base}/messages?created_at=${created_at}`)).toBe(404);
  });

  test("that is wrong in any part is refused, and writes nothing", async () => {
    const { id, base } = await job();
    const { key } = await holder(alice, base);
    await eventually(() => listedIds(alice)).toContain(id);
    const [, created, expiry, secret] = key.split(".");
    const forged = (...parts) => {
      const body = ["read", ...parts].join(".");
      return `${body}.${checksum(id + body)}`;
    };
    expect(forged(created, expiry, secret)).toBe(key);
    const rows = await rowsWritten(async () => {
      for (const wrong of [
        forged(created, expiry, "A".repeat(43)),
        forged(created, "zzzzzzzzz", secret),
        `${key.slice(0, 30)}${key[30] === "a" ? "b" : "a"}${key.slice(31)}`,
      ]) {
        expect(await readsOf({ ...alice, key: wrong }, base)).toEqual([401, 401, 401]);
      }
    });
    expect(rows).toEqual([]);
  });
});
