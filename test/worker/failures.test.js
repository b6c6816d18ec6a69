import { runDurableObjectAlarm, runInDurableObject } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { afterEach, describe, expect, test, vi } from "vitest";
import { DIRECTORY_MIGRATIONS } from "../../src/directory/migrations.ts";
import { callDirectory } from "../../src/directory/session-directory.ts";
import { SESSION_MIGRATIONS } from "../../src/log/store/migrations.ts";
import { DEFINITIONS, Tables } from "../../src/log/store/tables.ts";
import { newAddress } from "../../src/platform/address.ts";
import { migrate } from "../../src/platform/migrate.ts";
import { callSession } from "../../src/session/calls.ts";
import { assertJurisdiction } from "../../src/session/rpc-caller.ts";
import { getJson, logOf, request } from "../support/wire.js";
import { streamableClient, TRANSPORTS } from "./support/clients.js";
import { ANY, alice, olga } from "./support/front-door.js";
import { evict, objectOf, sqlIn } from "./support/objects.js";

afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
});

describe.each(TRANSPORTS)("%s", (_, connect) => {
  test("a failed write gives INTERNAL_ERROR with a logged reference, and leaves no gap", async () => {
    const client = await connect(alice);
    const { session } = await client.echo(ANY, 1);
    const trigger = "TRIGGER broken BEFORE INSERT ON messages";
    await sqlIn(
      objectOf(session),
      `CREATE ${trigger} BEGIN SELECT RAISE(FAIL, 'disk is full'); END`,
    );
    const logged = vi.spyOn(console, "error").mockImplementation(() => {});
    const { error, seq } = await client.echo(ANY, "a secret payload");
    expect([error.code, seq]).toEqual(["INTERNAL_ERROR", undefined]);
    expect(error.message).toContain(error.reference);
    expect(error.message).not.toContain("disk");
    expect(JSON.parse(logged.mock.calls[0][0])).toMatchObject({
      reference: error.reference,
      session,
    });
    expect(`${logged.mock.calls}`).not.toContain("a secret payload");
    await sqlIn(objectOf(session), "DROP TRIGGER broken");
    expect((await client.echo(ANY, 2)).seq).toBe(2);
    await client.close();
  });

  test("data in a newer format is refused, and left as it is", async () => {
    const client = await connect(alice);
    const { session } = await client.echo(ANY, 1);
    await sqlIn(objectOf(session), "INSERT INTO format VALUES (99)");
    await evict(objectOf(session));
    const logged = vi.spyOn(console, "error").mockImplementation(() => {});
    expect(
      (await client.ask("tools/call", { name: "echo" }, `{"schema_id":"${ANY}","payload":2}`)).raw,
    ).toContain("INTERNAL_ERROR");
    expect(`${logged.mock.calls}`).toContain("format version 99");
    for (const method of ["GET", "DELETE"]) {
      expect((await request(olga, `/api/sessions/${session}`, { method })).status).toBe(500);
    }
    vi.setSystemTime(Date.now() + 400 * 86_400_000);
    await runDurableObjectAlarm(objectOf(session));
    vi.useRealTimers();
    await sqlIn(objectOf(session), "DELETE FROM format WHERE version = 99");
    expect((await logOf(olga, session)).map(({ payload }) => payload)).toEqual([1]);
    await client.close();
  });
});

test("an object that is reset in mid-write is asked again, and logs the message once", async () => {
  const client = await streamableClient(alice);
  await client.echo(ANY, 1);
  await runInDurableObject(objectOf(client.id), (_, ctx) => {
    const { sql } = ctx.storage;
    const exec = sql.exec.bind(sql);
    sql.exec = (query, ...values) => {
      if (/^INSERT INTO messages/.test(query)) queueMicrotask(() => ctx.abort("the commit failed"));
      return exec(query, ...values);
    };
  });
  expect((await client.echo(ANY, 2)).seq).toBe(2);
  expect((await logOf(alice, client.id)).map(({ payload }) => payload)).toEqual([1, 2]);
});

