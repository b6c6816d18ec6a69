// Starts the backend and, unless ECHO_URL names one, an Echo MCP server of its own.
import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { registerHooks } from "node:module";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { Command } from "commander";
import { CliError } from "../../src/cli/errors.ts";
import { keyFor, originOf } from "../../src/cli/remote/connect.ts";
import { wholeNumber } from "../../src/cli/remote/options.ts";
import { freePort } from "../../src/cli/serve/port.ts";

const ROOT = join(import.meta.dirname, "../..");

// In a project the client comes from node_modules. Here it is this checkout's source.
const CLIENT = import.meta.resolve("../../src/client/index.ts");
registerHooks({
  resolve: (name, context, next) => next(name === "echo-mcp/client" ? CLIENT : name, context),
});

async function startEcho() {
  const [port, key] = [await freePort(0), randomBytes(24).toString("hex")];
  const flags = [
    "--port",
    port,
    "--data",
    ".echo/live-progress",
    "--schemas",
    join(ROOT, "schemas"),
  ];
  const server = spawn(process.execPath, [join(ROOT, "bin/echo-mcp.js"), "serve", ...flags], {
    env: { ...process.env, ECHO_KEYS: `research-agent:agent:${key}` },
    stdio: ["ignore", "ignore", "inherit"],
  });
  server.once("exit", (code) => process.exit(code ?? 1));
  process.once("exit", () => server.kill());
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit());
  const url = `http://localhost:${port}`;
  while (!(await fetch(`${url}/health`).catch(() => undefined))?.ok) await sleep(200);
  return { url, key };
}

async function start({ url, port: asked, pace, step }) {
  const port = await freePort(asked);
  const echo = url ? { url, key: keyFor(originOf(url), "agent") } : await startEcho();
  const { startBackend } = await import("./backend.ts");
  const lines = step && createInterface({ input: process.stdin })[Symbol.asyncIterator]();
  await startBackend({ ...echo, port, work: () => (step ? lines.next() : sleep(pace)) });
  if (step) console.log("Press Enter for each message.");
  console.log(`Open http://localhost:${port}. It reads from ${echo.url}. Ctrl+C stops it.`);
}

try {
  await new Command("npm run example:live --")
    .option("--url <url>", "a running server, with its key in ECHO_KEY", process.env.ECHO_URL)
    .option("--port <port>", "the page's port", wholeNumber(0), 3100)
    .option("--pace <ms>", "the pause before each message", wholeNumber(0), 1100)
    .option("--step", "wait for Enter instead")
    .action(start)
    .parseAsync();
} catch (error) {
  if (!(error instanceof CliError)) throw error;
  console.error(error.message);
  process.exit(error.exitCode);
}
