import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./server.js";

export const RELEASES = { "0.1.0": "4a337e5", "0.2.0": "2415139", "0.3.0": "92c1e6b" };

export const LAST_RELEASE = Object.values(RELEASES).at(-1);

/** Calls `work` with a folder that holds the commit's `src`, taken from the repository's history. */
export async function withSourceOf(commit, work) {
  // Inside the checkout, so that its imports are found.
  mkdirSync(join(ROOT, ".echo/test"), { recursive: true });
  const folder = mkdtempSync(join(ROOT, ".echo/test/release-"));
  try {
    const input = execFileSync("git", ["archive", commit, "src"], { cwd: ROOT, maxBuffer: 1e8 });
    execFileSync("tar", ["-x"], { cwd: folder, input });
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
