import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { freePort } from "../../src/cli/serve/port.ts";
import { SETTING_NAMES } from "../../src/platform/settings.ts";
import { ECHO_KEYS, keys } from "./keys.js";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const BIN = join(ROOT, "bin/echo-mcp.js");

const BUILT_ONCE = new URL("serve-built-once.js", import.meta.url).href;

export const SERVE = [process.execPath, "--import", BUILT_ONCE, BIN, "serve"];

/** The same, for a `serve` whose command line is not the test's. */
export const WITH_BUILT_ONCE = { NODE_OPTIONS: `--import ${BUILT_ONCE}` };

export const tempFolder = () => mkdtempSync(join(tmpdir(), "echo-mcp-"));

/** The environment without the settings of whoever runs the tests. */
export const cleanEnv = (more) => ({
  ...process.env,
  ...Object.fromEntries(
    [...SETTING_NAMES, "ECHO_URL", "ECHO_KEY"].map((name) => [name, undefined]),
  ),
  ...more,
});

/**
 * Runs the real `serve` in a temporary folder, on a free port.
 * `command` is what comes before the flags, and `cwd` where it runs. Without a `command`, it takes
 * the bundles that the test run has already made.
 */
export async function startServer({ env, schemas, port, cwd, command } = {}) {
  const folder = tempFolder();
  const data = join(folder, "data");
  port ??= await freePort(0);
  const [program, ...args] = command ?? SERVE;
  args.push("--port", `${port}`, "--data", data, ...(schemas ? ["--schemas", schemas] : []));
  let child;
  let output = "";

  async function start(settings) {
    child = spawn(program, args, {
      cwd: cwd ?? folder,
      env: cleanEnv({ ECHO_KEYS, ...settings }),
      stdio: ["ignore", "pipe", "pipe"],
      // A process group of its own, so that one signal reaches workerd too.
      detached: true,
    });
    const from = output.length;
    await new Promise((resolve, reject) => {
      const onData = (text) => {
        output += text;
        if (output.includes("claude_desktop_config.json", from)) resolve();
      };
      child.stdout.setEncoding("utf8").on("data", onData);
      child.stderr.setEncoding("utf8").on("data", onData);
      child.once("close", (code) => reject(new Error(`serve ended with ${code}:\n${output}`)));
    });
  }

  async function kill(signal = "SIGTERM") {
    if (child.exitCode !== null || child.signalCode !== null) return;
    const closed = once(child, "close");
    process.kill(-child.pid, signal);
    await closed;
    await portReleased(port);
  }

  await start(env).catch((error) => {
    rmSync(folder, { recursive: true, force: true });
    throw error;
  });
  return {
    url: `http://127.0.0.1:${port}`,
    port,
    pid: () => child.pid,
    folder,
    data,
    keys,
    output: () => output,
    devVars: () => readFileSync(join(cwd ?? folder, ".dev.vars"), "utf8"),
    kill,
    async restart(options = {}) {
      await kill(options.signal);
      await start(options.env ?? env);
    },
    async stop() {
      await kill();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

async function portReleased(port) {
  for (let tries = 0; tries < 200; tries++) {
    if (await freePort(port).catch(() => false)) return;
    await new Promise((resolve) => setTimeout(resolve, 25));
  }
}
