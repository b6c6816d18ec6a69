// What models and gateways really send. Each refusal says what arrived and what to send instead.
import { afterEach, beforeEach, describe, expect, test } from "vitest";
import { getJson, logOf, postJson, request } from "../support/wire.js";
import { rpcClient, TRANSPORTS } from "./support/clients.js";
import { ANY, alice, olga, STAGE, unique } from "./support/front-door.js";

const STEP = "step-v1";
const TYPED = "echo_zenlix_agent_stage_v1";
const IGNORED = "echo-mcp/ignored-arguments";
const N8N = { sessionId: "7f3a", action: "sendMessage", chatInput: "Go.", toolCallId: "call_1" };

describe.each(TRANSPORTS)("%s", (transport, connect) => {
  let client;
  beforeEach(async () => {
    client = await connect(alice, { query: "tools=typed" });
  });
  afterEach(() => client.close());

  const call = (args, tool = "echo") => client.call(tool, JSON.stringify(args));

  /** The refusal, with the operator's excerpt of it. Nothing was logged. */
  async function refusalOf(args, tool) {
    const { error } = await call(args, tool);
    const { session, seq } = await client.echo(ANY, 0);
    const { rejections } = await getJson(olga, `/api/sessions/${session}/rejections`);
    expect([seq, rejections.map((rejection) => rejection.error)]).toEqual([1, [error]]);
    return { ...error, excerpt: rejections[0].excerpt };
  }

  describe("a property beside the payload", () => {
    const MOVE = "arrived beside payload; move it into payload";

    test.each([
      ["echo", { schema_id: STAGE, payload: { stage: "build" } }],
      ["echo", { schema_id: STAGE, payload: '{"stage":"build"}', ...N8N }],
      [TYPED, { payload: { stage: "build" } }],
    ])("of %s with %j is refused", async (tool, args) => {
      expect(await refusalOf({ ...args, stage_status: "failed" }, tool)).toMatchObject({
        code: "INVALID_REQUEST",
        message: expect.stringContaining('"stage_status"'),
        schema_id: STAGE,
        details: [{ path: "/stage_status", message: MOVE }],
      });
    });

    test("comes with the faults that moving it would leave", async () => {
      const args = { schema_id: STAGE, payload: { extra: 1 }, stage: "a", stage_status: "done" };
      expect((await refusalOf(args)).details.map(({ path }) => path)).toEqual([
        "/stage",
        "/stage_status",
        "/stage_status",
        "/extra",
      ]);
    });

    test.each(["action", "user", "note"])("named %s is found in a composed schema", async (key) => {
      const { details } = await refusalOf({ schema_id: STEP, payload: {}, [key]: "x" });
      expect(details).toEqual([{ path: `/${key}`, message: MOVE }]);
    });
  });

  test("other arguments are ignored, and named", async () => {
    for (const [schema_id, payload, others] of [
      [STAGE, { stage: "a" }, N8N],
      // This schema has properties named `action`, `user` and `time`.
      [STEP, {}, N8N],
      [STAGE, { stage: "a" }, { stage: "a", next_stage: null, constructor: 1 }],
      [ANY, {}, { stage: "a" }],
    ]) {
      const { body, meta } = await call({ schema_id, payload, ...others });
      expect([body.payload, meta[IGNORED]]).toEqual([payload, Object.keys(others)]);
    }
    expect((await client.echo(STAGE, { stage: "a" })).meta).not.toHaveProperty([IGNORED]);
    const many = Array.from({ length: 500 }, (_, n) => [`${n}`.padEnd(500, "k"), 1]);
    const { meta } = await call({ schema_id: ANY, payload: 1, ...Object.fromEntries(many) });
    expect(JSON.stringify(meta[IGNORED]).length).toBeLessThan(2500);
  });

  test("an exported line can be sent again", async () => {
    const { session } = await client.echo(STEP, { note: "a" });
    const line = await (await request(olga, `/api/sessions/${session}/export`)).text();
    expect((await client.call("echo", line)).meta[IGNORED]).toEqual(["seq", "time", "user"]);
    const log = await logOf(olga, session);
    expect(log.map(({ payload }) => payload)).toEqual([{ note: "a" }, { note: "a" }]);
  });

  test.each([
    [{ artifacts: "[]" }, "/artifacts", "must be array, but text arrived; send the array itself"],
    ['```json\n{"note":"a"}\n```', "", "has its JSON inside a Markdown code fence"],
    ['{"note":"a"}</invoke>', "", "has its JSON inside other text"],
    ['{"note":"a', "", "not valid JSON, since it ends too soon"],
    [{ error: "" }, "/error", "it is optional, so leave it out"],
    [{ took: "PT1.5S" }, "/took", "round to whole seconds"],
  ])("the payload %j is told at '%s': %s", async (payload, path, advice) => {
    expect(await refusalOf({ schema_id: STEP, payload })).toMatchObject({
      code: "SCHEMA_VALIDATION_FAILED",
      details: [{ path, message: expect.stringContaining(advice) }],
    });
  });

  const payload = { stage: "build" };
  const whole = JSON.stringify({ schema_id: STAGE, payload });
  const SHAPE = `{"schema_id":"${STAGE}","payload":`;

  test.each([
    ["echo", { schemaId: STAGE, payload }, ['"schemaId", "payload"', SHAPE]],
    ["echo", { schema_id: STAGE, ...payload }, ["payload is missing", '"stage"', SHAPE]],
    ["echo", { arguments: JSON.parse(whole) }, ['"arguments"', "schema_id and payload", SHAPE]],
    ["echo", { payload: { schema_id: STAGE, ...payload } }, ['"payload"', SHAPE]],
    ["echo", { schema_id: [STAGE], payload }, ["an array arrived", SHAPE]],
    ["echo", whole, ["arrived as text", SHAPE]],
    ["echo", `${whole}}`, ["arrived as text", `from character ${whole.length + 1}`, SHAPE]],
    ["echo", [STAGE, payload], ["arrived as an array", SHAPE]],
    [TYPED, payload, ["payload is missing", '"stage"', '{"payload":']],
    [TYPED, JSON.stringify({ payload }), ["arrived as text", '{"payload":']],
  ])("%s with the arguments %j is shown their shape", async (tool, args, parts) => {
    const { code, message, excerpt } = await refusalOf(args, tool);
    expect([code, excerpt]).toEqual(["INVALID_REQUEST", JSON.stringify(args)]);
    for (const part of parts) expect(message).toContain(part);
    expect(message).not.toContain("list_schemas");
  });

  test("list_schemas is advised only when no id came", async () => {
    expect((await call({ payload })).error.message).toContain("list_schemas");
    const { message } = (await call({ id: STAGE }, "get_schema")).error;
    expect(message).toContain(`"id". Send {"schema_id":"${STAGE}"}`);
  });

  test("an excerpt of the arguments keeps its digits", async () => {
    // RPC carries values, in which no number is wider than a double.
    const text = `{"schemaId":"count-v1","n":${transport === "rpc" ? "1" : "9007199254740993"}}`;
    await client.call("echo", text);
    const { session } = await client.echo(ANY, 0);
    const { rejections } = await getJson(olga, `/api/sessions/${session}/rejections`);
    expect(rejections[0].excerpt).toBe(text);
  });
});

