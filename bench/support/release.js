import { execFileSync } from "node:child_process";
import { LAST_RELEASE, withSourceOf } from "../../test/support/releases.js";
import { ROOT } from "../../test/support/server.js";

const BESIDE_SOURCE = ["bin", "schemas", "package.json", "wrangler.jsonc"];

/** Calls `work` with a folder in which the last release builds. It takes today's packages. */
export const withRelease = (work) =>
  withSourceOf(LAST_RELEASE, (folder) => {
    const input = execFileSync("git", ["archive", LAST_RELEASE, ...BESIDE_SOURCE], { cwd: ROOT });
    execFileSync("tar", ["-x"], { cwd: folder, input });
    return work(folder);
  });
