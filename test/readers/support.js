import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, onTestFinished } from "vitest";
import { run } from "../support/run.js";
import { cleanEnv, ROOT } from "../support/server.js";

/** Debian's own, which has Debian's packages. */
export const PYTHON = "/usr/bin/python3";

/** A folder for the test file, from which both this package's and the checkout's modules are found. */
export function useFolder() {
  const parent = join(import.meta.dirname, ".echo");
  mkdirSync(parent, { recursive: true });
  const folder = mkdtempSync(join(parent, "app-"));
  afterAll(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** Runs one of this package's tools, which must succeed, and gives its output. */
export async function runTool(cwd, name, args, env) {
  const program = join(ROOT, "test/readers/node_modules/.bin", name);
  const { code, stdout, stderr } = await run(program, args, { cwd, env });
  expect(code, `${name} ${args.join(" ")}\n${stdout}${stderr}`).toBe(0);
  return stdout + stderr;
}

/** Starts a program, which is stopped when the test ends. */
export function launch(cwd, [program, ...args], env) {
  const child = spawn(program, args, { cwd, env: cleanEnv(env) });
  const ended = once(child, "close").then(([code]) => code);
  const running = { child, ended, stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => {
      running[name] += text;
    });
  }
  onTestFinished(async () => {
    child.kill("SIGKILL");
    await ended;
  });
  return running;
}
