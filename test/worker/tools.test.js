import * as fc from "fast-check";
import { afterEach, beforeEach, describe, expect, test } from "vitest";
import { portabilityFaults } from "../support/portable.js";
import { getJson, logOf, request, upTo } from "../support/wire.js";
import { plainClient, TRANSPORTS } from "./support/clients.js";
import { alice, olga, ANY as SCHEMALESS, STAGE } from "./support/front-door.js";
import { evict, objectOf } from "./support/objects.js";
import { eventually } from "./support/time.js";

const MiB = 1024 * 1024;
const KEY = "echo-mcp/idempotency-key";

const args = (id, payloadText) => `{"schema_id":${JSON.stringify(id)},"payload":${payloadText}}`;
const nested = (depth) => "[".repeat(depth) + "]".repeat(depth);
const logText = async (session) => (await request(olga, `/api/sessions/${session}/export`)).text();

const TYPED = {
  [STAGE]: "echo_zenlix_agent_stage_v1",
  "payment-v1": "echo_payment_v1",
  "note/text v1": "echo_note_text_v1",
  "count-v1": "echo_count_v1",
  "any-v1": "echo_any_v1",
  "rows-v1": "echo_rows_v1",
  "step-v1": "echo_step_v1",
};

/** The same client, but each `echo` that names a schema goes through that schema's own tool. */
function throughTypedTools(client) {
  const call = (name, text, meta) => {
    const [, id, rest] = /^\{"schema_id":("[^"]*"),?(.*)$/s.exec(text) ?? [];
    const tool = name === "echo" && id && TYPED[JSON.parse(id)];
    return tool ? client.call(tool, `{${rest}`, meta) : client.call(name, text, meta);
  };
  const echo = (id, payload, meta) => call("echo", args(id, JSON.stringify(payload)), meta);
  return { ...client, call, echo };
}

const WAYS = TRANSPORTS.flatMap(([transport, connect]) => [
  [transport, "echo", connect],
  [transport, "typed tools", connect],
]);

describe.each([...WAYS, ["api", "plain HTTP", plainClient]])(
  "%s, through %s",
  (transport, tools, connect) => {
    const isTyped = tools === "typed tools";
    const isPlain = transport === "api";
    // `__schemaless__` has no typed tool.
    const ANY = isTyped ? "any-v1" : SCHEMALESS;
    let client;
    beforeEach(async () => {
      client = isTyped
        ? throughTypedTools(await connect(alice, { query: "tools=typed" }))
        : await connect(alice);
    });
    afterEach(() => client.close());

    test("echoes, and the message is in the session's log", async () => {
      const payload = { stage: "检索 “done” 🎉", extra: { z: 1, a: [null] } };
      const { body, result, session, seq } = await client.echo(STAGE, payload);
      expect(body).toStrictEqual({ ok: true, schema_id: STAGE, payload });
      expect(result.content).toEqual([{ type: "text", text: JSON.stringify(body) }]);
      expect(result.isError).toBeUndefined();
      expect(seq).toBe(1);
      expect(await logOf(olga, session)).toEqual([
        { seq: 1, time: expect.stringMatching(/Z$/), user: "alice", schema_id: STAGE, payload },
      ]);
      await eventually(async () => (await getJson(olga, "/api/sessions")).sessions).toContainEqual(
        expect.objectContaining({ id: session, transport, user: "alice", message_count: 1 }),
      );
    });

    test("keeps each kind of value as it is", async () => {
      const texts = [
        ...["null", "false", "0", "-0", '""', "[]", "{}", '"123"', '"null"', '"{not json"'],
        '{"__proto__":{"a":1},"constructor":2,"toJSON":3}',
        '"\\u0000 \\ud800 \u2028 \\"\\\\"',
        nested(128),
      ];
      let session;
      for (const text of texts) {
        const reply = await client.call("echo", args(ANY, text));
        expect(reply.result.content[0].text).toBe(`{"ok":true,${args(ANY, text).slice(1)}`);
        expect(reply.meta["echo-mcp/decoded"]).toBeUndefined();
        session = reply.session;
      }
      const lines = (await logText(session)).trimEnd().split("\n");
      // An export escapes what line readers split on.
      expect(lines.map((line) => line.slice(line.indexOf('"payload":') + 10, -1))).toEqual(
        texts.map((text) => text.replace("\u2028", "\\u2028")),
      );
    });

    test("any JSON value comes back, from echo and from the log, as it was sent", async () => {
      const values = fc
        .jsonValue({ stringUnit: "binary" })
        .filter((v) => !/^"\s*[[{]/.test(JSON.stringify(v)));
      const sent = (await fc.sample(values, { seed: 20261220, numRuns: 60 })).map((v) =>
        JSON.stringify(v),
      );
      let session;
      for (const text of sent) {
        const reply = await client.call("echo", args(ANY, text));
        expect(JSON.stringify(reply.body.payload)).toBe(text);
        session = reply.session;
      }
      expect((await logOf(olga, session)).map(({ payload }) => JSON.stringify(payload))).toEqual(
        sent,
      );
    });

    test("decodes an object or array sent as text, once", async () => {
      const decoded = async (id, text) => {
        const { body, meta } = await client.echo(id, text);
        return [body.payload, meta["echo-mcp/decoded"]];
      };
      // A plain answer has no `_meta` to say so.
      const told = isPlain ? undefined : true;
      expect(await decoded(STAGE, ' {"stage": "a"}')).toEqual([{ stage: "a" }, told]);
      expect(await decoded(SCHEMALESS, '["[1]"]')).toEqual([["[1]"], told]);
      expect(await decoded(ANY, '"{}"')).toEqual(['"{}"', undefined]);
      expect(await decoded("note/text v1", "{}")).toEqual(["{}", undefined]);
      expect((await client.echo(STAGE, '{"stage":1}')).error.details[0].path).toBe("/stage");
      expect((await client.echo(STAGE, '{"stage":')).error.details[0].message).toMatch(
        /not valid JSON/,
      );
      expect((await client.echo("count-v1", "12")).error.code).toBe("SCHEMA_VALIDATION_FAILED");
    });

    test("never changes a number", async () => {
      const wide = '{"b":[9007199254740993,1e400,0.10000000000000000001,-1E-400],"2":0,"1":0}';
      const asText = await client.echo(SCHEMALESS, wide);
      if (transport === "rpc") {
        expect(asText.error).toMatchObject({
          code: "INVALID_REQUEST",
          details: [{ path: "/b/0" }],
        });
        expect(asText.error.message).toMatch(/as a string/);
        return;
      }
      for (const reply of [asText, await client.call("echo", args(ANY, wide))]) {
        expect(reply.raw).toContain(`"payload":${wide}`);
        expect(reply.result.content[0].text).toContain(wide);
      }
      const page = await request(alice, `/api/sessions/${asText.session}/messages`);
      expect(await page.text()).toContain(wide);
      expect((await client.call("echo", args("count-v1", "9007199254740992"))).body.ok).toBe(true);
      expect((await client.call("echo", args("count-v1", "9007199254740993"))).body.ok).toBe(false);
    });

    test.each([
      [args(STAGE, '{"stage":1}'), "SCHEMA_VALIDATION_FAILED", ["/stage"]],
      [args(STAGE, '{"stge":"a"}'), "SCHEMA_VALIDATION_FAILED", ["/stage", "/stge"]],
      [
        args(STAGE, '{"stage":"a","stage_status":"x"}'),
        "SCHEMA_VALIDATION_FAILED",
        ["/stage_status"],
      ],
      [args(STAGE, "[1]"), "SCHEMA_VALIDATION_FAILED", [""]],
      [args("zenlix-agent-stage", "{}"), "SCHEMA_NOT_FOUND"],
      [args("", "{}"), "INVALID_REQUEST"],
      [args(1, "{}"), "INVALID_REQUEST"],
      ['{"payload":{}}', "INVALID_REQUEST"],
      [`{"schema_id":"${ANY}"}`, "INVALID_REQUEST"],
      ['"text"', "INVALID_REQUEST"],
      [undefined, "INVALID_REQUEST"],
      [args(STAGE, JSON.stringify('{"a":{"b":1,"\\u0062":2}}')), "INVALID_REQUEST", ["/a/b"]],
      [args(ANY, nested(129)), "LIMIT_EXCEEDED"],
    ])("refuses %s with %s, and logs only a rejection", async (text, code, paths) => {
      const { result, body, error, seq } = await client.call("echo", text);
      expect([result.isError, body.ok, error.code, seq]).toEqual([true, false, code, undefined]);
      expect(JSON.parse(result.content[0].text)).toEqual(body);
      expect(error.details?.map(({ path }) => path).sort()).toEqual(paths);
      // A malformed plain request changes nothing.
      const reachesLog = !isPlain || code !== "INVALID_REQUEST" || paths;
      const next = await client.echo(ANY, 1);
      expect(next.seq).toBe(1);
      const { rejections } = await getJson(olga, `/api/sessions/${next.session}/rejections`);
      expect(rejections.map((rejection) => rejection.error)).toEqual(reachesLog ? [error] : []);
    });

    test("takes a payload of exactly 1 MiB, and not a byte more", async () => {
      const text = "é".repeat((MiB - 2) / 2);
      const { body, session } = await client.echo(ANY, text);
      expect(body.payload === text).toBe(true);
      expect((await logOf(olga, session))[0].payload === text).toBe(true);
      const { error } = await client.echo(ANY, `${text}x`);
      expect(error).toMatchObject({
        code: "LIMIT_EXCEEDED",
        message: expect.stringContaining("1 MiB"),
      });
    });

    test("gives 50 overlapping calls each its own reply and seq", async () => {
      const replies = await Promise.all(upTo(50).map((n) => client.echo(ANY, n)));
      expect(replies.map(({ body }) => body.payload)).toEqual(upTo(50));
      const log = await logOf(olga, replies[0].session);
      expect(log.map(({ seq }) => seq)).toEqual(upTo(50));
      expect(replies.map(({ seq }) => log[seq - 1].payload)).toEqual(upTo(50));
    });

    test("goes on after each eviction", async () => {
      for (const n of upTo(3)) {
        const { seq, session } = await client.echo(ANY, n);
        expect(seq).toBe(n);
        await evict(objectOf(session));
      }
      if (isPlain) return;
      expect((await client.ask("resources/list")).result.resources.length).toBeGreaterThan(0);
    });

    test("an idempotency key makes a retry safe", async () => {
      const [first, twin] = await Promise.all(
        [1, 2].map(() => client.echo(ANY, [1], { [KEY]: "k" })),
      );
      await client.echo(ANY, [1]);
      await evict(objectOf(first.session));
      const again = await client.echo(ANY, [1], { [KEY]: "k" });
      expect([first.seq, twin.seq, again.seq]).toEqual([1, 1, 1]);
      expect(again.body).toEqual(first.body);
      for (const [id, payload, key] of [
        [ANY, [2], "k"],
        [ANY, 1, 5],
        [ANY, 1, ""],
        [ANY, 1, "k".repeat(257)],
      ]) {
        expect((await client.echo(id, payload, { [KEY]: key })).error.code).toBe("INVALID_REQUEST");
      }
      // A refusal does not spend the key, and keys that SQLite would store alike stay apart.
      await client.echo(STAGE, {}, { [KEY]: "\ud800" });
      expect((await client.echo(ANY, 1, { [KEY]: "\ud800" })).seq).toBe(3);
      expect((await client.echo(ANY, 1, { [KEY]: "\ud801" })).seq).toBe(4);
      expect((await client.echo("count-v1", 1, { [KEY]: "\ud801" })).body.ok).toBe(false);
    });

    // The rest is about MCP itself.
    if (isPlain) return;

    test("lists the tools in order, in a form that real clients take", async () => {
      const { tools } = (await client.ask("tools/list")).result;
      const names = tools.map(({ name }) => name);
      expect(names.slice(0, 3)).toEqual(["list_schemas", "get_schema", "echo"]);
      expect(names.slice(3).sort()).toEqual(isTyped ? Object.values(TYPED).sort() : []);
      for (const { name, title, annotations, inputSchema, outputSchema } of tools) {
        expect(title).toBeTruthy();
        expect(annotations.readOnlyHint).toBe(!name.startsWith("echo"));
        expect(portabilityFaults(inputSchema)).toEqual([]);
        expect(outputSchema.properties).toHaveProperty("error");
        expect(outputSchema.required).toBeUndefined();
      }
      // Not every test schema has an object root.
      expect(tools[2].inputSchema.properties.payload.anyOf).toContainEqual({ type: "string" });
    });

    test("lists and gets schemas", async () => {
      const { body } = await client.call("list_schemas");
      expect(body.schemas[0]).toMatchObject({ schema_id: SCHEMALESS, builtin: true });
      expect(body.schemas).toContainEqual({ schema_id: "count-v1", builtin: true });
      const get = async (id) => client.call("get_schema", JSON.stringify({ schema_id: id }));
      expect((await get(SCHEMALESS)).body.schema).toBeNull();
      expect((await get("note/text v1")).body).toEqual({
        schema_id: "note/text v1",
        builtin: true,
        schema: { type: "string" },
      });
      expect((await get("constructor")).error.code).toBe("SCHEMA_NOT_FOUND");
      expect((await get(7)).error.code).toBe("INVALID_REQUEST");
    });

    test("names the nearest id, and the tools", async () => {
      expect((await client.echo("zenlix-agent-stage", {})).error.message).toContain(STAGE);
      const { error } = await client.ask("tools/call", { name: "emit" });
      expect(error).toMatchObject({ code: -32602, message: expect.stringContaining("echo") });
    });

    test("offers each schema, and the session's latest messages, as resources", async () => {
      const read = async (uri) =>
        JSON.parse((await client.ask("resources/read", { uri })).result.contents[0].text);
      const { resources } = (await client.ask("resources/list")).result;
      expect(await read(resources.find(({ name }) => name === "note/text v1").uri)).toEqual({
        type: "string",
      });
      expect(await read("echo://messages/latest")).toEqual({ messages: [] });
      for (const n of upTo(52)) await client.echo(ANY, n);
      const { messages } = await read("echo://messages/latest");
      expect(messages.map(({ payload }) => payload)).toEqual(upTo(52).slice(2));
      const { error } = await client.ask("resources/read", { uri: "echo://schemas/none" });
      expect(error.message).toMatch(/no such resource/);
    });
  },
);
