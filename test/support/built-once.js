// The Worker's and the console's bundles and the usual schemas, made once for all the servers of a test run.
import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { deserialize, serialize } from "node:v8";

const beside = (path) => fileURLToPath(new URL(path, import.meta.url));

const SOURCES = ["../../src/", "../"].map(beside);
const USUAL_SCHEMAS = ["../../schemas", "../fixtures/catalog"].map(beside);

/** Outside Vitest there is no run to share with, so it builds each time. */
async function once(name, build) {
  const folder = process.env.ECHO_TEST_BUILDS;
  if (!folder) return build();
  const file = join(folder, encodeURIComponent(name).slice(-200));
  if (existsSync(file)) return deserialize(readFileSync(file));
  const built = await build();
  // Renamed into place, since another process may be reading.
  const draft = `${file}.${crypto.randomUUID()}`;
  writeFileSync(draft, serialize(built));
  renameSync(draft, file);
  return built;
}

export function bundleWorker(entry) {
  const build = async () => (await import("../../src/cli/build/worker.ts")).bundleWorker(entry);
  // An entry anywhere else was written by a test, which may write it again.
  const isSource = entry === undefined || SOURCES.some((folder) => entry.startsWith(folder));
  return isSource ? once(`worker ${entry}`, build) : build();
}

export function buildCatalog(path, watching) {
  const build = async () =>
    (await import("../../src/cli/build/catalog.ts")).buildCatalog(path, watching);
  return USUAL_SCHEMAS.includes(resolve(path)) ? once(`catalog ${resolve(path)}`, build) : build();
}

export const buildConsole = () =>
  once("console", async () => (await import("../../src/cli/build/console.ts")).buildConsole());
