import { mkdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, test } from "vitest";
import { run } from "../support/run.js";
import { BIN, ROOT, startServer, tempFolder } from "../support/server.js";
import { getJson, modernClient, request, streamableClient } from "../support/wire.js";

const PATIENT = { timeout: 30_000, interval: 100 };
const cleanups = [];

afterEach(async () => {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
});

async function start(options) {
  const server = await startServer(options);
  cleanups.push(server.stop);
  return { ...server, alice: { url: server.url, key: server.keys.alice } };
}

function folderWith(files) {
  const folder = tempFolder();
  cleanups.push(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}

const serve = (args, options) => run(process.execPath, [BIN, "serve", ...args], options);

test("the first run makes, prints and saves keys; they and the log outlive a restart", async () => {
  // As PowerShell writes it.
  const cwd = folderWith({
    ".dev.vars": Buffer.from("\ufeffRETENTION_DAYS=0\r\nRATE_LIMT=9", "utf16le"),
  });
  const server = await start({ cwd, env: { ECHO_KEYS: undefined } });
  const [, key] = server.output().match(/agent:agent:(\w{48})/);
  expect(server.output()).toContain(`http://localhost:${server.port}/console`);
  expect(JSON.parse(server.output().match(/^\{.*^\}/ms)[0]).mcpServers.echo.args).toContain(
    `http://localhost:${server.port}/mcp?naming=model&view=live&result=receipt`,
  );
  expect(server.output()).toContain("RATE_LIMT is ignored. Did you mean RATE_LIMIT?");
  const agent = { url: server.url, key };
  const client = await streamableClient(agent);
  await client.echo("__schemaless__", "kept out of the server's log");
  await server.restart();
  expect((await client.echo("__schemaless__", 2)).seq).toBe(2);
  expect((await getJson(agent, `/api/sessions/${client.id}`)).expires_at).toBeNull();
  expect(server.devVars()).toMatch(/^RETENTION_DAYS=0\nRATE_LIMT=9\nECHO_KEYS=agent:.*\n$/);
  expect(server.output().split(key)).toHaveLength(2);
  expect(server.output()).not.toContain("kept out");
  expect(statSync(server.data).mode & 0o077).toBe(0);
});

test("a taken port, a used data folder, a bad setting and a bad schema are each named", async () => {
  const server = await start();
  const cwd = folderWith({ "bad.json": '{"type":"strng"}' });
  for (const [args, env, message] of [
    [["--port", `${server.port}`], {}, `Port ${server.port} is already in use`],
    [["--port", "http"], {}, "Give a number"],
    [["--port", "0", "--data", server.data], {}, "Another server is using"],
    [["--port", "0"], { RETENTION_DAYS: "soon" }, "RETENTION_DAYS must be a number"],
    [["--port", "0", "--schemas", "bad.json"], {}, "INVALID_SCHEMA_DEFINITION"],
  ]) {
    const { code, stderr } = await serve(args, { cwd, env });
    expect([code, stderr]).toEqual([1, expect.stringContaining(message)]);
    expect(stderr).not.toContain("    at ");
  }
});

test("a workerd that outlived its killed serve keeps the data folder", async ({
  onTestFinished,
}) => {
  const server = await start();
  process.kill(server.pid(), "SIGKILL");
  onTestFinished(() => process.kill(-server.pid(), "SIGKILL"));
  const again = async () =>
    (await serve(["--port", "0", "--data", server.data], { cwd: server.folder, timeout: 20_000 }))
      .stderr;
  await expect.poll(again, PATIENT).toContain(`still be using this data, on port ${server.port}`);
});

test("stopping npm start alone stops the server", async () => {
  const server = await start({ command: ["npm", "start", "--"], cwd: ROOT });
  process.kill(server.pid());
  await expect
    .poll(
      () =>
        fetch(`${server.url}/health`).then(
          () => "up",
          () => "down",
        ),
      PATIENT,
    )
    .toBe("down");
});

test("a schema edit is picked up, and a broken one keeps the last good set", async () => {
  const schemas = folderWith({ "a.json": '{"type":"object","required":["old"]}' });
  const server = await start({ schemas });
  const client = await streamableClient(server.alice);
  const advertised = async () =>
    (await client.ask("tools/list")).result.tools[2].inputSchema.properties.payload;
  expect((await advertised()).type).toBe("object");

  writeFileSync(join(schemas, "a.json"), '{"type":');
  await expect.poll(server.output, PATIENT).toContain("Keeping the last good schemas");
  expect((await client.echo("a", { old: 1 })).seq).toBe(1);

  // An undo leaves nothing to reload, but the error must not stay the last word.
  writeFileSync(join(schemas, "a.json"), '{"type":"object","required":["old"]}');
  await expect.poll(server.output, PATIENT).toMatch(/The error is gone.*\n$/);

  mkdirSync(join(schemas, "unused"));
  writeFileSync(join(schemas, "a.json"), '{"type":"array"}');
  await expect.poll(server.output, PATIENT).toContain("Reloaded");
  expect((await client.echo("a", [])).seq).toBe(2);
  expect((await advertised()).anyOf.map(({ type }) => type)).toContain("array");
});

test("RETENTION_DAYS erases a log from the disk, with its row", async () => {
  const server = await start({ env: { RETENTION_DAYS: `${3 / 86_400}` } });
  const { session } = await (await modernClient(server.alice)).echo(
    "__schemaless__",
    "needle-0451",
  );
  const onDisk = async () => (await run("grep", ["-rl", "needle-0451", server.data])).stdout;
  const listed = async () => (await getJson(server.alice, "/api/sessions")).sessions.length;
  expect(await onDisk()).not.toBe("");
  await expect.poll(listed, PATIENT).toBe(1);
  await expect.poll(listed, PATIENT).toBe(0);
  await expect.poll(onDisk, PATIENT).toBe("");
  expect((await request(server.alice, `/api/sessions/${session}`)).status).toBe(404);
});
