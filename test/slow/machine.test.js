// `serve` on a machine that runs out of files or of disk. The small disk needs Linux's `unshare`.
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { SERVE, startServer } from "../support/server.js";
import { getJson, logOf, modernClient, request, upTo } from "../support/wire.js";

const ANY = "__schemaless__";

async function startAfter(script, onTestFinished, wrapper = []) {
  const command = [...wrapper, "sh", "-c", `${script} && exec "$@"`, "sh", ...SERVE];
  const server = await startServer({ command });
  onTestFinished(server.stop);
  const [alice, olga] = ["alice", "olga"].map((who) => ({
    url: server.url,
    key: server.keys[who],
  }));
  return { server, alice, olga };
}

test("a search of more sessions than there are files for is whole, and echoes go on", {
  timeout: 240_000,
}, async ({ onTestFinished }) => {
  // Three files each, so these cannot all be awake at once.
  const sessions = 100;
  const { server, alice, olga } = await startAfter("ulimit -n 256", onTestFinished);
  for (const n of upTo(sessions)) {
    const client = await modernClient(n % 2 ? alice : olga);
    expect((await client.echo(ANY, "needle")).seq).toBe(1);
  }
  await server.restart();

  const writer = await modernClient(alice);
  let isSearching = true;
  const writing = (async () => {
    const errors = [];
    while (isSearching) {
      errors.push((await writer.echo(ANY, 1)).error);
      await new Promise((resolve) => setTimeout(resolve, 100));
    }
    return new Set(errors);
  })();
  const pages = [];
  for (let cursor = ""; cursor !== null; cursor = pages.at(-1).next_cursor) {
    pages.push(await getJson(olga, `/api/search?q=needle&cursor=${cursor}`));
  }
  isSearching = false;
  expect(pages.flatMap(({ unanswered }) => unanswered)).toEqual([]);
  expect(pages.flatMap(({ messages }) => messages)).toHaveLength(sessions);
  expect(await writing).toEqual(new Set([undefined]));
});

test("a full disk is named by /health, an echo and an erasure, and loses nothing", async ({
  onTestFinished,
}) => {
  const { server, alice, olga } = await startAfter(
    "mkdir data && mount -t tmpfs -o size=8m tmpfs data",
    onTestFinished,
    ["unshare", "--mount", ...(process.getuid() === 0 ? [] : ["--map-root-user"])],
  );
  const client = await modernClient(alice);
  const { session } = await client.echo(ANY, "kept");
  const filler = join(`/proc/${server.pid()}/root`, server.data, "filler");
  expect(() => writeFileSync(filler, Buffer.alloc(9 * 2 ** 20))).toThrow("ENOSPC");

  const { error } = await client.echo(ANY, "x".repeat(200_000));
  expect([error.code, error.message]).toEqual([
    "INTERNAL_ERROR",
    expect.stringContaining("disk is full"),
  ]);
  for (const response of [
    await fetch(`${server.url}/health`),
    await request(olga, `/api/sessions/${session}`, { method: "DELETE" }),
  ]) {
    expect([response.status, await response.text()]).toEqual([
      503,
      expect.stringContaining("disk is full"),
    ]);
  }

  rmSync(filler);
  expect((await fetch(`${server.url}/health`)).status).toBe(200);
  expect((await client.echo(ANY, "later")).seq).toBe(2);
  expect((await logOf(olga, session)).map(({ payload }) => payload)).toEqual(["kept", "later"]);
});
