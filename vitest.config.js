import { mkdirSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { cloudflareTest } from "@cloudflare/vitest-plugin";
import { defineConfig } from "vitest/config";
import { buildCatalog } from "./src/cli/build/catalog.ts";
import { workerOptions } from "./src/cli/serve/runtime.ts";
import { bundledLibraries, LIBRARY_RULE } from "./test/support/bundled-libraries.js";
import { ECHO_KEYS } from "./test/support/keys.js";

const project = (name, { setupFiles, ...more } = {}) => ({
  test: {
    name,
    include: [`test/${name}/**/*.test.js`],
    setupFiles,
    testTimeout: 60_000,
    hookTimeout: 120_000,
  },
  ...more,
});

const WORKER = "test/worker/support/worker.js";
const CATALOG = resolve(".echo/test/catalog.js");

// The bindings of `serve`, around the test schemas and an agent that calls over RPC.
const inWorkerd = cloudflareTest(async () => {
  mkdirSync(".echo/test", { recursive: true });
  writeFileSync(CATALOG, (await buildCatalog("test/fixtures/catalog")).module);
  const parts = { script: "", catalog: "", consoleFiles: new Map(), settings: { ECHO_KEYS } };
  const { name: _, modules: __, ...options } = workerOptions(parts);
  options.durableObjects.CALLER = { className: "Caller", useSQLite: true };
  return { main: WORKER, miniflare: { ...options, modulesRules: [LIBRARY_RULE] } };
});

export default defineConfig({
  test: {
    silent: "passed-only",
    projects: [
      project("unit"),
      project("worker", {
        plugins: [inWorkerd, bundledLibraries([WORKER, "src/rpc.ts"])],
        resolve: { alias: { "echo-mcp/catalog": CATALOG } },
      }),
      project("e2e"),
      project("slow"),
      project("simulation"),
      project("hosts"),
      project("readers"),
      project("browser"),
      project("package"),
      project("clients", { setupFiles: "test/clients/support/loopback-only.js" }),
    ],
  },
});
