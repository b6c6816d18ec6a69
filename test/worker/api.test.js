import { Validator } from "@cfworker/json-schema";
import { afterEach, beforeAll, describe, expect, test, vi } from "vitest";
import { apiRoutes } from "../../src/api/routes.ts";
import { events, getJson, logOf, request, upTo } from "../support/wire.js";
import { modernClient, streamableClient } from "./support/clients.js";
import { ANY, alice, bob, erase, listedIds, olga, STAGE } from "./support/front-door.js";
import { evict, objectOf } from "./support/objects.js";
import { eventually } from "./support/time.js";

const START = Math.ceil(Date.now() / 60_000) * 60_000;
const at = (seconds) => new Date(START + seconds * 1000).toISOString();

afterEach(() => vi.useRealTimers());

describe("a log of ten messages, a second apart", () => {
  let base;
  beforeAll(async () => {
    const client = await streamableClient(alice);
    for (const n of upTo(10)) {
      vi.setSystemTime(at(n));
      const stage = { 4: "100%_x", 6: 'say "hi"\n' }[n] ?? "s";
      if (n === 7) await client.call("echo", `{"schema_id":"${ANY}","payload":"caf\\u00e9 a\\/b"}`);
      else await client.echo(n % 2 ? ANY : STAGE, { stage });
    }
    await client.echo(STAGE, { stage: 1, extra: { long: "x".repeat(5000) } });
    vi.useRealTimers();
    base = `/api/sessions/${client.id}`;
  });

  test.each([
    ["limit=3", [1, 2, 3], 3, null],
    ["after=7&limit=3", [8, 9, 10], null, null],
    ["after=10", [], null, null],
    ["after=2&before=6&limit=2", [3, 4], 4, null],
    ["before=6&limit=2", [4, 5], null, 4],
    ["before=3", [1, 2], null, null],
    [`schema_id=${STAGE}&after=4&limit=2`, [6, 8], 8, null],
    [`schema_id=${STAGE}&before=99&limit=2`, [8, 10], null, 8],
    ["q=%25_", [4], null, null],
    ["q=_", [4], null, null],
    ["q=%22hi%22%0A", [6], null, null],
    ["q=caf%C3%A9+a/b", [7], null, null],
    [`q=${"x".repeat(300)}`, [], null, null],
    ["q=CAF%C3%89", [], null, null],
    ["q=CAF%C3%89&ignore_case=true", [7], null, null],
    ["q=%22HI%22%0A&ignore_case=true", [6], null, null],
    ["q=&schema_id=&limit=1", [1], 1, null],
    [`since=${at(3)}&until=${at(6)}`, [3, 4, 5], null, null],
    [`since=${at(9).replace("Z", "+00:00")}`, [9, 10], null, null],
    ["until=2020-01-01", [], null, null],
  ])("messages?%s", async (query, seqs, nextAfter, nextBefore) => {
    const page = await getJson(alice, `${base}/messages?${query}`);
    expect([page.messages.map(({ seq }) => seq), page.next_after, page.next_before]).toEqual([
      seqs,
      nextAfter,
      nextBefore,
    ]);
  });

  test.each([
    ["/messages?limit=1001", "limit"],
    ["/messages?limit=0", "limit"],
    ["/messages?after=-1", "after"],
    ["/messages?after=1e3", "after"],
    ["/messages?since=yesterday", "since"],
    ["/messages?until=2026-02-30", "until"],
    ["/messages?schema=x", "schema_id"],
    ["/messages?ignore_case=perhaps", "ignore_case"],
    [`/messages?q=${"0".repeat(1001)}`, "1000 characters"],
    ["/tail?after=x", "after"],
    ["/tail?stop=now", "stop"],
    ["/export?format=xml", "format"],
  ])("%s is refused, naming %s", async (path, name) => {
    const response = await request(alice, base + path);
    const { error } = await response.json();
    expect([response.status, error.code]).toEqual([400, "INVALID_REQUEST"]);
    expect(error.message).toContain(name);
  });

  test("an unknown parameter or field is named in a field of the error", async () => {
    const body = '{"ttl":1}';
    for (const [path, init, unknown] of [
      ["/messages?schema=", {}, "schema"],
      ["/read-tokens", { method: "POST", body }, "ttl"],
    ]) {
      const { error } = await (await request(alice, base + path, init)).json();
      expect(error).toMatchObject({ code: "INVALID_REQUEST", unknown });
    }
  });

  test("counts, timeline and rejections", async () => {
    const counts = { [ANY]: 5, [STAGE]: 5 };
    for (const _ of [1, 2]) {
      expect(await getJson(alice, base)).toMatchObject({
        counts,
        last_message_at: at(10),
        rejection_count: 1,
      });
    }
    expect(await getJson(alice, `${base}/timeline?buckets=3`)).toEqual({
      bucket_ms: 5000,
      last_seq: 10,
      buckets: [
        { start: at(0), first_seq: 1, counts: { [ANY]: 2, [STAGE]: 2 } },
        { start: at(5), first_seq: 5, counts: { [ANY]: 3, [STAGE]: 2 } },
        { start: at(10), first_seq: 10, counts: { [STAGE]: 1 } },
      ],
    });
    const [{ excerpt, schema_id, error }] = (await getJson(alice, `${base}/rejections`)).rejections;
    expect([excerpt.length, schema_id, error.details[0].path]).toEqual([1000, STAGE, "/stage"]);
  });

  test("each JSON answer is as the OpenAPI document says", async () => {
    const { paths, components } = await getJson(alice, "/api/openapi.json");
    const described = Object.entries(paths).flatMap(([path, { get }]) => {
      const schema = get?.responses[200].content["application/json"]?.schema;
      return schema
        ? [
            [
              path
                .replace("/api/sessions/{id}", base)
                .replace("{user}", "alice")
                .replace("{id}", STAGE),
              schema.$ref.split("/").pop(),
            ],
          ]
        : [];
    });
    expect(described).toHaveLength(16);
    for (const [path, name] of described) {
      const validator = new Validator(components.schemas[name], "2020-12");
      expect(validator.validate(await getJson(olga, path)).errors).toEqual([]);
    }
    expect(paths["/api/sessions"].get.parameters).toContainEqual(
      expect.objectContaining({
        name: "limit",
        schema: expect.objectContaining({ maximum: 1000 }),
      }),
    );
  });
});

