// Where a host runs: with no network, no environment and a home folder of its own.
import { execFile } from "node:child_process";
import { appendFileSync, mkdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { networkInterfaces } from "node:os";
import { dirname, join, resolve } from "node:path";
import { ROOT, tempFolder } from "../../support/server.js";

const INSTALLED = join(ROOT, "test/hosts/node_modules");

export function assertIsolated() {
  const routes = readFileSync("/proc/net/route", "utf8").trim().split("\n").slice(1);
  if (routes.length > 0 || Object.keys(networkInterfaces()).join() !== "lo") {
    throw new Error("These tests run only with no network but loopback: use their npm script.");
  }
}

/** `programs` has, for each command, its path from test/hosts/node_modules. */
export function newSandbox(programs) {
  const root = tempFolder();
  const [home, work, bin] = ["home", "work", "bin"].map((name) => join(root, name));
  for (const folder of [home, work, bin]) mkdirSync(folder);
  symlinkSync(process.execPath, join(bin, "node"));
  symlinkSync(INSTALLED, join(root, "node_modules"));
  for (const [name, file] of Object.entries(programs)) {
    symlinkSync(resolve(INSTALLED, file), join(bin, name));
  }
  return {
    /** `path` starts with `~/`, or is in the working folder. */
    append(path, text) {
      const file = path.startsWith("~/") ? join(home, path.slice(2)) : join(work, path);
      mkdirSync(dirname(file), { recursive: true });
      appendFileSync(file, text);
    },
    shell(script, variables) {
      assertIsolated();
      const env = { HOME: home, TMPDIR: root, PATH: `${bin}:/usr/bin:/bin`, ...variables };
      const options = { cwd: work, env, maxBuffer: 2 ** 26, timeout: 120_000 };
      return new Promise((resolve) => {
        execFile("/bin/sh", ["-ec", script], options, (error, stdout, stderr) =>
          resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
        ).stdin.end();
      });
    },
    remove: () => rmSync(root, { recursive: true, force: true, maxRetries: 3 }),
  };
}
