import { mkdirSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { resolve } from "node:path";
import { cloudflareTest } from "@cloudflare/vitest-plugin";
import { defineConfig } from "vitest/config";
import { buildCatalog } from "./src/cli/build/catalog.ts";
import { workerOptions } from "./src/cli/serve/runtime.ts";
import { bundledLibraries, LIBRARY_RULE } from "./test/support/bundled-libraries.js";
import { ECHO_KEYS } from "./test/support/keys.js";

const project = (name, test, vite) => ({
  ...vite,
  test: {
    name,
    include: [`test/${name}/**/*.test.js`],
    testTimeout: 60_000,
    hookTimeout: 120_000,
    ...test,
  },
});

const WORKER = "test/worker/support/worker.js";
const CATALOG = resolve(".echo/test/catalog.js");

let catalogWritten;

async function writeCatalog() {
  mkdirSync(".echo/test", { recursive: true });
  writeFileSync(CATALOG, (await buildCatalog("test/fixtures/catalog")).module);
}

// The bindings of `serve`, around the test schemas and an agent that calls over RPC.
const inWorkerd = cloudflareTest(async () => {
  catalogWritten ??= writeCatalog();
  await catalogWritten;
  const parts = { script: "", catalog: "", consoleFiles: new Map(), settings: { ECHO_KEYS } };
  const { name: _, modules: __, ...options } = workerOptions(parts);
  options.durableObjects.CALLER = { className: "Caller", useSQLite: true };
  return { main: WORKER, miniflare: { ...options, modulesRules: [LIBRARY_RULE] } };
});

/** Projects that run together must agree on `maxWorkers`, so each other number has its own turn. */
const atOnce = (maxWorkers) => ({ maxWorkers, sequence: { groupOrder: maxWorkers } });

export default defineConfig({
  test: {
    silent: "passed-only",
    globalSetup: "test/support/global-setup.js",
    // More files than cores, since most wait for a server much of the time.
    maxWorkers: Math.min(availableParallelism() + 2, 8),
    projects: [
      project("unit", { isolate: false }),
      project("worker", undefined, {
        plugins: [inWorkerd, bundledLibraries([WORKER, "src/rpc.ts"])],
        resolve: { alias: { "echo-mcp/catalog": CATALOG } },
      }),
      project("e2e"),
      project("slow", atOnce(6)),
      project("simulation", atOnce(2)),
      project("hosts", atOnce(1)),
      project("inspector", atOnce(1)),
      // Next.js brings a second React, and the hook in src/ must share one with its tests.
      project("readers", atOnce(2), { resolve: { dedupe: ["react", "react-dom"] } }),
      project("browser", atOnce(2)),
      project("package", atOnce(3)),
      project("clients", { setupFiles: "test/clients/support/loopback-only.js", ...atOnce(2) }),
    ],
  },
});
