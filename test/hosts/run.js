// Runs the host tests where nothing but loopback can be reached, since these programs call home.
// Usage: npm run test:hosts [-- vitest's arguments]. It needs Linux, `unshare` and `ip`.
import { spawnSync } from "node:child_process";
import { tool } from "../support/run.js";
import { ROOT } from "../support/server.js";

const NAMESPACES = [
  ...(process.getuid?.() === 0 ? [] : ["--map-root-user"]),
  "--net",
  // Whatever a host leaves running ends with the tests.
  ...["--pid", "--fork", "--kill-child", "--mount-proc"],
];
const vitest = [tool("vitest"), "run", "--project", "hosts", ...process.argv.slice(2)];

const { status, error } = spawnSync(
  "unshare",
  [...NAMESPACES, "sh", "-c", 'ip link set lo up && "$@"', "sh", ...vitest],
  { cwd: ROOT, stdio: "inherit" },
);
if (error) console.error(`The host tests need Linux's unshare: ${error.message}`);
process.exit(status ?? 1);
