// A team changes its schemas, with a real server that has the earlier ones.
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { run } from "../support/run.js";
import { BIN, startServer } from "../support/server.js";
import { getJson, logOf, modernClient, request } from "../support/wire.js";
import { closed, digits, withFolder } from "../unit/schemas/support.js";

const ANY = "__schemaless__";
const refund = (amount) => closed({ amount }, ["amount"]);
const SERVED = {
  "schemas/refund-v1.json": { ...refund({ type: "number" }), deprecated: true },
  "schemas/refund-v2.json": refund({ type: "integer", maximum: digits("9007199254740993") }),
  "schemas/refunds.yaml": "type: array\nitems: { $ref: refund-v2 }",
};
const EDITED = { ...SERVED, "schemas/refund-v1.json": refund({ type: "string" }) };

let server;
let alice;
let earlierSession;

beforeAll(() =>
  withFolder(SERVED, async (folder) => {
    server = await startServer({ schemas: join(folder, "schemas") });
    alice = { url: server.url, key: server.keys.alice };
    earlierSession = (await (await modernClient(alice)).echo(ANY, "hello")).session;
    await server.restart({ env: { SCHEMALESS: "off" } });
  }),
);
afterAll(() => server?.stop());

const cli = (files, args, key = server.keys.olga) =>
  withFolder(files, (cwd) =>
    run(process.execPath, [BIN, ...args], { cwd, env: { ECHO_KEY: key } }),
  );

test("a deprecated schema takes messages, and lists say to prefer another", async () => {
  const client = await modernClient(alice, { query: "tools=typed" });
  const { body } = await client.call("list_schemas", "{}");
  expect(body.schemas.map(({ schema_id, deprecated }) => [schema_id, deprecated])).toEqual([
    ["refund-v1", true],
    ["refund-v2", undefined],
    ["refunds", undefined],
  ]);
  expect(body.schemas[0].note).toMatch(/prefer another/i);
  expect(await getJson(alice, "/api/schemas")).toEqual(body);
  const { tools } = (await client.ask("tools/list")).result;
  expect(tools.find(({ name }) => name === "echo_refund_v1").description).toMatch(/deprecated/);
  expect((await client.echo("refund-v1", { amount: 1.5 })).body.ok).toBe(true);
});

test("SCHEMALESS=off refuses the id as unknown, and keeps its messages readable", async () => {
  const client = await modernClient(alice);
  expect((await client.echo(ANY, {})).error.code).toBe("SCHEMA_NOT_FOUND");
  expect((await request(alice, `/api/schemas/${ANY}`)).status).toBe(404);
  expect(JSON.stringify((await client.ask("tools/list")).result)).not.toContain(ANY);
  expect((await logOf(alice, earlierSession))[0]).toMatchObject({
    schema_id: ANY,
    payload: "hello",
  });
});

test("check --against a server passes new ids, and fails an edit in place", async () => {
  const args = ["check", "--against", server.url];
  const added = { ...SERVED, "schemas/refund-v3.json": refund({ type: "string" }) };
  expect(await cli(added, args, server.keys.alice)).toMatchObject({ code: 0, stderr: "" });
  expect(await cli(EDITED, args)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/refund-v1\.json: .*\/amount no longer accepts numbers/),
  });
  expect((await cli(SERVED, args, "x".repeat(30))).code).toBe(3);
});

test("check --against a folder reports a lost id, and never passes what it cannot read", async () => {
  const files = { "schemas/b.json": {}, "old/a.json": {}, "broken/b.yaml": "type: [" };
  const { code, stdout } = await cli(files, ["check", "--json", "--against", "old"]);
  expect([code, JSON.parse(stdout).errors]).toMatchObject([1, [{ schema_id: "a" }]]);
  expect((await cli(files, ["check", "--against", "absent"])).code).toBe(1);
  expect((await cli(files, ["check", "--against", "broken"])).code).toBe(1);
});

test("doctor works without __schemaless__, and warns of an id that would change", async () => {
  const { code, stdout } = await cli(EDITED, ["doctor", "--json", "--url", server.url]);
  const { checks } = JSON.parse(stdout);
  expect([code, checks.filter(({ check }) => check === "schemas")]).toMatchObject([
    0,
    [{ status: "warn", detail: expect.stringContaining("/amount") }],
  ]);
});
