import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { Response } from "miniflare";
import { freePort } from "../../src/cli/serve/port.ts";
import { reloadRuntime, startRuntime, workerOptions } from "../../src/cli/serve/runtime.ts";
import { buildCatalog, buildConsole, bundleWorker } from "./built-once.js";
import { ECHO_KEYS, keys } from "./keys.js";
import { ROOT, tempFolder } from "./server.js";

/**
 * The real Worker in workerd, with what `serve` keeps out of reach: its KV, its exact bindings, and
 * its network. A fetch by the Worker gets the JSON that `web` holds for the URL, and never leaves; a
 * function there is given the request. `strictKv` adds Cloudflare's limit on writes to one key,
 * and `laggingKv` the minute for which its list can miss a key.
 */
export async function startMockedServer({ web = {}, strictKv = false, laggingKv = false } = {}) {
  const [port, script, { module: catalog }, consoleFiles] = await Promise.all([
    freePort(0),
    bundleWorker(),
    buildCatalog(join(ROOT, "schemas")),
    buildConsole(),
  ]);
  const data = tempFolder();
  const log = [];
  const fetched = [];
  const worker = workerOptions({ script, catalog, consoleFiles, settings: {} });
  if (strictKv || laggingKv) {
    const path = strictKv ? "strict-kv.js" : "lagging-kv.js";
    const contents = readFileSync(join(ROOT, "test/fixtures/auth", path), "utf8");
    worker.modules.unshift({ type: "ESModule", path, contents });
  }
  async function outboundService(request) {
    fetched.push(request.url);
    const answer = web[request.url];
    if (!answer) return new Response(null, { status: 404 });
    return Response.json(typeof answer === "function" ? await answer(request) : answer);
  }
  const partsWith = (bindings) => ({
    workers: [{ ...worker, bindings, outboundService }],
    port,
    data,
    onLog: (line) => log.push(line),
  });
  const runtime = await startRuntime(partsWith({ ECHO_KEYS }));
  return {
    url: `http://127.0.0.1:${port}`,
    keys,
    fetched,
    kv: () => runtime.getKVNamespace("OAUTH_KV"),
    output: () => log.join("\n"),
    /** A request to this server that the Worker sees under any URL, as a deployed one would. */
    fetchAs: (url, init) => runtime.dispatchFetch(url, { redirect: "manual", ...init }),
    configure: (bindings) => reloadRuntime(runtime, partsWith(bindings)),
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
