// Loads `<id>.schema.ts` files: each is bundled, then run in a thread of its own.
import { SourceMap } from "node:module";
import { availableParallelism } from "node:os";
import { extname, relative, resolve } from "node:path";
import { Worker } from "node:worker_threads";
import type { BuildFailure } from "esbuild";
import { clip } from "../../../echo/text.ts";
import { percentDecoded } from "../../pointers.ts";
import { type Bundle, bundleModule, type OnImport } from "./bundle.ts";
import type { Conversion } from "./convert.ts";
import type { Job } from "./runner.ts";

/** The position may be in a file that the module imports. */
export interface ModuleFault {
  fault: string;
  position?: { file: string; line: number; column: number };
}

export type Loaded = Conversion | ModuleFault;

export const NO_DEFAULT = "The module has no default export. Add `export default` for its schema.";

const RUNNER = new URL(`runner${extname(import.meta.url)}`, import.meta.url);
const SCRIPT = "echo-schema-module";
const PATIENCE_MS = 30_000;

/** Linking is synchronous, so it asks for modules, and is done again once they are loaded. */
export class Modules {
  readonly #loaded = new Map<string, Loaded>();
  readonly #wanted = new Set<string>();
  readonly #onImport: OnImport | undefined;
  /** The files that some module imports. */
  readonly imported = new Set<string>();

  constructor(onImport?: OnImport) {
    this.#onImport = onImport;
  }

  get(path: string): Loaded {
    const loaded = this.#loaded.get(resolve(path));
    if (!loaded) this.#wanted.add(resolve(path));
    return loaded ?? { fault: "The module is not loaded yet." };
  }

  /** Loads those that were asked for, and tells whether there were any. */
  async loadWanted(): Promise<boolean> {
    const paths = [...this.#wanted];
    this.#wanted.clear();
    const queue = paths.values();
    const work = async () => {
      for (const path of queue) this.#loaded.set(path, await this.#load(path));
    };
    await Promise.all(Array.from({ length: Math.min(availableParallelism(), 8) }, work));
    return paths.length > 0;
  }

  async #load(path: string): Promise<Loaded> {
    const files: string[] = [];
    let bundle: Bundle;
    try {
      bundle = await bundleModule(path, (file) => {
        files.push(file);
        this.#onImport?.(file);
      });
    } catch (error) {
      return buildFault(error);
    } finally {
      // The first is the module itself.
      for (const file of files.slice(1)) this.imported.add(file);
    }
    // Such a file is some other program's, and running it could do anything.
    return bundle.hasDefault ? run(bundle) : { fault: NO_DEFAULT };
  }
}

function buildFault(error: unknown): ModuleFault {
  const [first] = (error as Partial<BuildFailure>).errors ?? [];
  if (!first) throw error;
  const fault = `The module cannot be compiled: ${first.text}.`;
  if (!first.location) return { fault };
  const { file, line, column } = first.location;
  return { fault, position: { file, line, column: column + 1 } };
}

async function run({ code, sourceMap, zodCore }: Bundle): Promise<Loaded> {
  const workerData: Job = { code: `${code}\n//# sourceURL=${SCRIPT}`, zodCore };
  const thread = new Worker(RUNNER, { workerData, execArgv: [], stdout: true });
  // Standard output may be `check --json`.
  thread.stdout.on("data", (bytes) => process.stderr.write(bytes));
  let timer: NodeJS.Timeout | undefined;
  const loaded = await new Promise<Loaded>((done) => {
    const late = `The module did not load in ${PATIENCE_MS / 1000} seconds.`;
    timer = setTimeout(done, PATIENCE_MS, { fault: late });
    thread.on("message", done);
    thread.on("error", (error) => done(thrown(error, sourceMap)));
    thread.on("exit", () => done({ fault: "The module ended before it gave its schema." }));
  });
  clearTimeout(timer);
  await thread.terminate();
  return loaded;
}

function thrown(error: unknown, sourceMap: string): ModuleFault {
  const { message = error, stack }: { message?: unknown; stack?: unknown } = Object(error);
  const cause = String(message).replace(/data:text\/javascript,\S*/g, "the module");
  const fault = `The module failed: ${clip(cause.replace(/\s+/g, " "), 600)}`;
  const [, line, column] = new RegExp(`${SCRIPT}:(\\d+):(\\d+)`).exec(String(stack)) ?? [];
  if (line === undefined) return { fault };
  const origin = new SourceMap(JSON.parse(sourceMap)).findOrigin(Number(line), Number(column));
  if (!("fileName" in origin)) return { fault };
  const file = relative(".", percentDecoded(origin.fileName));
  return { fault, position: { file, line: origin.lineNumber, column: origin.columnNumber } };
}