test("the OpenAPI document has every route that is served, apart from its own", async () => {
  const { paths } = await getJson(alice, "/api/openapi.json");
  const described = Object.entries(paths).flatMap(([path, { parameters: _, ...methods }]) =>
    Object.keys(methods).map((method) => `${method} ${path.replace(/\{(\w+)\}/g, ":$1")}`),
  );
  const served = apiRoutes.routes.map(({ method, path }) => `${method.toLowerCase()} /api${path}`);
  expect(served.sort()).toEqual([...described, "get /api/openapi.json", "all /api/*"].sort());
});

test("a page is bounded in bytes, and paging, search and export still reach every message", async () => {
  const client = await streamableClient(alice);
  for (const n of upTo(20)) await client.echo(ANY, `${"x".repeat(1_000_000)}<${n}>`);
  const base = `/api/sessions/${client.id}`;
  const page = await getJson(alice, `${base}/messages`);
  expect([page.messages.length, page.next_after]).toEqual([4, 4]);
  expect((await logOf(alice, client.id)).map(({ seq }) => seq)).toEqual(upTo(20));
  for (const [query, seq] of [
    ["q=<20>", 20],
    ["q=<1>&before=99", 1],
  ]) {
    expect((await getJson(alice, `${base}/messages?${query}`)).messages.map((m) => m.seq)).toEqual([
      seq,
    ]);
  }
  const lines = (await (await request(alice, `${base}/export`)).text()).trimEnd().split("\n");
  expect(lines.map((line) => JSON.parse(line).seq)).toEqual(upTo(20));
});

test.each(["jsonl", "csv"])(
  "an export as %s in bounded parts joins to the whole",
  async (format) => {
    const client = await streamableClient(alice);
    for (const n of upTo(9)) await client.echo(ANY, "x".repeat(n * 1000));
    const path = `/api/sessions/${client.id}/export?format=${format}`;
    const whole = await (await request(alice, path)).text();
    await client.echo(ANY, "later");
    const parts = [];
    for (let after = 0; after < 9; ) {
      const part = await request(alice, `${path}&after=${after}&before=10&max_bytes=7000`);
      expect(part.headers.get("Echo-Last-Seq")).toBe("10");
      after += Number(part.headers.get("Echo-Message-Count"));
      parts.push(await part.text());
    }
    expect([parts.length, parts.join("")]).toEqual([7, whole]);
    const past = await request(alice, `${path}&after=99&max_bytes=1`);
    expect([past.headers.get("Echo-Message-Count"), await past.text()]).toEqual(["0", ""]);
  },
);

test("a long search lets another user's echo in, and stops if its log is erased", async () => {
  const [client, other] = [await streamableClient(alice), await streamableClient(bob)];
  for (const _ of upTo(15)) await client.echo(ANY, "0".repeat(1_000_000));
  const order = [];
  const search = () => request(alice, `/api/sessions/${client.id}/messages?q=${"0".repeat(999)}1`);
  const wait = scheduler.wait.bind(scheduler);
  const between = vi.spyOn(scheduler, "wait").mockImplementationOnce(async () => {
    order.push((await other.echo(ANY, 1)).seq);
  });
  order.push((await (await search()).json()).messages);
  expect([order, between.mock.calls.length]).toEqual([[1, []], 14]);
  between.mockImplementationOnce(() => erase(olga, client.id).then(() => wait(50)));
  expect((await search()).status).toBe(404);
  between.mockRestore();
  await erase(olga, other.id);
});

