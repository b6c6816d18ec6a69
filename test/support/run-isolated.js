// Runs a Vitest project where nothing but loopback can be reached, since its programs may call home.
// Usage: node run-isolated.js PROJECT [vitest's arguments]. It needs Linux, `unshare` and `ip`.
import { spawnSync } from "node:child_process";
import { tool } from "./run.js";
import { ROOT } from "./server.js";

const NAMESPACES = [
  ...(process.getuid?.() === 0 ? [] : ["--map-root-user"]),
  "--net",
  // Whatever a program leaves running ends with the tests.
  ...["--pid", "--fork", "--kill-child", "--mount-proc"],
];
const vitest = [tool("vitest"), "run", "--project", ...process.argv.slice(2)];

const { status, error } = spawnSync(
  "unshare",
  [...NAMESPACES, "sh", "-c", 'ip link set lo up && "$@"', "sh", ...vitest],
  { cwd: ROOT, stdio: "inherit" },
);
if (error) console.error(`These tests need Linux's unshare: ${error.message}`);
process.exit(status ?? 1);
