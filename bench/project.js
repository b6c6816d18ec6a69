// The room that a new project takes, on the Node that runs this.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../test/support/server.js";
import { progress } from "./support/measure.js";
import { outputOf, withFolder } from "./support/programs.js";
import { atMost } from "./support/report.js";

async function measure(folder) {
  progress("A new project");
  const tarball = await outputOf(ROOT, "npm", "pack", "-s", "--pack-destination", folder);
  // As `npx` would, but in a folder that goes with the rest.
  const fetched = join(folder, "fetched");
  mkdirSync(fetched);
  writeFileSync(join(fetched, "package.json"), "{}");
  await outputOf(fetched, "npm", "install", join(folder, tarball));
  await outputOf(folder, process.execPath, "fetched/node_modules/.bin/echo-mcp", "init", "project");
  const megabytes = Number.parseInt(await outputOf(folder, "du", "-sm", "project"), 10);
  return { targets: { "MB of a new project": atMost(430, megabytes) } };
}

export const project = () => withFolder(measure);
