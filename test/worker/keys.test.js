import { createExecutionContext } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { afterEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { newKeySecret } from "../../src/auth/keys/key-secret.ts";
import { getJson, post, request, upTo } from "../support/wire.js";
import { libraryClient, rpcClient, TRANSPORTS } from "./support/clients.js";
import { ANY, alice, listedIds, olga, unique } from "./support/front-door.js";
import { directoryObject, evict, sqlIn } from "./support/objects.js";
import { aroundCalls, failCalls, outage } from "./support/outage.js";
import { eventually } from "./support/time.js";
import worker from "./support/worker.js";

afterEach(() => vi.useRealTimers());

const add = (fields, who = olga) => post(who, "/api/keys", JSON.stringify(fields));
const revoke = (id) => request(olga, `/api/keys/${id}`, { method: "DELETE" });
const listed = async () => (await getJson(olga, "/api/keys")).keys;
const pass = (seconds) => vi.setSystemTime(Date.now() + seconds * 1000);

async function newKey(fields) {
  const response = await add({ name: unique("ana"), role: "agent", ...fields });
  expect(response.status).toBe(201);
  return response.json();
}

/** The Worker as it runs somewhere else, with a memory of its own. */
function otherInstance() {
  const own = { ...env };
  const fetch = (url, init) => worker.fetch(new Request(url, init), own, createExecutionContext());
  return { ...alice, fetch };
}

const holder = ({ secret }, at = alice) => ({ ...at, key: secret });

async function statusOf(key, at) {
  const headers = { "CF-Connecting-IP": crypto.randomUUID() };
  return (await request(holder(key, at), "/api/me", { headers })).status;
}

function watchReads() {
  const reads = [];
  aroundCalls(env.DIRECTORY, async (method, run) => {
    const answer = await run();
    if (method === "listKeys") reads.push(answer);
    return answer;
  });
  return reads;
}

test("a key is made, listed without its secret, used on each HTTP transport, and revoked", async () => {
  const { secret, inherited_sessions, ...key } = await newKey({ name: "ana ✓" });
  expect(secret).toMatch(/^echomcp_[0-9a-z]{55}$/);
  expect(key).toEqual({
    id: expect.stringMatching(/^\w+$/),
    name: "ana ✓",
    user: "ana ✓",
    role: "agent",
    created_at: expect.stringMatching(/Z$/),
    created_by: "olga",
    expires_at: null,
  });
  const keys = await listed();
  expect(keys).toContainEqual(key);
  expect(keys.filter(({ fixed }) => fixed).map(({ name }) => name)).toEqual([
    "alice",
    "bob",
    "olga",
  ]);
  const stored = JSON.stringify(await sqlIn(directoryObject(), "SELECT * FROM access_keys"));
  expect(stored).toContain(key.id);
  expect(stored).not.toContain(secret.slice(8, 40));

  for (const [, connect] of TRANSPORTS.slice(0, 3)) {
    const client = await connect(holder({ secret }));
    const { session } = await client.echo(ANY, 1);
    expect((await getJson(olga, `/api/sessions/${session}`)).user).toBe("ana ✓");
    await client.close();
  }
  expect((await revoke(key.id)).status).toBe(204);
  expect(await statusOf({ secret })).toBe(401);
  expect(await listed()).not.toContainEqual(key);
  expect((await revoke(key.id)).status).toBe(404);
});

test("a key of ECHO_KEYS cannot be revoked, and the refusal says how", async () => {
  const response = await revoke((await listed())[0].id);
  expect([response.status, await response.text()]).toEqual([
    400,
    expect.stringContaining("ECHO_KEYS"),
  ]);
  expect(await statusOf({ secret: alice.key })).toBe(200);
});

test.each([
  [{ name: undefined }, "name must be"],
  [{ name: "" }, "name must be"],
  [{ name: " ana" }, "name must be"],
  [{ name: "key:ana@example.com" }, "name must be"],
  [{ name: "a\nb" }, "name must be"],
  [{ name: "a\ud800" }, "name must be"],
  [{ name: "a".repeat(257) }, "name must be"],
  [{ name: "." }, "name must not be"],
  [{ name: ".." }, "name must not be"],
  [{ role: undefined }, "role must be agent, reader or operator"],
  [{ role: "admin" }, "role must be"],
  [{ expires_at: "soon" }, "expires_at must be an ISO 8601"],
  [{ expires_at: "" }, "expires_at must be an ISO 8601"],
  [{ expires_at: 1 }, "expires_at must be an ISO 8601"],
  [{ expires_at: "2020-01-01" }, "expires_at must be in the future"],
  [{ expires: "2999-01-01" }, "Unknown field 'expires'"],
])("a key with %j is refused", async (fields, why) => {
  const before = await listed();
  const response = await add({ name: "ana", role: "agent", ...fields });
  expect([response.status, await response.text()]).toEqual([400, expect.stringContaining(why)]);
  expect(await listed()).toEqual(before);
});

test("a tail sends nothing once its key has expired, nor does that of a token from the key", async () => {
  const key = await newKey({ expires_at: new Date(Date.now() + 3_600_000).toISOString() });
  const send = (payload) => libraryClient(holder(key)).send(ANY, payload, { session_name: "job" });
  const { session } = await send(1);
  const { token } = await libraryClient(holder(key)).createReadToken(session, { lasting: true });
  const successor = await newKey({ name: key.name });
  const tails = [key.secret, token].map((secret) =>
    request(holder({ secret }), `/api/sessions/${session}/tail`),
  );
  const texts = (await Promise.all(tails)).map((tail) => tail.text());
  pass(3600);
  await libraryClient(holder(successor)).send(ANY, "too late", { session_name: "job" });
  for (const text of texts) expect(await text).not.toContain("too late");
});

test("the users that exist are offered, and one named .. can be erased", async () => {
  const key = await newKey({ name: `${unique("cara")}@example.com` });
  await libraryClient(holder(key)).send(ANY, 1, { session_name: "job" });
  const { session } = await (await rpcClient(undefined, { props: { user: ".." } })).echo(ANY, 1);
  const operator = libraryClient(olga);
  await eventually(() => operator.listUsers()).toEqual(expect.arrayContaining(["..", key.user]));
  expect(await operator.listUsers({ prefix: key.user.slice(0, -3) })).toEqual([key.user]);
  expect(await libraryClient(alice).listUsers()).toEqual(["alice"]);
  expect(await operator.eraseUser("..")).toMatchObject({ user: "..", erasing: 1 });
  await eventually(() => operator.getUser("..")).toEqual({ user: "..", sessions: 0, erasing: 0 });
  await expect(operator.getSession(session)).rejects.toMatchObject({ status: 404 });
});

test("a key for a name that has logs says so, and reads them", async () => {
  const name = `${unique("ana")}@example.com`;
  const first = await newKey({ name });
  expect(first).toMatchObject({ inherited_sessions: 0, user: `key:${name}` });
  const { session } = await (await TRANSPORTS[0][1](holder(first))).echo(ANY, 1);
  const user = `key:${name}`;
  await (await rpcClient(undefined, { props: { user } })).echo(ANY, 1);
  await eventually(() => listedIds(olga, `user=${user}`)).toHaveLength(2);
  const second = await newKey({ name });
  expect(second.inherited_sessions).toBe(1);
  expect(await listedIds(holder(second))).toEqual([session]);
});

test("a key stops at its expiry, and stays in the list", async () => {
  const expires_at = new Date(Date.now() + 5000).toISOString();
  const key = await newKey({ expires_at });
  vi.setSystemTime(Date.parse(expires_at) - 1);
  expect(await statusOf(key)).toBe(200);
  vi.setSystemTime(Date.parse(expires_at));
  expect(await statusOf(key)).toBe(401);
  expect(await listed()).toContainEqual(expect.objectContaining({ id: key.id, expires_at }));
});

test("there is room for 1000 keys", async () => {
  const room = 1000 - (await listed()).filter(({ fixed }) => !fixed).length;
  await sqlIn(
    directoryObject(),
    `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ?)
      INSERT INTO access_keys SELECT 'filler' || i, 'filler', 'agent', i, 0, 'olga', NULL FROM n`,
    room - 1,
  );
  const last = await newKey();
  onTestFinished(async () => {
    await sqlIn(directoryObject(), "DELETE FROM access_keys WHERE name = 'filler'");
    await revoke(last.id);
  });
  expect(await statusOf(last)).toBe(200);
  expect(await (await add({ name: "late", role: "agent" })).text()).toContain("limit of 1000 keys");
  expect(await listed()).toHaveLength(1003);
});

describe("at another instance", () => {
  test("a new key works at once, though a list was read a moment before", async () => {
    const there = otherInstance();
    expect(await statusOf(await newKey(), there)).toBe(200);
    const key = await newKey();
    await evict(directoryObject());
    expect(await statusOf(key, there)).toBe(200);
  });

  test("a revoked key stops within 30 seconds, and sooner if it is in use", async () => {
    const [key, idle, busy] = [await newKey(), otherInstance(), otherInstance()];
    pass(0);
    expect([await statusOf(key, idle), await statusOf(key, busy)]).toEqual([200, 200]);
    await revoke(key.id);
    pass(10);
    await eventually(() => statusOf(key, busy)).toBe(401);
    pass(20);
    expect(await statusOf(key, idle)).toBe(401);
  });

  test("a revoked operator's key cannot make or revoke a key, even before that", async () => {
    const [key, other] = [await newKey({ role: "operator" }), await newKey()];
    const [one, two] = [otherInstance(), otherInstance()];
    expect([await statusOf(key, one), await statusOf(key, two)]).toEqual([200, 200]);
    await revoke(key.id);
    expect((await add({ name: "heir", role: "operator" }, holder(key, one))).status).toBe(401);
    const init = { method: "DELETE" };
    expect((await request(holder(key, two), `/api/keys/${other.id}`, init)).status).toBe(401);
  });

  test("the list has a key that was made a moment ago", async () => {
    const there = { ...otherInstance(), key: olga.key };
    await getJson(there, "/api/keys");
    const { id } = await newKey();
    expect((await getJson(there, "/api/keys")).keys.at(-1).id).toBe(id);
  });
});

describe("reads of the directory", () => {
  test("a fixed or a mistyped key causes none, and many calls with one key share one", async () => {
    const [key, there, reads] = [await newKey(), otherInstance(), watchReads()];
    const mistyped = key.secret.replace(/_./, (start) => (start === "_0" ? "_1" : "_0"));
    expect(await statusOf({ secret: alice.key }, there)).toBe(200);
    expect(await statusOf({ secret: mistyped }, there)).toBe(401);
    expect(reads).toEqual([]);
    const statuses = await Promise.all(upTo(20).map(() => statusOf(key, there)));
    expect([new Set(statuses), reads.length]).toEqual([new Set([200]), 1]);
  });

  test("well-formed guesses from many addresses cause one a second, and lock nobody out", async () => {
    const there = otherInstance();
    await statusOf(await newKey(), there);
    const [key, reads, start] = [await newKey(), watchReads(), Date.now()];
    const guesses = () => upTo(100).map(() => statusOf({ secret: newKeySecret() }, there));
    const first = await Promise.all([...guesses(), statusOf(key, there)]);
    expect(first.pop()).toBe(200);
    expect(new Set([...first, ...(await Promise.all(guesses()))])).toEqual(new Set([401]));
    expect(reads.length).toBeLessThanOrEqual(Math.ceil((Date.now() - start) / 1000) + 1);
    // Once the list is known, a read carries no keys.
    expect([reads[0].keys.length > 0, reads.at(-1).keys]).toEqual([true, undefined]);
  });

  test("a job that goes on with a revoked key causes no more", async () => {
    const key = await newKey();
    await revoke(key.id);
    const reads = watchReads();
    for (const _ of upTo(5)) expect(await statusOf(key)).toBe(401);
    expect(reads).toHaveLength(1);
  });
});

describe("when the directory fails", () => {
  test("a call that fails after its work makes one key, and revokes it", async () => {
    const only = (name) => ({ when: "after", only: (method) => method === name });
    const adding = failCalls("DIRECTORY", only("addKey"));
    const key = await newKey();
    adding.stop();
    expect((await listed()).filter(({ name }) => name === key.name)).toHaveLength(1);
    const removing = failCalls("DIRECTORY", only("removeKey"));
    expect((await revoke(key.id)).status).toBe(204);
    expect([adding.failed, removing.failed]).toEqual([["addKey"], ["removeKey"]]);
  });

  test("a key works for up to 30 seconds, then gets 503 and not 401; a fixed key goes on", async () => {
    const [key, there] = [await newKey(), otherInstance()];
    pass(0);
    await statusOf(key, there);
    const { stop } = outage("DIRECTORY");
    pass(29);
    expect(await statusOf(key, there)).toBe(200);
    pass(1);
    expect(await statusOf(key, there)).toBe(503);
    expect(await statusOf({ secret: alice.key }, there)).toBe(200);
    stop();
    expect(await statusOf(key, there)).toBe(200);
  });
});
