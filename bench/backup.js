// The real `import` and `export --dir`, on one log and on one ten times its size.
import { execFile } from "node:child_process";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { FRESH_MS } from "../src/cli/remote/sessions/all-sessions.ts";
import { writeBackup } from "../test/support/backups.js";
import { BIN, cleanEnv } from "../test/support/server.js";
import { inspect } from "./support/inspector.js";
import { progress, timed } from "./support/measure.js";
import { withFolder } from "./support/programs.js";
import { startOurs, withServers } from "./support/servers.js";

const MESSAGES = process.argv.includes("--small") ? 100_000 : 1_000_000;
const MANY_LOGS = 200;
const WATCHED = ["--expose-gc", "--import", join(import.meta.dirname, "support/held-heap.js")];

const payload = (n) => ({ stage: `step ${n}`, stage_status: "running", note: "x".repeat(100) });

async function measure({ server }, folder) {
  const env = cleanEnv({ ECHO_URL: server.url, ECHO_KEY: server.key });
  const cli = (args, node = []) =>
    promisify(execFile)(process.execPath, [...node, BIN, ...args], { env });

  function saved(count, logs = 1) {
    const user = crypto.randomUUID();
    const dir = join(folder, user);
    const written = Array.from({ length: logs }, () => writeBackup(dir, { count, user, payload }));
    return { dir, user, bytes: written[0].bytes * logs };
  }

  async function rates(count, logs = 1) {
    progress(`Importing and exporting ${logs} × ${count} messages`);
    const { dir, user, bytes } = saved(count, logs);
    const copy = `${dir}-copy`;
    const importMs = await timed(() => cli(["import", dir]));
    const againMs = await timed(() => cli(["import", dir]));
    // It first waits for the list to be fresh, however much there is to save.
    const exportMs = (await timed(() => cli(["export", "--dir", copy, "--user", user]))) - FRESH_MS;
    const files = readdirSync(copy).filter((name) => name.endsWith(".jsonl"));
    const copied = files.reduce((sum, name) => sum + statSync(join(copy, name)).size, 0);
    if (copied !== bytes) throw new Error(`${copied} of ${bytes} bytes came back.`);
    const perSecond = (ms) => Math.round((count * logs * 1000) / ms);
    return {
      import: perSecond(importMs),
      export: perSecond(exportMs),
      ratio: exportMs / importMs,
      second_import: perSecond(againMs),
    };
  }

  /** Apart from the rates, since a collection stalls the work. */
  async function held(count) {
    progress(`Watching the memory of an import of ${count} messages`);
    const { dir } = saved(count);
    const command = Number((await cli(["import", dir], WATCHED)).stdout);
    // The session's object is still awake, with whatever the import has left in it.
    const inspector = await inspect(server);
    const isolate = await inspector.heldMb();
    inspector.close();
    return { command, server: isolate };
  }

  const [small, large] = [await held(MESSAGES / 10), await held(MESSAGES)];
  const backup_messages_per_s = {
    [`one log of ${MESSAGES}`]: await rates(MESSAGES),
    [`${MANY_LOGS} logs of 20`]: await rates(20, MANY_LOGS),
  };
  const compared = (side) => ({
    small: small[side],
    large: large[side],
    ratio: large[side] / small[side],
  });
  return {
    backup_messages_per_s,
    import_held_mb: { command: compared("command"), server: compared("server") },
  };
}

const server = () => startOurs({ inspectorPort: 0, onLog() {} });

export const backup = () =>
  withFolder((folder) => withServers({ server }, (servers) => measure(servers, folder)));
