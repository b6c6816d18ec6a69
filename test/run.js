// npm test: runs Vitest on the suites that the arguments name, by a path such as test/browser/feed
// or by --project, and otherwise on the quick ones. It first installs what those suites need.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";

const QUICK = ["unit", "worker", "e2e"];

/** These run programs that may call home, so nothing but loopback must be in reach. */
const ISOLATED = ["hosts", "inspector"];

const ISOLATE = [
  "unshare",
  ...(process.getuid?.() === 0 ? [] : ["--map-root-user"]),
  "--net",
  // Whatever a program leaves running ends with the tests.
  ...["--pid", "--fork", "--kill-child", "--mount-proc"],
  ...["sh", "-c", 'ip link set lo up && "$@"', "sh"],
];

const cwd = join(import.meta.dirname, "..");

function run(program, ...args) {
  const { status, error } = spawnSync(program, args, { cwd, stdio: "inherit" });
  if (error) console.error(`These tests need ${program}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

const args = process.argv.slice(2);
const named = args.flatMap((arg, at) =>
  args[at - 1] === "--project"
    ? arg
    : (arg.match(/^(?:--project=|(?:\.[\\/])?test[\\/])(\w+)/)?.[1] ?? []),
);
const suites = named.length > 0 ? [...new Set(named)] : QUICK;

for (const suite of suites) {
  if (!existsSync(join(cwd, "test", suite, "package.json"))) continue;
  run(process.execPath, "scripts/install-if-missing.js", suite);
}
run(
  ...(suites.some((suite) => ISOLATED.includes(suite)) ? ISOLATE : []),
  ...[process.execPath, "node_modules/vitest/vitest.mjs", "run"],
  ...suites.map((suite) => `--project=${suite}`),
  ...args,
);
