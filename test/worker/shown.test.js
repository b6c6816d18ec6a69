// What a model is shown. Hosts act on it too: Codex asks for approval by the annotations.
import { env } from "cloudflare:workers";
import { describe, expect, test } from "vitest";
import { echoEmitter } from "../../src/rpc.ts";
import { logOf, request } from "../support/wire.js";
import { modernClient, newAgent, streamableClient, TRANSPORTS } from "./support/clients.js";
import { ANY, alice, olga, STAGE, unique } from "./support/front-door.js";

const LATEST = "echo://messages/latest";
const SHARED = "all of today's runs share one log";

const QUERIES = ["", "naming=model"].flatMap((naming) =>
  ["", `schemas=${STAGE}`].flatMap((typed) =>
    ["", "result=receipt"].map((result) => [naming, typed, result].filter(Boolean).join("&")),
  ),
);

async function shownTo(client) {
  const { instructions } = client.instructions
    ? client
    : (await client.ask("server/discover")).result;
  const { tools } = (await client.ask("tools/list")).result;
  const [latest] = (await client.ask("resources/list")).result.resources;
  return { instructions, tools, latest };
}

test.each(QUERIES)("with the options '%s'", async (query) => {
  const shown = await shownTo(await streamableClient(alice, { query }));
  expect(await shownTo(await modernClient(alice, { query }))).toEqual(shown);
  const { instructions, tools, latest } = shown;
  // One line for each field of a tool, so that a change is a short diff.
  const lines = [...tools, latest].map((item) =>
    Object.entries(item)
      .map(([field, value]) => `${field}: ${JSON.stringify(value)}`)
      .join("\n")
      // The other ids are those of the test schemas.
      .replace(/(?<=__schemaless__\\"), .*?(?=\."})/, ", …"),
  );
  const name = query.replace(/=[^&]*/g, "").replaceAll("&", "-") || "no-option";
  await expect(`${[instructions, ...lines].join("\n\n")}\n`).toMatchFileSnapshot(
    `__snapshots__/shown/${name}.txt`,
  );

  const [firstLine] = instructions.split("\n");
  expect(firstLine.length).toBeLessThanOrEqual(512);
  expect(firstLine).toContain(query.includes("schemas") ? "echo_ tool" : "get_schema");
  expect(firstLine.includes("session_name")).toBe(query.includes("naming"));
  const text = JSON.stringify(tools);
  expect(text.includes("Call this first")).toBe(!query.includes("schemas"));
  expect(text.includes("returned unchanged")).toBe(!query.includes("receipt"));
  for (const tool of tools) {
    expect(tool._meta?.["anthropic/alwaysLoad"] ?? false).toBe(tool.name.startsWith("echo"));
  }
});

test("a model is told when its log is the day's, and only then", async () => {
  const toldBy = async (client) => {
    await client.echo(ANY, 1);
    const { instructions, latest } = await shownTo(client);
    const { contents } = (await client.ask("resources/read", { uri: LATEST })).result;
    const { note = "", messages } = JSON.parse(contents[0].text);
    expect(messages.at(-1).payload).toBe(1);
    return [instructions, latest.description, note].map((text) => text.includes(SHARED));
  };
  expect(await toldBy(await modernClient(alice, { name: null }))).toEqual([true, true, true]);
  for (const client of [
    await modernClient(alice),
    await modernClient(alice, { name: null, query: `session_name=${unique("job")}` }),
    await streamableClient(alice),
  ]) {
    expect(await toldBy(client)).toEqual([false, false, false]);
  }
});

describe("result=receipt", () => {
  test.each(TRANSPORTS)("on %s leaves the payload out, and nothing else", async (_, connect) => {
    for (const naming of ["", `&session_name=${unique("j".repeat(200))}`]) {
      const client = await connect(alice, { query: `result=receipt&tools=typed${naming}` });
      const payload = { stage: "x".repeat(200_000) };
      const replies = [
        await client.echo(STAGE, JSON.stringify(payload)),
        await client.call("echo_zenlix_agent_stage_v1", JSON.stringify({ payload })),
      ];
      const { session, meta } = replies[0];
      for (const [index, { result }] of replies.entries()) {
        const receipt = { ok: true, schema_id: STAGE, session, seq: index + 1 };
        expect(result.structuredContent).toStrictEqual(receipt);
        expect(result.content).toEqual([{ type: "text", text: JSON.stringify(receipt) }]);
        expect(result.content[0].text.length).toBeLessThan(200);
      }
      expect(meta).toMatchObject({ "echo-mcp/seq": 1, "echo-mcp/decoded": true });
      expect((await logOf(olga, session)).map((row) => row.payload)).toEqual([payload, payload]);
      expect((await client.echo(STAGE, { stage: 1 })).error.details[0].path).toBe("/stage");
      await client.close();
    }
  });

  test("is the only value of its option", async () => {
    const response = await request(alice, "/sse?result=short");
    expect([response.status, await response.text()]).toEqual([
      400,
      expect.stringContaining("result must be receipt"),
    ]);
  });

  test("does not change what an emitter's own emit gives", async () => {
    const emitted = await (await newAgent())(async (agent) => {
      const echo = echoEmitter(agent, env.ECHO, { user: "alice", result: "receipt" });
      return [await echo.emit(ANY, null), await echo.emit(ANY, "[1]"), await echo.emit(ANY, "1")];
    });
    expect(emitted.map(({ seq, payload }) => [seq, payload])).toEqual([
      [1, null],
      [2, [1]],
      [3, "1"],
    ]);
  });
});
