import { randomUUID } from "node:crypto";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { bearer } from "../../support/oauth.js";
import { throwawayServer } from "../../support/throwaway.js";
import { getJson, logOf } from "../../support/wire.js";

export const STAGE = "zenlix-agent-stage-v1";

const TOOLS = ["list_schemas", "get_schema", "echo"];
const TYPED_STAGE = "echo_zenlix_agent_stage_v1";

/** A `serve` for a file or a `describe`, by default of the shipped schemas. Gives a caller. */
export function serverForFile(schemas) {
  const alice = {};
  let server;
  beforeAll(async () => {
    server = await throwawayServer({ schemas });
    Object.assign(alice, { url: server.url, key: server.keys.alice });
  });
  afterAll(() => server.stop());
  return alice;
}

/** The one session with a message of this `stage`, and its payloads. */
export async function sessionWith(alice, stage) {
  let found;
  await expect
    .poll(
      async () => {
        const { sessions } = await getJson(alice, "/api/sessions?limit=100");
        const logs = await Promise.all(sessions.map(({ id }) => logOf(alice, id)));
        found = sessions
          .map((session, index) => ({ ...session, payloads: logs[index].map((m) => m.payload) }))
          .filter(({ payloads }) => payloads.some((payload) => payload.stage === stage));
        return found;
      },
      { timeout: 20_000, interval: 250 },
    )
    .toHaveLength(1);
  return found[0];
}

/**
 * What must hold through every library.
 *
 * `ways` has the library's options for each transport that it speaks. `runAgent({ url, headers,
 * options, calls })` connects, has a model make the calls (`[tool, arguments]`) one in each turn,
 * and closes. It gives the `tools` that the model was shown (`{ name, schema }`, under the server's
 * names) and the text that the model got as `replies`.
 */
export function agentSuite(alice, ways, runAgent) {
  describe.each(Object.entries(ways))("over %s", (transport, options) => {
    const route = transport === "sse" ? "/sse" : "/mcp";
    const run = (query, calls, key = alice.key) =>
      runAgent({ url: alice.url + route + query, headers: bearer(key), options, calls });

    test("a model finds a schema, is refused, and mends its message", async () => {
      const payload = { stage: randomUUID(), extra: { é: [1.5, null, { "": "😀" }] } };
      const { tools, replies } = await run("", [
        ["list_schemas", {}],
        ["get_schema", { schema_id: STAGE }],
        ["echo", { schema_id: STAGE, payload: { stage: 1 } }],
        ["echo", { schema_id: STAGE, payload }],
      ]);
      expect(tools.map(({ name }) => name)).toEqual(TOOLS);
      // Shown a closed object, a model could send nothing but {}.
      expect(tools[2].schema.properties.payload).toMatchObject({ additionalProperties: true });

      const [listed, schema, refused, echoed] = replies;
      expect(JSON.parse(listed).schemas.map(({ schema_id }) => schema_id)).toContain(STAGE);
      expect(JSON.parse(schema).schema.required).toEqual(["stage"]);
      expect(refused).toContain('"details":[{"path":"/stage","message":"must be string"}]');
      expect(JSON.parse(echoed)).toEqual({ ok: true, schema_id: STAGE, payload });
      const session = await sessionWith(alice, payload.stage);
      expect([session.transport, session.payloads.at(-1)]).toEqual([transport, payload]);
    });

    test("a typed tool shows the model its schema, and has the verdict of echo", async () => {
      const payload = { stage: randomUUID(), extra: { any: ["thing"] } };
      const outline = { title: "T", sections: [{ id: "a", title: "A", sections: [] }] };
      const { tools, replies } = await run("?tools=typed", [
        [TYPED_STAGE, { payload }],
        ["echo_report_outline_v1", { payload: outline }],
        // This breaks an `if`, which no tool's schema carries, so only the server can refuse it.
        ["echo_task_result_v1", { payload: { status: "failed", summary: "No." } }],
      ]);
      expect(tools.map(({ name }) => name)).toEqual([
        ...TOOLS,
        "echo_report_outline_v1",
        "echo_task_result_v1",
        TYPED_STAGE,
      ]);
      expect(tools.at(-1).schema.properties.payload).toMatchObject({
        required: ["stage"],
        properties: {
          stage_status: { enum: ["start", "running", "success", "failed"] },
          extra: { additionalProperties: true },
        },
      });
      expect(JSON.parse(replies[0])).toEqual({ ok: true, schema_id: STAGE, payload });
      expect(replies[2]).toMatch(/SCHEMA_VALIDATION_FAILED.*"path":"\/error"/);
      const { payloads } = await sessionWith(alice, payload.stage);
      expect(payloads.slice(-2)).toEqual([payload, outline]);
    });

    test("a model keeps two tasks apart by name, on one connection", async () => {
      const [one, other] = [randomUUID(), randomUUID()];
      const { tools } = await run(`?naming=model&tools=typed&schemas=${STAGE}`, [
        ["echo", { schema_id: STAGE, payload: { stage: one }, session_name: one }],
        ["echo", { schema_id: STAGE, payload: { stage: other }, session_name: other }],
        [TYPED_STAGE, { payload: { stage: "typed" }, session_name: one }],
      ]);
      const takesName = tools.filter(({ schema }) => schema.properties?.session_name);
      expect(takesName.map(({ name }) => name)).toEqual(["echo", TYPED_STAGE]);
      expect((await sessionWith(alice, one)).payloads).toEqual([
        { stage: one },
        { stage: "typed" },
      ]);
      expect((await sessionWith(alice, other)).payloads).toEqual([{ stage: other }]);
    });

    test("a name in the URL joins two connections, whatever the model says", async () => {
      const stage = randomUUID();
      const query = `?${new URLSearchParams({ session_name: `job é/${stage}`, naming: "model" })}`;
      const payloads = [{ stage }, { stage: "later" }];
      for (const payload of payloads) {
        await run(query, [["echo", { schema_id: STAGE, payload, session_name: payload.stage }]]);
      }
      expect(await sessionWith(alice, stage)).toMatchObject({ transport, payloads });
    });

    test("a wrong key fails the connection", async () => {
      await expect(run("", [], "not-a-key")).rejects.toThrow(/401|auth/i);
    });
  });
}
