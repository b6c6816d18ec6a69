import { rmSync } from "node:fs";
import { join } from "node:path";
import { Miniflare, Response } from "miniflare";
import { buildCatalog } from "../../src/cli/build/catalog.ts";
import { buildConsole } from "../../src/cli/build/console.ts";
import { bundleWorker } from "../../src/cli/build/worker.ts";
import { freePort } from "../../src/cli/serve/port.ts";
import { runtimeOptions, workerOptions } from "../../src/cli/serve/runtime.ts";
import { ECHO_KEYS, keys } from "./keys.js";
import { ROOT, tempFolder } from "./server.js";

/**
 * The real Worker in workerd, with what `serve` keeps out of reach: its KV, its exact bindings, and
 * its network. A fetch by the Worker gets the JSON that `web` holds for the URL, and never leaves.
 */
export async function startMockedServer({ web = {} } = {}) {
  const [port, script, { module: catalog }, consoleFiles] = await Promise.all([
    freePort(0),
    bundleWorker(),
    buildCatalog(join(ROOT, "schemas")),
    buildConsole(),
  ]);
  const data = tempFolder();
  const log = [];
  const options = (bindings) => ({
    ...runtimeOptions(port, data, [
      {
        ...workerOptions({ script, catalog, consoleFiles, settings: {} }),
        bindings,
        outboundService: ({ url }) =>
          web[url] ? Response.json(web[url]) : new Response(null, { status: 404 }),
      },
    ]),
    handleStructuredLogs: ({ message }) => log.push(message),
  });
  const runtime = new Miniflare(options({ ECHO_KEYS }));
  await runtime.ready;
  return {
    url: `http://127.0.0.1:${port}`,
    keys,
    output: () => log.join("\n"),
    /** A request to this server that the Worker sees under any URL, as a deployed one would. */
    fetchAs: (url, init) => runtime.dispatchFetch(url, { redirect: "manual", ...init }),
    configure: (bindings) => runtime.setOptions(options(bindings)),
    /** Moves the expiry of every token and cookie issued so far into the past. */
    async expireCredentials() {
      const kv = await runtime.getKVNamespace("OAUTH_KV");
      for (const { name } of (await kv.list()).keys) {
        if (!/^(token|console|console-token):/.test(name)) continue;
        await kv.put(name, JSON.stringify({ ...JSON.parse(await kv.get(name)), expiresAt: 1 }));
      }
    },
    async storedText() {
      const kv = await runtime.getKVNamespace("OAUTH_KV");
      const entries = (await kv.list()).keys.map(async ({ name }) => name + (await kv.get(name)));
      return (await Promise.all(entries)).join("\n");
    },
    async stop() {
      await runtime.dispose();
      rmSync(data, { recursive: true, force: true });
    },
  };
}
