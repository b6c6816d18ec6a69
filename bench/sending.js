// Sending without MCP: the route, the command `emit`, and the package that brings it.
import { execFile } from "node:child_process";
import { globSync, lstatSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { BIN, cleanEnv, ROOT } from "../test/support/server.js";
import { ratio, throughput } from "./support/busy.js";
import { bare, getJson, plainHttp, SCHEMA, SMALL } from "./support/callers.js";
import { latencies, mapValues, median, progress, sum } from "./support/measure.js";
import { outputOf, withFolder } from "./support/programs.js";
import { atLeast, atMost } from "./support/report.js";
import { startFloor, startOurs, withServers } from "./support/servers.js";

const COMMAND_ROUNDS = 30;

const run = promisify(execFile);

/** Gives the size of all that it brought, in MB. */
async function installClient(cwd) {
  const tarball = await outputOf(ROOT, process.execPath, "scripts/pack-client.js", cwd);
  writeFileSync(join(cwd, "package.json"), "{}");
  await outputOf(cwd, "npm", "install", tarball);
  return sum(globSync("node_modules/**", { cwd }).map((p) => lstatSync(join(cwd, p)).size)) / 1e6;
}

async function commandTimes(server, cwd) {
  writeFileSync(join(cwd, "empty.js"), "");
  const env = cleanEnv({ ECHO_URL: server.url, ECHO_KEY: server.key });
  const node = (...args) => run(process.execPath, args, { cwd, env });
  const emit = (bin) => () => node(bin, "emit", SCHEMA, SMALL, "--name", "script");
  const commands = {
    empty_script: () => node("empty.js"),
    emit: emit("node_modules/.bin/echo-mcp"),
    // Node takes the types out of the source as it loads it.
    emit_in_a_checkout: emit(BIN),
  };
  const times = await latencies(commands, COMMAND_ROUNDS);
  const [{ id }] = (await getJson(server, "/api/sessions?name=script")).sessions;
  const { message_count } = await getJson(server, `/api/sessions/${id}`);
  if (message_count !== 2 * COMMAND_ROUNDS) throw new Error(`emit logged ${message_count}.`);
  return times;
}

async function measure({ ours, floor }, folder) {
  progress("POST /api/messages");
  const openers = {
    floor: () => bare({ url: floor.url }),
    route: () => plainHttp(ours),
    // As `emit` and the client send it.
    route_with_a_key: () => plainHttp(ours, { withKeys: true }),
  };
  const rates = await throughput(openers, { warmUps: 2, rounds: 9, ms: 1000 });
  progress("The client's package, and its emit");
  const megabytes = await installClient(folder);
  const times = await commandTimes(ours, folder);
  return {
    targets: {
      "calls a second on /api/messages, against the floor": atLeast(
        0.85,
        ratio(rates.route, rates.floor),
      ),
      "emit, against an empty Node script": atMost(3, ratio(times.emit, times.empty_script)),
      "MB of the client's package, installed": atMost(2, megabytes),
    },
    sending_calls: mapValues(rates, (all) => ({
      per_second: median(all),
      vs_floor: ratio(all, rates.floor),
    })),
    command_p50_ms: mapValues(times, median),
  };
}

export const sending = () =>
  withServers({ ours: startOurs, floor: startFloor }, (servers) =>
    withFolder((folder) => measure(servers, folder)),
  );
