// `echo-mcp/testing`. It runs in users' test runners, on any Node from 20, so the server is a
// process of its own: `echo-mcp serve`, which finds a Node that is new enough.
import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import type { Socket } from "node:net";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { SETTING_NAMES } from "../platform/settings.ts";
import { newSecret } from "./dev-vars.ts";
import { defaultSchemas, PACKAGE_ROOT } from "./paths.ts";
import { freePort } from "./serve/port.ts";

export interface TestServerOptions {
  /**
   * A folder of schemas or one file, or else schemas by their ids: JSON Schemas, or Zod 4 and other
   * Standard JSON Schema objects. The default is the folder `schemas`, or else the shipped ones.
   */
  schemas?: string | URL | Record<string, object | boolean>;
  /** The server's settings, such as `WEBHOOK_URL`. `ECHO_KEYS` adds to the two keys. */
  env?: Record<string, string | undefined>;
}

export interface TestServer extends AsyncDisposable {
  /** The origin, with no slash at its end. MCP is at `/mcp`. */
  url: string;
  /** The secrets of the users `agent` and `operator`, who have those roles. */
  keys: { agent: string; operator: string };
  /** All that the server has printed so far. */
  output(): string;
  /** Stops the server and deletes its data. So does the end of this process. */
  stop(): Promise<void>;
}

const READY = "Echo MCP is running";
/** Another process can take a free port before the server does. */
const PORT_TAKEN = /Port \d+ is already in use|Address already in use/;
const MOST_TRIES = 3;

/** Starts a server with no data, on a free port. Rejects with the reason if it cannot start. */
export async function startTestServer(options: TestServerOptions = {}): Promise<TestServer> {
  for (let tries = 1; ; tries++) {
    try {
      return await start(options);
    } catch (error) {
      if (tries === MOST_TRIES || !PORT_TAKEN.test(String(error))) throw error;
    }
  }
}

async function start({ schemas = defaultSchemas(), env }: TestServerOptions): Promise<TestServer> {
  const path = schemas instanceof URL ? fileURLToPath(schemas) : schemas;
  const files = typeof path === "string" ? [] : schemaFiles(path);
  const port = await freePort(0);
  const folder = mkdtempSync(join(tmpdir(), "echo-mcp-test-"));
  mkdirSync(join(folder, "schemas"));
  for (const { name, text } of files) writeFileSync(join(folder, "schemas", name), text);
  const keys = { agent: newSecret(), operator: newSecret() };
  const ours = Object.entries(keys).map(([role, key]) => `${role}:${role}:${key}`);
  const flags = [
    "--port",
    `${port}`,
    "--schemas",
    typeof path === "string" ? resolve(path) : "schemas",
  ];
  const child = spawn(
    process.execPath,
    [join(PACKAGE_ROOT, "bin/echo-mcp.js"), "serve", ...flags],
    {
      cwd: folder,
      env: {
        ...process.env,
        // The developer's own settings stay out, and so does the npm script that runs the tests.
        ...Object.fromEntries(
          [...SETTING_NAMES, "npm_lifecycle_script"].map((n) => [n, undefined]),
        ),
        ...env,
        ECHO_KEYS: [...ours, env?.ECHO_KEYS].filter(Boolean).join(),
        // See bin/echo-mcp.js.
        ECHO_THROWAWAY: "1",
      },
    },
  );

  let output = "";
  const ended = new Promise<void>((done) => {
    child.once("close", () => done()).once("error", (error) => (output += error.message));
  });
  const isReady = await new Promise<boolean>((done) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding("utf8").on("data", (text) => {
        output += text;
        if (text && output.includes(READY)) done(true);
      });
    }
    void ended.then(() => done(false));
  });
  async function stop() {
    keepAlive(child, "ref");
    child.stdin.destroy();
    await ended;
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  }
  if (!isReady) {
    await stop();
    throw new Error(`The Echo MCP test server did not start:\n${output.trim()}`);
  }
  keepAlive(child, "unref");
  const url = `http://127.0.0.1:${port}`;
  return { url, keys, output: () => output, stop, [Symbol.asyncDispose]: stop };
}

/** Whether the server keeps this process from ending. One that a test forgot to stop must not. */
function keepAlive(child: ChildProcessWithoutNullStreams, how: "ref" | "unref"): void {
  child[how]();
  for (const pipe of [child.stdin, child.stdout, child.stderr]) (pipe as Socket)[how]();
}

/** In the form of file that takes any id. Each has its own, so that an error names the schema. */
function schemaFiles(byId: Record<string, object | boolean>) {
  return Object.entries(byId).map(([schema_id, given], index) => {
    const schema = jsonSchemaOf(schema_id, given);
    const schemas = [{ schema_id, description: Object(schema).description, schema }];
    const name = `${index + 1}-${schema_id.replace(/[^\w-]/g, "_").slice(0, 100)}.json`;
    return { name, text: JSON.stringify({ schemas }, null, 2) };
  });
}

function jsonSchemaOf(id: string, given: object | boolean): unknown {
  const standard = Object(given)["~standard"];
  if (standard === undefined) return given;
  if (standard.jsonSchema) return standard.jsonSchema.input({ target: "draft-2020-12" });
  throw new TypeError(`The schema "${id}" cannot give its JSON Schema. Convert it first.`);
}
