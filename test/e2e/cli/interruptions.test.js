import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { keyFor } from "../../../src/cli/remote/connect.ts";
import { connectAgent } from "../../support/agent.js";
import { ECHO_KEYS } from "../../support/keys.js";
import { startServer } from "../../support/server.js";
import { modernClient } from "../../support/wire.js";
import { PATIENT, range, run, seqsOf, standIn, start } from "./run.js";

let server;
beforeAll(async () => {
  server = await startServer({ env: { RATE_LIMIT: "0" } });
});
afterAll(() => server?.stop());

const erase = (id) =>
  fetch(`${server.url}/api/sessions/${id}`, {
    method: "DELETE",
    headers: { Authorization: `Bearer ${server.keys.olga}` },
  });

test("logs --follow prints each seq once across a crash, and ends with its session", async () => {
  const agent = await connectAgent(server.url, server.keys.alice);
  await agent.count(1, 150);
  const command = start(server, ["logs", agent.id, "--follow", "--json"]);
  const printed = (last) =>
    expect.poll(() => seqsOf(command.stdout), PATIENT).toEqual(range(1, last));
  await agent.count(151, 300);
  await printed(300);

  await server.restart({ signal: "SIGKILL" });
  await agent.count(301, 450);
  await printed(450);
  expect(command.stderr).toContain("Reconnected.");

  await erase(agent.id);
  expect((await command.ended).code).toBe(4);
  await printed(450);
});

test("logs --follow does not take a session made anew for the one it followed", async () => {
  const client = await modernClient({ url: server.url, key: server.keys.alice });
  const { session } = await client.echo("__schemaless__", 1);
  const command = start(server, ["logs", session, "--follow", "--json"]);
  await expect.poll(() => seqsOf(command.stdout), PATIENT).toEqual([1]);
  // Held still, so that it cannot see the moment when there is no session.
  command.child.kill("SIGSTOP");
  await erase(session);
  for (const n of [1, 2]) await client.echo("__schemaless__", n);
  command.child.kill("SIGCONT");
  const { code, stdout, stderr } = await command.ended;
  expect({ code, seqs: seqsOf(stdout) }).toEqual({ code: 4, seqs: [1] });
  expect(stderr).toContain("a new one has its id");
});

test("logs --follow filters as a page does", async () => {
  const agent = await connectAgent(server.url, server.keys.alice);
  for (const said of ['a "b"', 'a "b"', "a b"]) await agent.echo({ said });
  const command = start(server, ["logs", agent.id, "-f", "-n", "1", "--search", 'a "b"', "--json"]);
  await expect.poll(() => seqsOf(command.stdout), PATIENT).toEqual([2]);
  for (const said of ['A "B"', 'a "b"']) await agent.echo({ said });
  await expect.poll(() => seqsOf(command.stdout), PATIENT).toEqual([2, 5]);
});

test.each([
  ["ends early", (response) => response.end()],
  ["breaks", (response) => response.destroy()],
])("an export that %s fails, and keeps the file that was there", async (_, stop) => {
  const { env } = await standIn((_, response) => {
    response.writeHead(200, { "Content-Type": "text/csv", "Echo-Message-Count": "2" });
    response.write('seq,payload\r\n1,"a\nb"\r\n', () => stop(response));
  });
  writeFileSync(join(server.folder, "kept.csv"), "earlier");
  const { code, stderr } = await run(server, ["export", "id", "--out", "kept.csv"], { env });
  expect({ code, stderr }).toEqual({
    code: 2,
    stderr: expect.stringMatching(/[01] of 2 messages/),
  });
  expect(readFileSync(join(server.folder, "kept.csv"), "utf8")).toBe("earlier");
  expect(readdirSync(server.folder).filter((name) => name.startsWith("kept"))).toHaveLength(1);
});

test("an interrupted export leaves no file", async () => {
  const { env } = await standIn((_, response) => {
    response.writeHead(200, { "Content-Type": "application/jsonl", "Echo-Message-Count": "2" });
    response.write("{}\n");
  });
  const files = () => readdirSync(server.folder).filter((name) => name.startsWith("half"));
  const command = start(server, ["export", "id", "--out", "half.jsonl"], { env });
  await expect.poll(files, PATIENT).toHaveLength(1);
  command.child.kill("SIGINT");
  await command.ended;
  expect(files()).toEqual([]);
});

test("some other server, or none, is named as such", async () => {
  const { env, http } = await standIn((_, response) => response.end("<h1>Hello</h1>"));
  expect(await run(server, ["sessions"], { env })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("unlike an Echo MCP server"),
  });
  http.removeAllListeners("request").on("request", ({ socket }) => socket.destroy());
  expect(await run(server, ["sessions"], { env })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(`Cannot reach ${env.ECHO_URL}`),
  });
});

test("a saved key is offered to this machine only", () => {
  vi.stubEnv("ECHO_KEY", undefined).stubEnv("ECHO_KEYS", ECHO_KEYS);
  onTestFinished(() => void vi.unstubAllEnvs());
  expect(keyFor(server.url, "operator")).toBe(server.keys.olga);
  expect(() => keyFor("https://localhost.example", "operator")).toThrow("Set ECHO_KEY");
});
