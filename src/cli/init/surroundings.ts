import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { CliError } from "../errors.ts";
import { readManifest } from "./manifest.ts";

const MANAGERS = {
  "pnpm-workspace.yaml": "pnpm",
  "pnpm-lock.yaml": "pnpm",
  "yarn.lock": "yarn",
  "bun.lock": "bun",
  "bun.lockb": "bun",
};

/** What decides how a project in `folder` is installed. Throws if it could not be. */
export function surroundingsOf(folder: string) {
  const workspace = workspaceOf(folder);
  const [, owner] =
    Object.entries(MANAGERS).find(([file]) => existsSync(join(workspace ?? folder, file))) ?? [];
  const starter = /^(pnpm|yarn|bun)\//.exec(process.env.npm_config_user_agent ?? "")?.[1];
  const manager = owner ?? starter ?? "npm";
  const needsNode = !hasRecentNode();
  // They would not install the project's own Node, or Wrangler, without a change at the root.
  if (needsNode && manager !== "npm" && (workspace || manager !== "pnpm")) {
    throw new CliError(
      `With ${manager}${workspace ? " in a workspace" : ""}, a project needs Node 22.19 or newer on this machine. Nothing was written; install a newer Node, and run this again.`,
    );
  }
  return { manager, needsNode, workspace };
}

function workspaceOf(folder: string): string | undefined {
  const isRoot = existsSync(join(folder, "pnpm-workspace.yaml")) || readManifest(folder).workspaces;
  if (isRoot) return folder;
  return dirname(folder) === folder ? undefined : workspaceOf(dirname(folder));
}

/** The machine's own, and not one that a package has brought to run this command. */
function hasRecentNode(): boolean {
  const folders = process.env.PATH?.split(delimiter).filter((one) => !one.includes("node_modules"));
  const env = { ...process.env, PATH: folders?.join(delimiter) };
  const { stdout } = spawnSync("node", ["-p", "process.versions.node"], { env, encoding: "utf8" });
  const [major = 0, minor = 0] = (stdout || process.versions.node).split(".").map(Number);
  return major >= 24 || (major === 22 && minor >= 19);
}
