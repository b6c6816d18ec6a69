import { readFileSync } from "node:fs";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { expect, test } from "vitest";
import { run, standIn, start } from "../e2e/cli/run.js";
import { writeBackup } from "../support/backups.js";
import { startServer } from "../support/server.js";
import { request } from "../support/wire.js";

const COUNT = 40_000;

test.for(["command", "server"])(
  "an import goes on from where it was when the %s was killed",
  { timeout: 180_000 },
  async (victim, { onTestFinished }) => {
    const server = await startServer();
    onTestFinished(server.stop);
    const olga = { url: server.url, key: server.keys.olga };
    const dir = join(server.folder, "backup");
    const log = writeBackup(dir, { count: COUNT });
    const exported = () => request(olga, `/api/sessions/${log.id}/export`);

    /** The first `seq` of each part that has reached the server. */
    const parts = [];
    const killed = Promise.withResolvers();
    const { env } = await standIn(async (incoming, response) => {
      const body = incoming.method === "POST" ? await buffer(incoming) : undefined;
      try {
        const answer = await request(olga, incoming.url, { method: incoming.method, body });
        const text = await answer.text();
        // The fourth part is stored, and its answer is lost.
        if (body && parts.push(Number(/"seq":(\d+)/.exec(body)[1])) === 4) {
          if (victim === "server") await server.kill("SIGKILL");
          else first.child.kill("SIGKILL");
          killed.resolve();
          return response.destroy();
        }
        response.writeHead(answer.status, { "Content-Type": "application/json" }).end(text);
      } catch {
        response.destroy();
      }
    });
    const first = start(server, ["import", dir], { env });
    await killed.promise;
    expect((await first.ended).code).toBe(victim === "server" ? 2 : null);
    if (victim === "server") await server.restart();
    expect((await exported()).status).toBe(404);

    expect(await run(server, ["import", dir], { env })).toMatchObject({
      code: 0,
      stderr: "Imported 1 log with 40,000 messages.\n",
    });
    expect(parts).toEqual([1, 5001, 10_001, 15_001, 1, 20_000, 25_000, 30_000, 35_000, 40_000]);
    expect((await (await exported()).text()) === readFileSync(log.path, "utf8")).toBe(true);
  },
);
