// The room that a new project takes, on the Node that runs this.
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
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
  // `init` takes no Node in a node_modules for the machine's own.
  symlinkSync(process.execPath, join(folder, "node"));
  const path = `PATH=${folder}${delimiter}${process.env.PATH}`;
  await outputOf(folder, "env", path, "fetched/node_modules/.bin/echo-mcp", "init", "project");
  const megabytes = Number.parseInt(await outputOf(folder, "du", "-sm", "project"), 10);
  return { targets: { "MB of a new project": atMost(430, megabytes) } };
}

export const project = () => withFolder(measure);
