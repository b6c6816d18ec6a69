import { MiniflareCoreError, type V4WorkerOptions } from "miniflare";
import { printable } from "../../echo/printable.ts";
import { CliError } from "../errors.ts";
import type { ProjectWorker } from "./project.ts";
import type { workerOptions } from "./runtime.ts";

type Stock = ReturnType<typeof workerOptions>;

const asRecord = <T>(map: string[] | Record<string, T> | undefined) =>
  Array.isArray(map) ? Object.fromEntries(map.map((name) => [name, name])) : map;

/**
 * The project's Worker, with the catalog, console and settings of `stock`. Logs and sign-ins are
 * stored where `stock` has them, whatever the project calls its Worker, classes and KV namespace.
 */
export function projectWorkers(project: ProjectWorker, stock: Stock): V4WorkerOptions[] {
  // The console replaces the assets, and the server is at no route of the deployment's.
  const { assets, zone, routeHostname, ...own } = project.options;
  const objects = Object.entries(own.durableObjects ?? {}).map(([name, object]) => {
    const given = typeof object === "string" ? { className: object } : object;
    const storedAs = Object.entries(stock.durableObjects).find(([binding]) => {
      return Object(own.durableObjects?.[binding]).className === given.className;
    })?.[1].className;
    return [name, { ...given, ...(storedAs && { unsafeUniqueKey: `${stock.name}-${storedAs}` }) }];
  });
  const worker = {
    ...own,
    name: project.name,
    modules: [...stock.modules, ...project.modules],
    bindings: { ...own.bindings, ...stock.bindings },
    durableObjects: Object.fromEntries(objects),
    kvNamespaces: { ...asRecord(own.kvNamespaces), ...asRecord<string>(stock.kvNamespaces) },
    serviceBindings: { ...own.serviceBindings, ...stock.serviceBindings },
  };
  return [worker, ...project.helpers];
}

/** Waits for workerd to start. Its reason for not starting is about the Worker, so needs no stack. */
export async function orStartFailure<T>(started: Promise<T>, script = ""): Promise<T> {
  try {
    return await started;
  } catch (error) {
    if (!(error instanceof MiniflareCoreError)) throw error;
    throw new CliError(thrownAtLoad(error.message, script) ?? error.message);
  }
}

/** workerd names a line of the bundle, in which esbuild heads each file with a comment. */
function thrownAtLoad(report: string, script: string): string | undefined {
  const [, thrown, line] = /Uncaught (.*?)\\n +at \S*worker\.js:(\d+)/.exec(report) ?? [];
  const lines = script.split("\n", Number(line));
  const file = lines.findLast((text) => /^\/\/ \S.*\.\w+$/.test(text))?.slice("// ".length);
  if (!thrown || !file) return undefined;
  return [`${file} threw as it loaded. ${thrown}`, `  ${lines.at(-1)?.trim()}`]
    .map(printable)
    .join("\n");
}
