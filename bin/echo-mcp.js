#!/usr/bin/env node
// Plain JavaScript, because it must run on a Node that is too old for the rest.
import { rmSync } from "node:fs";
import { basename } from "node:path";
import { nodeIsRecent, runUnderNewerNode } from "./newer-node.js";

// npm passes a signal only to its shell, which dies and would leave a server running. A script
// that puts the command in the background means it to outlive the shell.
const script = process.env.npm_lifecycle_script ?? "";
if (script.includes("echo-mcp") && !script.replaceAll("&&", "").includes("&")) {
  const parent = process.ppid;
  setInterval(() => {
    if (process.ppid === parent) return;
    console.error("Stopping, because the npm script that started echo-mcp has ended.");
    process.kill(process.pid);
  }, 200).unref();
}

// Node runs TypeScript as it is, except under node_modules.
const isInstalled = import.meta.url.includes("/node_modules/");

// The others run on Node 20 too.
const needsRecentNode = !isInstalled || /^(serve|build|check|types|doctor)$/.test(process.argv[2]);

if (needsRecentNode && !nodeIsRecent(process.versions.node)) runUnderNewerNode();
else {
  if (process.env.ECHO_THROWAWAY) endWithInput(process.cwd());
  await import(isInstalled ? "../dist/cli/main.js" : "../src/cli/main.ts");
}

/** A server of `echo-mcp/testing` goes, with its folder, however the test's process ends. */
function endWithInput(folder) {
  if (!basename(folder).startsWith("echo-mcp-test-")) return;
  process.stdin.on("close", () => process.exit()).resume();
  process.stdin.unref();
  process.on("exit", () => {
    try {
      rmSync(folder, { recursive: true, force: true });
    } catch {
      // Windows keeps a folder that is in use. `stop` tries again.
    }
  });
}
