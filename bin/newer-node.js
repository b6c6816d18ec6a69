import { spawn, spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";

const WINDOWS = process.platform === "win32";

export function nodeIsRecent(version) {
  const [major, minor] = version.split(".").map(Number);
  return major >= 24 || (major === 22 && minor >= 19);
}

/** Runs this same command under Node 24, and ends as it does. */
export function runUnderNewerNode() {
  console.error(
    `echo-mcp needs Node 22.19 or newer, and this is ${process.versions.node}: running under Node 24 from npm.`,
  );
  const node = installedNode() ?? fetchedNode();
  if (!node) {
    console.error("Could not get Node 24 from npm. Install a newer Node, then try again.");
    process.exit(1);
  }
  const child = spawn(node, process.argv.slice(1), { stdio: "inherit" });
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
    process.on(signal, () => child.kill(signal));
  }
  child.on("exit", (code) => process.exit(code ?? 1));
}

/** The `node` package, which a checkout and a project from `init` both depend on. */
function installedNode() {
  try {
    const manifest = createRequire(import.meta.url).resolve("node/package.json");
    const node = join(dirname(manifest), "bin", WINDOWS ? "node.exe" : "node");
    return existsSync(node) ? ifRecent(node) : undefined;
  } catch {
    return undefined;
  }
}

/** The platform's own package, which unlike `node` needs no install script. npm caches it. */
function fetchedNode() {
  const { platform, arch } = process;
  const prefix = platform === "darwin" && arch === "arm64" ? "node-bin" : "node";
  const name = `${prefix}-${WINDOWS ? "win" : platform}-${arch}@24`;
  const { stdout } = spawnSync(
    "npm",
    ["exec", "--yes", `--package=${name}`, "--", "node", "-p", "process.execPath"],
    { cwd: tmpdir(), encoding: "utf8", shell: WINDOWS, stdio: ["ignore", "pipe", "inherit"] },
  );
  return stdout?.trim() ? ifRecent(stdout.trim()) : undefined;
}

function ifRecent(node) {
  const { stdout } = spawnSync(node, ["-p", "process.versions.node"], { encoding: "utf8" });
  return nodeIsRecent(stdout ?? "") ? node : undefined;
}
