import { existsSync, readFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { CliError } from "../errors.ts";
import { PACKAGE_ROOT } from "../paths.ts";

type Section = "scripts" | "dependencies" | "devDependencies" | "allowScripts";
type Manifest = { [section in Section]?: Record<string, string | boolean> } & {
  workspaces?: unknown;
  pnpm?: { onlyBuiltDependencies?: string[] };
};

export function readManifest(folder: string): Manifest {
  const file = join(folder, "package.json");
  try {
    return existsSync(file) ? JSON.parse(readFileSync(file, "utf8").replace(/^\ufeff/, "")) : {};
  } catch (error) {
    throw new CliError(`Cannot read ${file}: ${(error as Error).message}`);
  }
}

/** The project's package.json. What one that is there already says is kept. */
export function projectManifest(folder: string, name: string, needsNode: boolean): string {
  const ours = readManifest(PACKAGE_ROOT);
  const theirs = readManifest(folder);
  const built = new Set([
    "node",
    "esbuild",
    "workerd",
    ...(theirs.pnpm?.onlyBuiltDependencies ?? []),
  ]);
  const manifest = {
    name,
    private: true,
    type: "module",
    engines: needsNode ? undefined : { node: ">=22.19" },
    ...theirs,
    scripts: {
      start: "echo-mcp serve",
      check: "echo-mcp check",
      deploy: "wrangler deploy",
      secret: "wrangler secret put",
      ...theirs.scripts,
    },
    // Zod is for `<id>.schema.ts`.
    dependencies: {
      "echo-mcp": thisPackage(),
      zod: ours.dependencies?.zod,
      ...theirs.dependencies,
    },
    // `node` gives the scripts a Node that is new enough for Wrangler.
    devDependencies: {
      "@cloudflare/workers-types": ours.devDependencies?.["@cloudflare/workers-types"],
      node: needsNode ? ours.devDependencies?.node : undefined,
      wrangler: ours.dependencies?.wrangler,
      ...theirs.devDependencies,
    },
    allowScripts: { ...ours.allowScripts, ...theirs.allowScripts },
    // pnpm 10 runs no package's script unasked, and `node` is empty without its own.
    ...(needsNode && { pnpm: { ...theirs.pnpm, onlyBuiltDependencies: [...built] } }),
  };
  return `${JSON.stringify(manifest, null, 2)}\n`;
}

/** The folder in which this copy is installed, and what that asks for. Nothing for a checkout. */
function installation() {
  const root = resolve(PACKAGE_ROOT);
  if (basename(dirname(root)) !== "node_modules") return undefined;
  const host = dirname(dirname(root)).replace(/[\\/]node_modules[\\/]\.pnpm[\\/].*/, "");
  const { dependencies, devDependencies } = readManifest(host);
  return { host, wanted: { ...devDependencies, ...dependencies } };
}

/** The folder that holds this copy and nothing else, as the one that `npx` makes does. */
export function soleInstallation(): string | undefined {
  const { host, wanted = {} } = installation() ?? {};
  return Object.keys(wanted).join() === "echo-mcp" ? host : undefined;
}

/** How this copy was installed, so that the project gets the same: tarball, git or registry. */
function thisPackage(): string {
  const installed = installation();
  const spec = installed?.wanted["echo-mcp"];
  if (!installed || typeof spec !== "string") return `file:${resolve(PACKAGE_ROOT)}`;
  const path = spec.slice("file:".length);
  return spec.startsWith("file:") ? `file:${resolve(installed.host, path)}` : spec;
}
