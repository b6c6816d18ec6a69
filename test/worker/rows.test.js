import { runInDurableObject } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { afterEach, beforeAll, expect, test, vi } from "vitest";
import { namedAddress, newAddress } from "../../src/platform/address.ts";
import { getJson, request, upTo } from "../support/wire.js";
import { modernClient, rpcClient, streamableClient, TRANSPORTS } from "./support/clients.js";
import { ANY, alice, olga, unique } from "./support/front-door.js";
import { rowsWritten } from "./support/meter.js";
import { alarmOf, directoryObject, evict, objectOf, tablesOf, wakeAt } from "./support/objects.js";
import { DAY, eventually, MINUTE } from "./support/time.js";

// Rows are the bill. These fail if a change of ours adds some, or if an upgrade of the Agents SDK
// starts it, or makes its tables, where src/session/lazy-agent.ts keeps it from that.

// The directory's own tables and alarm are on no session's bill.
beforeAll(async () => {
  const { session } = await (await modernClient(alice)).echo(ANY, 0);
  while ((await alarmOf(session)) < Date.now() + MINUTE) await scheduler.wait(20);
  // This waits for its last report.
  await evict(objectOf(session));
  await ring(session);
  vi.useRealTimers();
});
afterEach(() => vi.useRealTimers());

/** Not `runDurableObjectAlarm`, which writes a row of its own. */
async function ring(session) {
  vi.setSystemTime(await alarmOf(session));
  await runInDurableObject(objectOf(session), (agent) => agent.alarm());
}

/** A session's whole life at a model's pace, up to its filing. Every object sleeps in between. */
async function paced(connect, echoes, between = () => {}) {
  // A session that goes on into the directory's next ten minutes writes three rows more.
  const start = Math.ceil(Date.now() / (10 * MINUTE)) * 10 * MINUTE;
  vi.setSystemTime(start);
  let session;
  const rows = await rowsWritten(async () => {
    const client = await connect();
    for (const n of upTo(echoes)) {
      vi.setSystemTime(start + n * 16_000);
      ({ session } = await client.echo(ANY, n));
      await eventually(() => alarmOf(session)).toBeGreaterThan(Date.now() + MINUTE);
      // An eviction waits for the object's timers.
      for (const id of [session, client.id ?? session]) await evict(objectOf(id)).catch(() => {});
      await evict(directoryObject());
      await between(session, n);
    }
    await ring(session);
    await client.close();
  });
  return { rows, session };
}

test("ten echoes at a model's pace write 40 rows in all, with the list open or not", async () => {
  const count = async (session, n) =>
    expect((await getJson(olga, "/api/sessions")).sessions).toContainEqual(
      expect.objectContaining({ id: session, message_count: n }),
    );
  for (const between of [undefined, count]) {
    const { rows } = await paced(() => streamableClient(alice), 10, between);
    expect(rows.length, rows.join("\n")).toBe(40);
  }
});

test("an outcome adds three rows to a job, and a label one until the log expires", async () => {
  const job = (query) => async () => {
    const client = await streamableClient(alice, { query });
    const echo = (_, n) =>
      n < 10 ? client.echo(ANY, n) : client.echo("step-v1", { action: "done" });
    return { ...client, echo };
  };
  const rowsOf = async (query) => (await paced(job(query), 10)).rows.length;
  expect(await rowsOf("")).toBe(43);
  const named = (labels) => rowsOf(`session_name=${unique("job")}&${labels}`);
  expect((await named("label=a=1&label=b=2")) - (await named(""))).toBe(2);
});

test("a name on a stateful connection adds at most a row to an echo", async () => {
  const query = `session_name=${unique("job")}`;
  const { rows } = await paced(() => streamableClient(alice, { query }), 10);
  expect(rows.length).toBeLessThanOrEqual(50);
});

test.each(TRANSPORTS.slice(0, 3))(
  "on %s one message writes 25 rows at most, in 48 KB at most",
  async (_, connect) => {
    const { rows, session } = await paced(() => connect(alice), 1);
    expect(rows.length).toBeLessThanOrEqual(25);
    const size = await runInDurableObject(
      objectOf(session),
      (_, ctx) => ctx.storage.sql.databaseSize,
    );
    expect(size).toBeLessThanOrEqual(48 * 1024);
  },
);

test("the SDK makes no table in a session, whatever reaches it", async () => {
  const { session } = await (await rpcClient(alice)).echo(ANY, 1);
  await (await request(olga, `/api/sessions/${session}/tail`)).body.cancel();
  await wakeAt(Date.now() + DAY, session);
  await evict(objectOf(session));
  await getJson(olga, `/api/sessions/${session}/timeline`);
  expect(await tablesOf(session)).toEqual(["format", "session", "messages"]);
});

test("an idle session sleeps until it expires, and reading it writes no row", async () => {
  const { session } = await paced(() => streamableClient(alice), 1);
  const { expires_at } = await getJson(olga, `/api/sessions/${session}`);
  expect(await alarmOf(session)).toBe(Date.parse(expires_at));
  await evict(objectOf(session));
  const reads = ["", "/messages?q=1", "/rejections", "/timeline", "/export"];
  const rows = await rowsWritten(async () => {
    for (const path of reads) await (await request(olga, `/api/sessions/${session}${path}`)).text();
    expect((await getJson(olga, "/api/search?q=1")).messages).not.toEqual([]);
  });
  expect(rows).toEqual([]);
});

test("the directory's daily review writes one row", async () => {
  await evict(directoryObject());
  const rows = await rowsWritten(() => runInDurableObject(directoryObject(), (one) => one.alarm()));
  const due = await runInDurableObject(directoryObject(), (_, ctx) => ctx.storage.getAlarm());
  expect([rows, due > Date.now() + DAY - MINUTE]).toEqual([["setAlarm"], true]);
});

test("an expiry writes two rows", async () => {
  const { session } = await paced(() => streamableClient(alice), 1);
  expect(await rowsWritten(() => ring(session))).toHaveLength(2);
  expect(await tablesOf(session)).toEqual([]);
});

test("a session that is refused, unknown or only asked about stores nothing", async () => {
  const name = unique("job");
  const ids = [namedAddress("alice", name, "stateless-http").id, newAddress("streamable-http").id];
  const client = await modernClient(alice, { name });
  const limit = vi.spyOn(env.SESSION_LIMIT, "limit").mockResolvedValue({ success: false });
  const rows = await rowsWritten(async () => {
    expect((await client.echo(ANY, 1)).error.code).toBe("LIMIT_EXCEEDED");
    expect(
      (await client.ask("resources/read", { uri: "echo://messages/latest" })).result,
    ).toBeTruthy();
    for (const id of ids) {
      expect((await request(olga, `/api/sessions/${id}/tail`)).status).toBe(404);
      expect((await request(alice, "/mcp", { headers: { "Mcp-Session-Id": id } })).status).toBe(
        404,
      );
    }
  });
  limit.mockRestore();
  expect(rows).toEqual([]);
  for (const id of ids) expect([await tablesOf(id), await alarmOf(id)]).toEqual([[], null]);
});
