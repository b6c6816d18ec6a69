import { on, once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { keys } from "../../support/keys.js";
import { run } from "../../support/run.js";
import { BIN } from "../../support/server.js";
import { send } from "../clients/http.js";
import { isMessage } from "../model/compare.js";
import { SECOND } from "../model/time.js";
import { check } from "../violation.js";

/** The command waits this long for the list, which the virtual clock cannot see. */
const FIRST_WAIT = 3 * SECOND;

/** Runs the real command. Its requests are served one at a time, and the clock stands between them. */
async function command(sim, ...args) {
  const { world } = sim;
  const server = createServer().listen(0, "127.0.0.1");
  await world.outside(once(server, "listening"));
  const requests = on(server, "request", { close: ["close"] });
  const env = { ECHO_URL: `http://127.0.0.1:${server.address().port}`, ECHO_KEY: keys.olga };
  const result = run(process.execPath, [BIN, ...args], { env }).finally(() => server.close());
  for (;;) {
    const { value: [request, response] = [], done } = await world.outside(requests.next());
    if (done) return result;
    const { status, headers, text } = await send(sim, "olga", request.method, request.url);
    if (status === 0) response.destroy();
    else response.writeHead(status, headers).end(text);
  }
}

/** A backup that exits 0 holds every message that was acknowledged before it began. */
export async function backUp(sim, dir) {
  await sim.world.wait(FIRST_WAIT);
  const { code, stderr } = await command(sim, "export", "--dir", dir);
  sim.trace.add(`< the backup exits ${code}: ${stderr}`);
  if (code !== 0) return code;
  const files = readdirSync(dir).filter((name) => name.endsWith(".jsonl"));
  const textOf = (name) => readFileSync(join(dir, name), "utf8");
  const fileOf = new Map(
    files.map((name) => [JSON.parse(textOf(`${name}.json`)).session.id, name]),
  );
  for (const log of sim.model.kept) {
    const lines = fileOf.has(log.id) ? textOf(fileOf.get(log.id)).split("\n").slice(0, -1) : [];
    const held = lines.filter((line) => isMessage(JSON.parse(line), log)).length;
    const text = `The backup has ${held} of the ${log.messages.length} messages of ${log.id}.`;
    check(held === log.messages.length, "backup", text);
  }
  return code;
}
