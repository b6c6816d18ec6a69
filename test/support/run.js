import { execFile } from "node:child_process";
import { join } from "node:path";
import { cleanEnv, ROOT } from "./server.js";

export const tool = (name) => join(ROOT, "node_modules/.bin", name);

/** Runs a program to its end. A failure is a `code`, not an exception. */
export const run = (program, args, { env, ...options } = {}) =>
  new Promise((resolve) => {
    const settings = { env: cleanEnv(env), maxBuffer: 2 ** 26, ...options };
    execFile(program, args, settings, (error, stdout, stderr) =>
      resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    ).stdin.end();
  });
