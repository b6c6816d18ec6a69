import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Makes the folder in which a run's processes share bundles and compiled code. */
export default function setup(project) {
  const folder = mkdtempSync(join(tmpdir(), "echo-mcp-builds-"));
  const remove = () => rmSync(folder, { recursive: true, force: true });
  process.env.ECHO_TEST_BUILDS = folder;
  process.env.NODE_COMPILE_CACHE ??= join(folder, "compiled");
  project.onTestsRerun(() => {
    remove();
    mkdirSync(folder);
  });
  return remove;
}
