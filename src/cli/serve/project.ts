// A project from `init` has a Worker of its own, which `serve` runs in place of the package's.
// Wrangler reads its configuration, and is loaded only here, since a checkout serves without it.
import { readFileSync, realpathSync } from "node:fs";
import { dirname, resolve, sep } from "node:path";
import type { V4WorkerOptions } from "miniflare";
import type { Unstable_Config as Config } from "wrangler";
import { SETTING_NAMES } from "../../platform/settings.ts";
import { bundleProject, type ProjectCode } from "../build/project.ts";
import { DEV_VARS } from "../dev-vars.ts";
import { CliError } from "../errors.ts";
import { PACKAGE_ROOT, wranglerFile } from "../paths.ts";
import type { LocalSettings } from "./local-settings.ts";
import { fingerprint } from "./watch.ts";

/** The others say where the deployment is, who may enter it, and where it posts. */
const SETTINGS_FROM_VARS: string[] = ["ALLOWED_ORIGINS", "RETENTION_DAYS", "RATE_LIMIT"];

const OUR_BUILD = /^(?:npx (?:-\S+ )*)?echo-mcp build(?: +("[^"]+"|'[^']+'|[^\s&|;]+))?$/;

export interface ProjectWorker extends ProjectCode {
  name: string;
  options: Partial<V4WorkerOptions>;
  /** What Wrangler runs beside the Worker for some kinds of binding. */
  helpers: V4WorkerOptions[];
  /** From `vars`. */
  settings: LocalSettings;
}

/** The project in this folder. A Worker that only calls the server is none, nor is the checkout. */
export async function findProject(): Promise<Project | undefined> {
  const file = wranglerFile();
  if (!file || realpathSync(".") === realpathSync(PACKAGE_ROOT)) return undefined;
  const text = readFileSync(file, "utf8");
  if (!["DIRECTORY", "OAUTH_KV", "ECHO"].every((name) => text.includes(name))) return undefined;
  return new Project(file, await import("wrangler"));
}

export class Project {
  /** The schemas that its build command names, if it names any. */
  readonly schemas: string | undefined;
  readonly #file: string;
  readonly #wrangler: typeof import("wrangler");
  #main: string;
  #unusedVars = "";
  readonly #inputs = new Set<string>();

  constructor(file: string, wrangler: typeof import("wrangler")) {
    this.#file = file;
    this.#wrangler = wrangler;
    const { main, build } = this.#config({ hideWarnings: true });
    this.#main = main;
    const ours = OUR_BUILD.exec(build.command?.trim() ?? "echo-mcp build");
    this.schemas = ours?.[1]?.replace(/^["']|["']$/g, "");
    if (!ours) console.error(`${file}: build.command is not run here. Run its other steps first.`);
  }

  get watched(): string[] {
    return [DEV_VARS, ...this.#codeFiles()];
  }

  async load(): Promise<ProjectWorker> {
    const { config, ...parts } = await this.#configured();
    return { ...parts, ...(await this.#bundled(config)) };
  }

  /** The entry's whole folder is among them, so that a missing import is noticed once it is written. */
  #codeFiles(): string[] {
    const folder = dirname(this.#main);
    const isWhole = folder.startsWith(resolve(".") + sep);
    const others = [...this.#inputs].filter((file) => !(isWhole && file.startsWith(folder + sep)));
    const manifests = [this.#file, "tsconfig.json", "package.json"];
    return [...new Set([...manifests, isWhole ? folder : this.#main, ...others.sort()])];
  }

  readonly #bundled = untilChanged(
    () => this.#codeFiles(),
    (config: Config & { main: string }) => bundleProject(config, (file) => this.#inputs.add(file)),
  );

  readonly #configured = untilChanged(
    () => [this.#file, DEV_VARS],
    async () => {
      const config = this.#config({ hideWarnings: false });
      this.#main = config.main;
      this.#warnOfUnused(config.vars);
      const { workerOptions, externalWorkers } = this.#asked(() =>
        this.#wrangler.unstable_getMiniflareWorkerOptions(config, undefined, {
          overrides: { enableContainers: false },
        }),
      );
      // `serve` has its own rules for settings.
      const bindings = Object.entries(workerOptions.bindings ?? {}).filter(
        ([name]) => !SETTING_NAMES.some((setting) => setting === name),
      );
      const vars = Object.entries(config.vars).filter(([name]) =>
        SETTINGS_FROM_VARS.includes(name),
      );
      return {
        config,
        name: config.name ?? "worker",
        options: { ...workerOptions, bindings: Object.fromEntries(bindings) },
        helpers: externalWorkers,
        settings: Object.fromEntries(vars.map(([name, value]) => [name, String(value)])),
      };
    },
  );

  #warnOfUnused(vars: Config["vars"]): void {
    const unused = SETTING_NAMES.filter(
      (name) => name in vars && !SETTINGS_FROM_VARS.includes(name),
    ).join(", ");
    if (unused && unused !== this.#unusedVars) {
      console.error(`${this.#file}: only a deployment takes ${unused} from vars.`);
    }
    this.#unusedVars = unused;
  }

  #config(options: { hideWarnings: boolean }): Config & { main: string } {
    const config = this.#asked(() =>
      this.#wrangler.unstable_readConfig({ config: resolve(this.#file) }, options),
    );
    if (!config.main) throw new CliError(`${this.#file} has no "main".`);
    return { ...config, main: config.main };
  }

  /** Wrangler's errors are about the configuration, and some know the place. */
  #asked<T>(ask: () => T): T {
    try {
      return ask();
    } catch (error) {
      const { message, location } = Object(error);
      const where = location?.line ? `:${location.line}:${location.column}` : "";
      throw new CliError(`${this.#file}${where}: ${message}`);
    }
  }
}

/** Keeps what `make` gave until a file at `paths` changes. It may add to the paths as it runs. */
function untilChanged<Args extends unknown[], T>(
  paths: () => string[],
  make: (...args: Args) => Promise<T>,
) {
  let last: { seen: string; made: T } | undefined;
  return async (...args: Args): Promise<T> => {
    const known = paths();
    const before = fingerprint(known);
    if (last?.seen === before) return last.made;
    const made = await make(...args);
    last = fingerprint(known) === before ? { seen: fingerprint(paths()), made } : undefined;
    return made;
  };
}
