import { spawn } from "node:child_process";
import { once } from "node:events";
import { onTestFinished } from "vitest";
import { BIN, cleanEnv } from "../../support/server.js";

/** Starts a command against `server`, as its operator unless `env` says otherwise. */
export function start(server, args, { env, script = BIN } = {}) {
  const child = spawn(process.execPath, [script, ...args], {
    cwd: server.folder,
    env: cleanEnv({
      ECHO_URL: server.url,
      ECHO_KEY: server.keys.olga,
      FORCE_COLOR: undefined,
      ...env,
    }),
  });
  onTestFinished(() => void child.kill("SIGKILL"));
  const command = { child, stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => {
      command[name] += text;
    });
  }
  command.ended = once(child, "close").then(([code]) => ({
    code,
    stdout: command.stdout,
    stderr: command.stderr,
  }));
  return command;
}

export const run = (server, args, options) => start(server, args, options).ended;

/** The seqs in the complete lines of `--json` output. */
export const seqsOf = (stdout) =>
  stdout
    .split("\n")
    .slice(0, -1)
    .map((line) => JSON.parse(line).seq);

export const range = (first, last) =>
  Array.from({ length: last - first + 1 }, (_, at) => first + at);

export const PATIENT = { timeout: 30_000, interval: 100 };
