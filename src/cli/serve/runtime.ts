import { readFileSync } from "node:fs";
import { join } from "node:path";
import { getMimeType } from "hono/utils/mime";
import { parse } from "jsonc-parser";
import { convertV4MiniflareOptions, Miniflare, Response, type V4WorkerOptions } from "miniflare";
import type { Unstable_Config as Config } from "wrangler";
import { printable } from "../../echo/printable.ts";
import { PACKAGE_ROOT } from "../paths.ts";

/** The parts of wrangler.jsonc that a local server needs, so that they are declared once. */
type WranglerConfig = Config & { name: string; assets: { binding: string } };

export interface WorkerParts {
  script: string;
  catalog: string;
  consoleFiles: Map<string, Uint8Array>;
  settings: Record<string, string>;
  machine?: { mostObjectsAwake: number | undefined; fault(): Promise<string> };
}

export function workerOptions(parts: WorkerParts) {
  const config: WranglerConfig = parse(readFileSync(join(PACKAGE_ROOT, "wrangler.jsonc"), "utf8"));
  const { machine } = parts;
  return {
    // Durable Objects are stored under this name.
    name: config.name,
    compatibilityDate: config.compatibility_date,
    compatibilityFlags: config.compatibility_flags,
    modules: [
      { type: "ESModule", path: "worker.js", contents: parts.script },
      { type: "ESModule", path: "echo-mcp/catalog", contents: parts.catalog },
    ],
    bindings: {
      ...parts.settings,
      ECHO_LOCAL: "1",
      ...(machine?.mostObjectsAwake && { ECHO_LOCAL_OBJECTS: machine.mostObjectsAwake }),
    },
    durableObjects: Object.fromEntries(
      config.durable_objects.bindings.map(({ name, class_name }) => [
        name,
        { className: class_name, useSQLite: true },
      ]),
    ),
    kvNamespaces: config.kv_namespaces.map(({ binding }) => binding),
    ratelimits: Object.fromEntries(config.ratelimits.map(({ name, ...limit }) => [name, limit])),
    serviceBindings: {
      ...(machine && { ECHO_LOCAL_CHECK: async () => new Response(await machine.fault()) }),
      // Miniflare's own assets put a router in front of every request.
      [config.assets.binding]: ({ url }: { url: string }) => {
        const name = new URL(url).pathname.slice(1);
        const bytes = parts.consoleFiles.get(name);
        const type = getMimeType(name) ?? "application/octet-stream";
        return new Response(bytes, {
          status: bytes ? 200 : 404,
          headers: { "Content-Type": type },
        });
      },
    },
  } satisfies V4WorkerOptions;
}

export interface RuntimeParts {
  workers: V4WorkerOptions[];
  /** The folder in which they store. */
  data: string;
  /** Any free one by default. */
  port?: number;
  inspectorPort?: number;
  /** Hears each line of the Workers' log, in place of standard error. */
  onLog?(line: string): void;
}

/** Starts one workerd on loopback, and waits until it serves. */
export async function startRuntime(parts: RuntimeParts): Promise<Miniflare> {
  const runtime = new Miniflare(optionsOf(parts));
  await runtime.ready.catch(async (error) => {
    await runtime.dispose().catch(() => {});
    throw error;
  });
  return runtime;
}

export const reloadRuntime = (runtime: Miniflare, parts: RuntimeParts) =>
  runtime.setOptions(optionsOf(parts));

const optionsOf = ({ data, port = 0, onLog = toStandardError, ...rest }: RuntimeParts) =>
  convertV4MiniflareOptions({
    ...rest,
    host: "127.0.0.1",
    port,
    // Otherwise Miniflare asks Cloudflare for sample request metadata.
    cf: false,
    logRequests: false,
    resourcePersistencePath: data,
    handleStructuredLogs: ({ message }) => onLog(message),
  });

const toStandardError = (line: string) => console.error(printable(line));
