import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { ROOT } from "../support/server.js";
import { workerOf } from "../support/workers.js";

const entryOf = (tree) => `
  import { simulated } from ${JSON.stringify(join(import.meta.dirname, "platform/index.js"))};
  import * as server from ${JSON.stringify(join(tree, "src/index.ts"))};
  export { Stage } from ${JSON.stringify(join(import.meta.dirname, "platform/index.js"))};
  export const { EchoAgent, SessionDirectory, worker } = simulated(server);
  export default { fetch: worker.fetch };`;

/** The Worker of a folder or a git commit, inside the simulated platform. */
export async function buildWorker(source = ROOT) {
  // Inside the checkout, so that a commit's imports are found.
  mkdirSync(join(ROOT, ".echo/test"), { recursive: true });
  const folder = mkdtempSync(join(ROOT, ".echo/test/simulation-"));
  try {
    const isFolder = existsSync(join(source, "src/index.ts"));
    if (!isFolder) {
      const input = execFileSync("git", ["archive", source, "src"], { cwd: ROOT, maxBuffer: 1e8 });
      execFileSync("tar", ["-x"], { cwd: folder, input });
    }
    writeFileSync(join(folder, "entry.js"), entryOf(isFolder ? resolve(source) : folder));
    const worker = await workerOf(join(folder, "entry.js"));
    const STAGE = { className: "Stage", useSQLite: true, unsafePreventEviction: true };
    return {
      ...worker,
      compatibilityFlags: [...worker.compatibilityFlags, "unsafe_module"],
      durableObjects: { ...worker.durableObjects, STAGE },
      serviceBindings: { ...worker.serviceBindings, SELF: worker.name },
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
