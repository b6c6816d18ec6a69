import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { buildCatalog } from "../../src/cli/build/catalog.ts";
import { buildConsole } from "../../src/cli/build/console.ts";
import { bundleWorker, WORKER_ENTRY } from "../../src/cli/build/worker.ts";
import { SHIPPED_SCHEMAS } from "../../src/cli/paths.ts";
import { startRuntime, workerOptions } from "../../src/cli/serve/runtime.ts";
import { ECHO_KEYS, keys } from "../../test/support/keys.js";
import { tempFolder } from "../../test/support/server.js";
import { withRelease } from "./release.js";

export const workerFile = (name) => join(import.meta.dirname, "../workers", `${name}.js`);

const sqlite = (className, more) => ({ className, useSQLite: true, ...more });

/** As `serve` runs it, but with no rate limit in the way. The limiters still run. */
async function product(
  entry = WORKER_ENTRY,
  { newSessions = 1_000_000, settings, catalog, consoleFiles = new Map() } = {},
) {
  const options = workerOptions({
    script: await bundleWorker(entry),
    catalog: (catalog ?? (await buildCatalog(SHIPPED_SCHEMAS))).module,
    consoleFiles,
    settings: { ECHO_KEYS, RATE_LIMIT: "1000000", ...settings },
  });
  options.ratelimits.SESSION_LIMIT.simple.limit = newSessions;
  return options;
}

async function other(name, durableObjects) {
  const script = await bundleWorker(workerFile(name));
  const options = workerOptions({ script, catalog: "", consoleFiles: new Map(), settings: {} });
  return { ...options, name, durableObjects };
}

/** One workerd, with its data on disk. */
async function start(workers, more) {
  const data = tempFolder();
  // Some receivers fail on purpose.
  const onLog = (line) => line.includes('"webhook_failed"') || console.error(line);
  const runtime = await startRuntime({ workers, data, onLog, ...more });
  const { origin: url } = await runtime.ready;
  const stop = () => runtime.dispose().then(() => rmSync(data, { recursive: true }));
  return { url, key: keys.olga, runtime, stop };
}

export const startOurs = async (more) => start([await product()], more);

export const startWithPages = async () =>
  start([await product(WORKER_ENTRY, { consoleFiles: await buildConsole() })], { onLog() {} });

/** With its own schemas and compiler. `worker` names one of ours, to be put around its source. */
export const startRelease = (worker) =>
  withRelease(async (folder) => {
    const compiler = await import(join(folder, "src/cli/build/catalog.ts"));
    const catalog = await compiler.buildCatalog(join(folder, "schemas"));
    cpSync(join(import.meta.dirname, "../workers"), join(folder, "bench/workers"), {
      recursive: true,
    });
    const entry = join(folder, worker ? `bench/workers/${worker}.js` : "src/index.ts");
    return start([await product(entry, { catalog })]);
  });

export const startVariant = async ({ worker, settings }) =>
  start([await product(worker && workerFile(worker), { settings })]);

export const startMetered = async ({ worker = "metered", ...more } = {}) =>
  start([await product(workerFile(worker), more)], { inspectorPort: 0 });

export const startFilled = () => startMetered({ worker: "filled" });

export const startFloor = async (worker = "floor") =>
  start([await other(worker, { LOG: sqlite("Log") })]);

export const startStock = async (worker = "stock") =>
  start([await other(worker, { MCP_OBJECT: sqlite("Stock") })]);

export async function startCaller() {
  const ours = await product();
  const ECHO = sqlite("EchoAgent", { scriptName: ours.name });
  return start([await other("caller", { CALLER: sqlite("Caller"), ECHO }), ours]);
}

/** Starts a server for each name, and stops them all after `work`. */
export async function withServers(starters, work) {
  const servers = {};
  try {
    for (const [name, start] of Object.entries(starters)) servers[name] = await start();
    return await work(servers);
  } finally {
    await Promise.all(Object.values(servers).map(({ stop }) => stop()));
  }
}
