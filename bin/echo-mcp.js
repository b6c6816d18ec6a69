#!/usr/bin/env node
// Plain JavaScript, because it must run on a Node that is too old for the rest.
import { nodeIsRecent, runUnderNewerNode } from "./newer-node.js";

// npm passes a signal only to its shell, which dies and would leave a server running.
if (process.env.npm_lifecycle_event) {
  const parent = process.ppid;
  setInterval(() => process.ppid === parent || process.kill(process.pid), 200).unref();
}

if (!nodeIsRecent(process.versions.node)) runUnderNewerNode();
// Node runs TypeScript as it is, except under node_modules.
else if (import.meta.url.includes("/node_modules/")) await import("../dist/cli/main.js");
else await import("../src/cli/main.ts");
