import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { run } from "../support/run.js";
import { getJson, modernClient, request, sseClient, streamableClient } from "../support/wire.js";
import { startWorkers, workerOf } from "../support/workers.js";

// These fail if an upgrade of the Agents SDK moves what src/session/lazy-agent.ts relies on.

const ANY = "__schemaless__";
const PATIENT = { timeout: 30_000, interval: 200 };

async function start(settings, onTestFinished) {
  const entry = join(import.meta.dirname, "workers/subclasses.js");
  const worker = await workerOf(entry, settings);
  worker.durableObjects.CALLER = { className: "Caller", useSQLite: true };
  const server = await startWorkers([worker]);
  onTestFinished(server.stop);
  const call = (id, method, argument = "") =>
    getJson(server.olga, `/call/${id}/${method}/${argument}`);
  const listed = async () => (await getJson(server.olga, "/api/sessions")).sessions;
  return { ...server, call, listed };
}

describe.each(["Reminding", "Hooked"])("a %s subclass", (SUBCLASS) => {
  test("keeps its state and schedules across restarts and echoes", async ({ onTestFinished }) => {
    const { alice, call, deploy, listed, output } = await start({ SUBCLASS }, onTestFinished);
    const client = await streamableClient(alice);
    await call(client.id, "note", "first");
    expect(await call(client.id, "workflows")).toBe(0);
    await call(client.id, "remind", 6);
    await deploy();
    // Its first listing moves the alarm forward, and then back past the reminder.
    expect((await client.echo(ANY, 1)).seq).toBe(1);
    await deploy();
    const reminded = async () => (await call(client.id, "recall")).reminded;
    await expect.poll(reminded, PATIENT).toEqual(["first", "6"]);
    expect((await client.echo(ANY, 2)).seq).toBe(2);
    await expect.poll(listed, PATIENT).toMatchObject([{ message_count: 2 }]);
    const { started } = await call(client.id, "recall");
    expect(started >= 3).toBe(SUBCLASS === "Hooked");
    expect(output()).not.toMatch(/error/i);
  });

  test("finds the session's user in props, on every transport and after a restart", async ({
    onTestFinished,
  }) => {
    const { alice, olga, call, deploy, output } = await start({ SUBCLASS }, onTestFinished);
    const users = {};
    for (const connect of [streamableClient, sseClient, modernClient]) {
      for (const options of [{ name: null }, { query: `session_name=${connect.name}` }]) {
        const client = await connect(alice, { name: null, ...options });
        users[(await client.echo(ANY, 1)).session] = "alice";
        await client.close?.();
      }
    }
    for (const way of ["session", "emitter", "plain"]) {
      const { session, objectName } = await getJson(olga, `/rpc/${way}/by-${way}`);
      users[session ?? objectName] = `by-${way}`;
    }
    const ids = Object.keys(users);
    expect(ids).toHaveLength(9);
    const found = async () =>
      Object.fromEntries(await Promise.all(ids.map(async (id) => [id, await call(id, "user")])));
    expect(await found()).toEqual(users);
    await deploy();
    expect(await found()).toEqual(users);
    expect(await call("rpc:unopened", "user")).toBeNull();
    expect(await call(ids[0], "ownProps", "mine")).toEqual({ user: "mine", own: true });
    expect(output()).not.toMatch(/error/i);
  });

  test("is erased in time beside a distant schedule, and starts again clean", async ({
    onTestFinished,
  }) => {
    const settings = { SUBCLASS, RETENTION_DAYS: `${4 / 86_400}` };
    const { alice, call, data, deploy, listed } = await start(settings, onTestFinished);
    const client = await modernClient(alice);
    const { session } = await client.echo(ANY, "needle-0451");
    await call(session, "note", "old");
    await call(session, "remind", 3600);
    await deploy();
    const onDisk = async () => (await run("grep", ["-rl", "needle-0451", data])).stdout;
    await expect.poll(onDisk, PATIENT).toBe("");
    expect([await listed(), (await request(alice, `/api/sessions/${session}`)).status]).toEqual([
      [],
      404,
    ]);
    expect((await client.echo(ANY, 1)).seq).toBe(1);
    expect((await call(session, "recall")).reminded).toEqual([]);
  });
});
