import { cpSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { stateOf } from "../../src/echo/state.ts";
import { ROOT, startServer } from "../support/server.js";
import { getJson, logOf, modernClient, postJson, request } from "../support/wire.js";

const ANY = "__schemaless__";
const STAGE = "zenlix-agent-stage-v1";

// Data folders as the releases wrote them. Never regenerate one: add one for each new version.
test.for([1, 2, 3, 4])(
  "data of format version %i opens whole, and can be added to",
  async (version, { onTestFinished }) => {
    const fixture = join(ROOT, `test/fixtures/format-${version}`);
    const server = await startServer({ env: { RETENTION_DAYS: "0" } });
    onTestFinished(server.stop);
    await server.kill();
    rmSync(server.data, { recursive: true });
    cpSync(join(fixture, "data"), server.data, { recursive: true });
    await server.restart();

    const [alice, olga] = [server.keys.alice, server.keys.olga].map((key) => ({
      url: server.url,
      key,
    }));
    const expected = JSON.parse(readFileSync(join(fixture, "expected.json"), "utf8"));
    async function expectWhole({ id }) {
      expect(await getJson(olga, `/api/sessions/${id}`)).toMatchObject(expected[id].details);
      expect(await getJson(olga, `/api/sessions/${id}/rejections`)).toMatchObject(
        expected[id].rejections,
      );
      const lines = await (await request(olga, `/api/sessions/${id}/export`)).text();
      expect(lines.match(/"payload":.*/g)).toEqual(expected[id].lines.match(/"payload":.*/g));
      expect(await logOf(olga, id)).toMatchObject(
        expected[id].lines
          .trim()
          .split("\n")
          .map((line) => JSON.parse(line)),
      );
    }
    expect((await getJson(olga, "/api/sessions")).sessions).toMatchObject(expected.sessions);
    for (const session of expected.sessions) await expectWhole(session);

    // An earlier format stored no state, and each session gets the one that its messages give.
    const { sessions, uncounted: unknown } = await getJson(olga, "/api/sessions");
    expect(unknown).toBe(0);
    for (const session of sessions) {
      const stages = (await logOf(olga, session.id)).filter(({ schema_id }) => schema_id === STAGE);
      if (version < 4) expect(session.headline).toBe(stages.at(-1)?.payload.stage ?? null);
      expect(session.state).toBe(stateOf(session, Date.now()));
      expect(await getJson(olga, `/api/sessions/${session.id}`)).toMatchObject(session);
    }

    const found = await getJson(alice, `/api/search?q=KEYED&ignore_case=true&schema_id=${ANY}`);
    expect(found.messages).toMatchObject([{ session_name: "fixture", seq: 1 }]);
    const { faults, schemas, uncounted } = await getJson(alice, "/api/faults");
    expect([faults.map(({ path }) => path).sort(), uncounted]).toEqual([["/stage", "/stge"], 0]);
    expect(schemas).toContainEqual({ schema_id: "zenlix-agent-stage-v1", accepted: 1, refused: 1 });

    // Only the later formats can hold an access key.
    const { keys } = await getJson(olga, "/api/keys");
    expect(keys.filter(({ fixed }) => !fixed)).toMatchObject(expected.keys ?? []);
    // Saved without the prefix that secret scanners look for.
    for (const rest of expected.secrets ?? []) {
      await getJson({ ...olga, key: `echomcp_${rest}` }, "/api/sessions");
    }

    for (const { session, token } of expected.links ?? []) {
      await getJson({ ...olga, key: token }, `/api/sessions/${session}`);
    }

    // The first write migrates a session.
    for (const { id } of expected.sessions)
      await postJson(alice, `/api/sessions/${id}/read-tokens`);
    await server.restart();
    for (const session of expected.sessions) await expectWhole(session);
    const named = await modernClient(alice, { name: "fixture" });
    expect((await named.echo(ANY, "keyed", { "echo-mcp/idempotency-key": "k" })).seq).toBe(1);
    expect((await named.echo(ANY, "new")).seq).toBe(3);
  },
);
