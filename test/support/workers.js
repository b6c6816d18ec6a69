import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { freePort } from "../../src/cli/serve/port.ts";
import { startRuntime, workerOptions } from "../../src/cli/serve/runtime.ts";
import { buildCatalog, bundleWorker } from "./built-once.js";
import { ECHO_KEYS, keys } from "./keys.js";
import { ROOT, tempFolder } from "./server.js";

/** A Worker made of `entry`, with the server's bindings and the test schemas. */
export async function workerOf(entry, settings) {
  const [script, { module: catalog }] = await Promise.all([
    bundleWorker(entry),
    buildCatalog(join(ROOT, "test/fixtures/catalog")),
  ]);
  return workerOptions({
    script,
    catalog,
    consoleFiles: new Map(),
    settings: { ECHO_KEYS, ...settings },
  });
}

/** Runs Workers on one port and one data folder, which starts as a copy of `seed`. The first is served. */
export async function startWorkers(workers, seed) {
  const [port, data] = [await freePort(0), tempFolder()];
  if (seed) cpSync(seed, data, { recursive: true });
  const log = [];
  let runtime;
  async function deploy(next = workers) {
    await runtime?.dispose();
    runtime = await startRuntime({ workers: next, port, data, onLog: (line) => log.push(line) });
  }
  await deploy();
  const url = `http://127.0.0.1:${port}`;
  return {
    url,
    data,
    alice: { url, key: keys.alice },
    olga: { url, key: keys.olga },
    output: () => log.join("\n"),
    /** Restarts with these Workers, or with the first ones. */
    deploy,
    async stop() {
      await runtime.dispose();
      rmSync(data, { recursive: true, force: true });
    },
  };
}
