#!/usr/bin/env node
// Plain JavaScript, because it must run on a Node that is too old for the rest.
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

if (!nodeIsRecent(process.versions.node)) runUnderNewerNode();
// Node runs TypeScript as it is, except under node_modules.
else if (import.meta.url.includes("/node_modules/")) await import("../dist/cli/main.js");
else await import("../src/cli/main.ts");
