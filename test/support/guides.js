import { readFileSync } from "node:fs";
import { join } from "node:path";
import { run } from "./run.js";
import { BIN, ROOT } from "./server.js";

/** A page's code blocks in one language. */
export const blocksIn = (page, language) =>
  Array.from(
    readFileSync(join(ROOT, page), "utf8").matchAll(
      new RegExp(`^\`{3}${language}\n(.*?)^\`{3}`, "gms"),
    ),
    ([, code]) => code,
  );

// Nothing is fetched: `npx echo-mcp` is the checkout's command, and any other `npx` fails.
const NPX = `npx() { [ "$1" = echo-mcp ] && shift && "$NODE" "$BIN" "$@"; }`;

/** Runs a page's shell block, and stops at the first command that fails. */
export const runBlock = (block, { env, cwd } = {}) =>
  run("sh", ["-ec", `${NPX}\n${block}`], { cwd, env: { NODE: process.execPath, BIN, ...env } });
