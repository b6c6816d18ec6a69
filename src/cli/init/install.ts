import { spawnSync } from "node:child_process";
import {
  copyFileSync,
  existsSync,
  linkSync,
  mkdirSync,
  readdirSync,
  readlinkSync,
  rmSync,
  symlinkSync,
} from "node:fs";
import { join } from "node:path";
import { CliError } from "../errors.ts";
import { soleInstallation } from "./manifest.ts";

/** What the `npx` or `npm run` around this command was told, which is not meant for the project. */
const OUTER_NPM = /^npm_config_(local_prefix|allow_scripts|package|call)$/i;

/** Installs the project, starting from the packages that were fetched to run this command. */
export function install(folder: string, isInWorkspace: boolean): void {
  const host = soleInstallation();
  const isFresh = ["node_modules", "package-lock.json"].every((f) => !existsSync(join(folder, f)));
  if (host && isFresh && !isInWorkspace) share(host, folder);
  const { status } = spawnSync(
    "npm",
    ["install", "--include=dev", "--prefer-offline", "--loglevel=error"],
    {
      cwd: folder,
      env: Object.fromEntries(
        Object.entries(process.env).filter(([name]) => !OUTER_NPM.test(name)),
      ),
      stdio: ["ignore", 2, 2],
      shell: process.platform === "win32",
    },
  );
  if (status === 0) return;
  throw new CliError(`The project is written, but not installed. Run npm install in ${folder}.`);
}

/** With the lock files, npm sees that these packages are in place, and builds none from git again. */
function share(host: string, folder: string): void {
  try {
    linkTree(join(host, "node_modules"), join(folder, "node_modules"));
    // Copies, since npm writes into them. They come last, since it trusts none older than a package.
    for (const file of ["package-lock.json", "node_modules/.package-lock.json"]) {
      copyFileSync(join(host, file), join(folder, file));
    }
  } catch {
    // npm then fetches everything itself.
    for (const made of ["node_modules", "package-lock.json"]) {
      rmSync(join(folder, made), { recursive: true, force: true });
    }
  }
}

/** Hard links take no room, and npm replaces a package's files without writing into them. */
function linkTree(from: string, to: string): void {
  mkdirSync(to);
  for (const entry of readdirSync(from, { withFileTypes: true })) {
    const [source, target] = [join(from, entry.name), join(to, entry.name)];
    if (entry.isDirectory()) linkTree(source, target);
    else if (entry.isSymbolicLink()) symlinkSync(readlinkSync(source), target);
    else if (entry.name !== ".package-lock.json") linkOrCopy(source, target);
  }
}

function linkOrCopy(source: string, target: string): void {
  try {
    linkSync(source, target);
  } catch {
    copyFileSync(source, target);
  }
}
