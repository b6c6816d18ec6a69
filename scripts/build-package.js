// Writes dist/: what the package exports, and its CLI, which Node cannot run as TypeScript from
// under node_modules.
import { execFileSync, execSync } from "node:child_process";
import { renameSync, rmSync, writeFileSync } from "node:fs";
import { buildCatalog } from "../src/cli/build/catalog.ts";
import { buildCommonJs, buildCommonJsTesting } from "./build-commonjs.js";

rmSync("dist", { recursive: true, force: true });
for (const project of ["src/cli", "src/client --declaration", ". --declaration"]) {
  const emit = "--noEmit false --noCheck --rootDir src --outDir dist";
  execSync(`tsc -p ${project} ${emit}`, { stdio: ["ignore", 2, 2] });
}
// Of the CLI's folder only this file is exported, and its types import nothing.
const alone = "--ignoreConfig --noResolve --noCheck --declaration --emitDeclarationOnly";
execSync(`tsc src/cli/testing.ts ${alone} --outDir dist/cli`, { stdio: ["ignore", 2, 2] });
await buildCommonJs("dist");
await buildCommonJsTesting("dist");
// A project has no checkout in which to pack the client for its web app.
const packed = execFileSync(process.execPath, ["scripts/pack-client.js", "dist"]);
renameSync(`${packed}`.trim(), "dist/echo-mcp-client.tgz");
// For a project that has no schemas, and so no `alias`, of its own.
writeFileSync("dist/catalog.js", (await buildCatalog("schemas")).module);