test("only the latest 100 rejections are kept", async () => {
  const client = await streamableClient(alice);
  await Promise.all(upTo(104).map(() => client.echo(STAGE, 0)));
  await client.echo(STAGE, 105);
  const { rejections } = await getJson(alice, `/api/sessions/${client.id}/rejections`);
  expect([rejections.length, rejections[0].excerpt]).toEqual([100, "105"]);
  await eventually(() => listedIds(alice)).toContain(client.id);
});

test("a rejection with huge paths is stored in part", async () => {
  const client = await streamableClient(alice);
  const keys = upTo(60).map((n) => [`${n}${"\u0001".repeat(900)}`, 1]);
  const { error } = await client.echo(STAGE, Object.fromEntries(keys));
  const [stored] = (await getJson(alice, `/api/sessions/${client.id}/rejections`)).rejections;
  expect(JSON.stringify(stored.error).length).toBeLessThanOrEqual(32_000);
  expect([error.details.length, stored.error.details[0]]).toEqual([50, error.details[0]]);
});

test("no CSV cell can become a formula", async () => {
  const client = await streamableClient(alice);
  for (const payload of [-1, "=1+1", { a: ';=2,"x"' }]) await client.echo(ANY, payload);
  const response = await request(alice, `/api/sessions/${client.id}/export?format=csv`);
  expect(response.headers.get("Content-Disposition")).toContain(`${client.id}.csv`);
  expect((await response.text()).replace(/,[\d-]+T[\d:.]+Z,alice,__schemaless__/g, "")).toBe(
    [
      "seq,time,user,schema_id,confirmed,payload",
      "1,false,'-1",
      '2,false,"""=1+1"""',
      '3,false,"{""a"":"";=2,\\""x\\""""}"\r\n',
    ].join("\r\n"),
  );
});

test("sessions are listed by latest activity, filtered and paged", async () => {
  const ids = [];
  for (const connect of [streamableClient, modernClient, streamableClient]) {
    ids.unshift((await (await connect(bob)).echo(ANY, 1)).session);
    await scheduler.wait(5);
  }
  await eventually(() => listedIds(bob)).toEqual(ids);
  const paged = [];
  for (let cursor = ""; cursor !== null; ) {
    const page = await getJson(olga, `/api/sessions?user=bob&limit=1&cursor=${cursor}`);
    paged.push(...page.sessions);
    cursor = page.next_cursor;
  }
  expect(paged.map(({ id }) => id)).toEqual(ids);
  expect(await listedIds(bob, "transport=stateless-http")).toEqual([ids[1]]);
  expect(await listedIds(bob, `since=${paged[1].last_activity_at}`)).toEqual(ids.slice(0, 2));
  expect(await listedIds(bob, `until=${paged[1].last_activity_at}`)).toEqual([ids[2]]);
  for (const query of ["cursor=x", "transport=http"]) {
    expect((await request(bob, `/api/sessions?${query}`)).status).toBe(400);
  }
});

describe("the tail", () => {
  const open = async (id, query = "", headers = {}) =>
    events(await request(alice, `/api/sessions/${id}/tail${query}`, { headers })).getReader();

  test("cut and resumed during concurrent writes, gives each seq exactly once", async () => {
    const client = await streamableClient(alice);
    const writers = upTo(4).map(async () => {
      for (const n of upTo(40)) await client.echo(ANY, n);
    });
    const seen = [];
    for (let round = 1; seen.length < 160; round++) {
      const reader = await open(client.id, "?after=0", { "Last-Event-ID": `${seen.at(-1) ?? 0}` });
      for (let taken = 0; taken < (round * 7) % 23 && seen.length < 160; taken++) {
        const { id, data } = (await reader.read()).value;
        expect(JSON.parse(data).seq).toBe(Number(id));
        seen.push(Number(id));
      }
      await reader.cancel();
    }
    await Promise.all(writers);
    expect(seen).toEqual(upTo(160));
  });

  test("does not resume into a new log of the same name", async () => {
    const client = await modernClient(alice);
    await client.echo(ANY, 1);
    const { session } = await client.echo(ANY, 2);
    await request(olga, `/api/sessions/${session}`, { method: "DELETE" });
    await client.echo(ANY, 3);
    const headers = { "Last-Event-ID": "2" };
    expect((await request(alice, `/api/sessions/${session}/tail`, { headers })).status).toBe(404);
  });

  test("lets its session's object sleep, and ends when the session is erased", async () => {
    const client = await streamableClient(alice);
    await client.echo(ANY, 1);
    const reader = await open(client.id);
    expect((await reader.read()).value.id).toBe("1");
    // This waits for open requests and timers, so it returns only if the tail holds none.
    await evict(objectOf(client.id));
    await client.echo(ANY, 2);
    expect((await reader.read()).value.id).toBe("2");
    await request(olga, `/api/sessions/${client.id}`, { method: "DELETE" });
    expect((await reader.read()).done).toBe(true);
  });
});
