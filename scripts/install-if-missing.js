// Lets every npm script work in a fresh clone, on any Node that runs npm. The argument says what
// the script needs: `serving`, `development`, or the name of a package under test/ to add to that.
// A script runs this in brackets. Otherwise its shell would remember where `node` was, and would
// not take the newer one that has just been installed.
import { spawnSync } from "node:child_process";
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { nodeIsRecent } from "../bin/newer-node.js";

const read = (...path) => JSON.parse(readFileSync(join(...path), "utf8"));
const remove = (...path) => rmSync(join(...path), { recursive: true, force: true });

function isInstalled(folder, dependencies) {
  const locked = read(folder, "package-lock.json").packages;
  return Object.keys(dependencies).every((name) => {
    const place = `node_modules/${name}`;
    const manifest = join(folder, place, "package.json");
    return existsSync(manifest) && read(manifest).version === locked[place]?.version;
  });
}

function npm(cwd, ...args) {
  const { status } = spawnSync("npm", [...args, "--loglevel=error"], {
    cwd,
    // npm hands its flags down in the environment, and `npm pack --dry-run` must still install.
    env: { ...process.env, npm_config_dry_run: "false", ECHO_INSTALLING: "1" },
    // npm writes to stderr here, so that the command's own output can be piped.
    stdio: ["ignore", 2, 2],
    shell: process.platform === "win32",
  });
  if (status !== 0) process.exit(status ?? 1);
}

/** Adds to what is there, since a server may be running from it. */
function installAll(folder, purpose) {
  const { dependencies, devDependencies } = read(folder, "package.json");
  if (isInstalled(folder, { ...dependencies, ...devDependencies })) return;
  console.error(`Installing ${purpose}; this happens once.`);
  npm(folder, "install", "--no-save", "--include=dev");
}

const installDevelopment = () => installAll(".", "the tools for testing and deploying");

function installServing() {
  const { dependencies, devDependencies, allowScripts } = read("package.json");
  const { wrangler: _, ...needed } = dependencies;
  // Once the `node` package is there, it is what runs this script.
  if (!nodeIsRecent(process.versions.node) || existsSync("node_modules/node")) {
    needed.node = devDependencies.node;
  }
  if (isInstalled(".", needed)) return;
  // Update a fuller installation; do not shrink it.
  if (existsSync("node_modules/wrangler")) return installDevelopment();

  // npm cannot leave out one dependency, but it takes from a lock file only what a manifest names.
  console.error("Installing what the server needs; this happens once.");
  const stage = ".echo/install";
  mkdirSync(stage, { recursive: true });
  copyFileSync("package-lock.json", join(stage, "package-lock.json"));
  writeFileSync(
    join(stage, "package.json"),
    JSON.stringify({ dependencies: needed, allowScripts }),
  );
  // The peers that we do not name ourselves are build tools, such as the Agents SDK's bundler.
  npm(stage, "ci", "--omit=peer");
  // The download that the `node` package took its binary from: the rest is C headers.
  remove(stage, "node_modules/node/node_modules");
  remove("node_modules");
  renameSync(join(stage, "node_modules"), "node_modules");
  remove(stage);
}

const withTestPackage = (name, purpose) => () => {
  installDevelopment();
  installAll(`test/${name}`, purpose);
};

const NEEDS = {
  serving: installServing,
  development: installDevelopment,
  clients: withTestPackage("clients", "the client libraries"),
  hosts: withTestPackage("hosts", "the agent hosts"),
  inspector: withTestPackage("inspector", "MCP Inspector"),
  readers: withTestPackage("readers", "the tools that consumers use"),
};

// An installation runs `prepare`, which comes back here.
if (!process.env.ECHO_INSTALLING) NEEDS[process.argv[2]]();