describe.each(TRANSPORTS)("on %s, an ended session", (_, connect) => {
  test.each([
    ["the model", "naming=model", "again with a new session_name"],
    ["a program", "session_name=NAME", "do not send this again"],
    ["a program, over the model", "session_name=NAME&naming=model", "do not send this again"],
  ])("named by %s gives advice that the model can follow", async (_, query, advice) => {
    const name = unique("job");
    const client = await connect(alice, { name: null, query: query.replace("NAME", name) });
    const echo = (session_name) =>
      client.call("echo", JSON.stringify({ schema_id: ANY, payload: 1, session_name }));
    await postJson(olga, `/api/sessions/${(await echo(name)).session}/end`);
    expect((await echo(name)).error.message).toContain(advice);
    expect((await echo(unique("other"))).body.ok).toBe(!query.includes("NAME"));
    await client.close();
  });
});

test("over RPC, a property beside the payload that is undefined loses nothing", async () => {
  const { inAgent, serverId } = await rpcClient(alice);
  const args = { schema_id: STAGE, payload: { stage: "a" }, stage_status: undefined };
  const { structuredContent } = await inAgent(({ mcp }) =>
    mcp.callTool({ serverId, name: "echo", arguments: args }),
  );
  expect(structuredContent.ok).toBe(true);
});