test.each([
  ["1,000,000 messages", 999_999, 10],
  ["2 GiB", 1, 2 ** 31 - 1],
])("a log is full at %s, and stays readable", async (limit, seq, bytes) => {
  const client = await streamableClient(alice);
  await client.echo(ANY, 0);
  const insert = `INSERT OR REPLACE INTO messages (seq, time, log_bytes, schema_id, confirmed, payload)
    VALUES (?, ?, ?, '${ANY}', 0, '0')`;
  await sqlIn(objectOf(client.id), insert, seq, Date.now(), bytes);
  await evict(objectOf(client.id));
  const key = { "echo-mcp/idempotency-key": "last" };
  expect((await client.echo(ANY, 1, key)).seq).toBe(seq + 1);
  const { error } = await client.echo(ANY, 2);
  expect([error.code, error.message]).toEqual(["LIMIT_EXCEEDED", expect.stringContaining(limit)]);
  expect((await client.echo(ANY, 1, key)).seq).toBe(seq + 1);
  const page = await getJson(alice, `/api/sessions/${client.id}/messages?after=${seq}`);
  expect(page.messages).toHaveLength(1);
});

describe("formats", () => {
  const scratch = (work) =>
    runInDurableObject(env.DIRECTORY.getByName(crypto.randomUUID()), (_, ctx) => work(ctx.storage));

  // If this fails, add a migration instead of editing one, and a fixture of the new version.
  test("released migrations are as they were", () => {
    expect({ session: SESSION_MIGRATIONS, directory: DIRECTORY_MIGRATIONS }).toMatchSnapshot();
    expect(DEFINITIONS).toMatchSnapshot();
  });

  test("a new session's tables are those that the migrations make", async () => {
    const columns = ({ sql }) =>
      sql
        .exec(
          `SELECT t.name AS owner, c.name, c.type, c."notnull", c.dflt_value, c.pk
            FROM sqlite_master t, pragma_table_info(t.name) c
            WHERE t.type = 'table' AND t.name NOT GLOB '_*' ORDER BY 1, 2`,
        )
        .toArray();
    const made = (before) =>
      scratch((storage) => {
        migrate(storage, before);
        const tables = new Tables(storage);
        for (const name of Object.keys(DEFINITIONS)) tables.need(name);
        return columns(storage);
      });
    const migrated = await made(SESSION_MIGRATIONS.slice(0, 1));
    expect(migrated).toContainEqual(expect.objectContaining({ name: "refusals" }));
    expect(await made([])).toEqual(migrated);
  });

  test("migrations run once each, and a failing one changes nothing", () =>
    scratch((storage) => {
      const first = "CREATE TABLE t (a); INSERT INTO t VALUES (1)";
      const second = "UPDATE t SET a = a + 1";
      migrate(storage, [first]);
      expect(() => migrate(storage, [first, second, "NOT SQL"])).toThrow(/syntax/);
      migrate(storage, [first, second]);
      migrate(storage, [first, second]);
      expect(storage.sql.exec("SELECT a FROM t").toArray()).toEqual([{ a: 2 }]);
      expect(() => migrate(storage, [first])).toThrow(/version 2/);
    }));
});

// Local workerd has no jurisdictions, so this is tested where the stubs are made.
test("JURISDICTION reaches sessions and the directory, and is demanded of RPC callers", async () => {
  const namespace = { jurisdiction: (where) => ({ getByName: (name) => `${where} ${name}` }) };
  const inEu = { JURISDICTION: "eu", ECHO: namespace, DIRECTORY: namespace };
  const address = newAddress("sse");
  expect(await callDirectory(inEu, async (stub) => stub)).toBe("eu directory");
  expect(await callSession(inEu, address, async (stub) => stub)).toBe(`eu ${address.objectName}`);
  expect(() => assertJurisdiction({}, { jurisdiction: "eu" })).toThrow(/jurisdiction: "eu"/);
  expect(() => assertJurisdiction({ jurisdiction: "eu" }, { jurisdiction: "eu" })).not.toThrow();
});
