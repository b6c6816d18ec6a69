#!/usr/bin/env node
// The `echo-mcp` of the client's package. An app that also has the whole package gets only one of
// the two linked, so this one hands over, and `echo-mcp serve` works either way.
const { fileURLToPath, pathToFileURL } = require("node:url");

function wholePackage() {
  try {
    return pathToFileURL(require.resolve("echo-mcp/package.json"));
  } catch {
    return undefined;
  }
}

const whole = wholePackage();
if (whole) {
  const bin = new URL("bin/echo-mcp.js", whole);
  process.argv[1] = fileURLToPath(bin);
  import(bin);
} else require("../dist/commands.cjs");
