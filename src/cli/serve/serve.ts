import { isDeepStrictEqual } from "node:util";
import { buildCatalog } from "../build/catalog.ts";
import { buildConsole } from "../build/console.ts";
import { bundleWorker } from "../build/worker.ts";
import { DEV_VARS, saveNewKeys } from "../dev-vars.ts";
import { CliError } from "../errors.ts";
import { defaultSchemas } from "../paths.ts";
import { banner } from "./banner.ts";
import { claimDataFolder } from "./data-folder.ts";
import { openGateway } from "./gateway.ts";
import { checked, localSettings } from "./local-settings.ts";
import { dataFolderFault, mostObjectsAwake } from "./machine.ts";
import { freePort } from "./port.ts";
import { findProject } from "./project.ts";
import { orStartFailure, projectWorkers } from "./project-options.ts";
import { reloadRuntime, startRuntime, workerOptions } from "./runtime.ts";
import { fingerprint, watch, watchImport } from "./watch.ts";

interface ServeOptions {
  port: number;
  data?: string;
  schemas?: string;
  host?: string;
  allowHost?: string[];
}

export async function serve({ host, allowHost, ...options }: ServeOptions) {
  const exposure =
    host || allowHost ? { host: host ?? "127.0.0.1", names: allowHost ?? [] } : undefined;
  const port = await freePort(options.port);
  const workerPort = exposure ? await openGateway(exposure, port) : port;
  const project = await findProject();
  const schemas = options.schemas ?? project?.schemas ?? defaultSchemas();
  const watched = () => [schemas, DEV_VARS, ...(project?.watched ?? [])];
  const atStart = fingerprint(watched());
  const [catalog, own, script, consoleFiles] = await Promise.all([
    buildCatalog(schemas, { onImport: watchImport }),
    project?.load(),
    project ? "" : bundleWorker(),
    buildConsole(),
  ]);
  const data = await claimDataFolder(options.data, port, workerPort);

  const settings = { ...own?.settings, ...localSettings() };
  const madeKeys = settings.ECHO_KEYS || settings.OIDC_ISSUER ? undefined : saveNewKeys();
  if (madeKeys) settings.ECHO_KEYS = madeKeys;

  let running = { catalog, own, settings: checked(settings, catalog.ids) };
  const machine = { mostObjectsAwake: mostObjectsAwake(), fault: () => dataFolderFault(data) };
  const configured = () => {
    const { own, catalog, settings } = running;
    const parts = { script: own?.script ?? script, catalog: catalog.module, settings };
    const stock = workerOptions({ consoleFiles, machine, ...parts });
    return { port: workerPort, data, workers: own ? projectWorkers(own, stock) : [stock] };
  };
  const runtime = await orStartFailure(startRuntime(configured()), own?.script);
  const origin = settings.PUBLIC_URL?.replace(/\/$/, "") ?? `http://localhost:${port}`;
  console.log(banner({ origin, data, schemaIds: catalog.ids, madeKeys, port, exposure }));

  let isKeeping = false;
  async function orKeep<T>(what: string, current: T, load: () => Promise<T>): Promise<T> {
    try {
      return await load();
    } catch (error) {
      const cause = error instanceof CliError ? error.message : error;
      console.error(cause, `\nKeeping the last good ${what}.`);
      isKeeping = true;
      return current;
    }
  }

  // Each falls back alone, so that a broken schema cannot keep a removed key alive.
  await watch(watched, atStart, async () => {
    const wasKeeping = isKeeping;
    isKeeping = false;
    const catalog = await orKeep("schemas", running.catalog, () =>
      buildCatalog(schemas, { onImport: watchImport, running: running.catalog }),
    );
    const own = await orKeep("code", running.own, async () => project?.load());
    const settings = await orKeep("settings", running.settings, async () =>
      checked({ ...own?.settings, ...localSettings() }, catalog.ids),
    );
    const next = { catalog, own, settings };
    if (isDeepStrictEqual(next, running)) {
      if (wasKeeping && !isKeeping) console.log("The error is gone. There is nothing new to load.");
      return;
    }
    const lastGood = running.own;
    running = next;
    // Code that bundles may still throw as it loads, and by then the old workerd has stopped.
    const loaded = await orKeep("code", false, async () => {
      await orStartFailure(reloadRuntime(runtime, configured()), own?.script);
      return true;
    });
    if (loaded) return console.log("Reloaded.");
    running = { ...next, own: lastGood };
    await orStartFailure(reloadRuntime(runtime, configured()));
  });
}
